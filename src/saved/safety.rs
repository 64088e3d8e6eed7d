//! What a proof of safety must show, and whether it does.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::format::{ClaimText, words};
use super::safety_format::SafetyListing;
use crate::error::{Error, ErrorKind};
use crate::laws::Unanswered;
use crate::process::common::Tokens;
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::{Closure, Weights, confirm_closure, minimal_markings};
use crate::process::prepared::with_counted_names;
use crate::syntax::{Expanded, ReadClaim, Source, Written, only_claim};
use crate::term::{Condition, Limits, Modality, Process};

/// `P always C`, or `not P reaches C`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SafetyClaim {
    pub process: Process,
    pub modality: Modality,
    pub condition: Condition,
    pub is_serial: bool,
}

/// That the net of a claim covers none of some markings.
struct Obligation {
    pub claim: SafetyClaim,
    /// What the net's places are called.
    pub places: Vec<String>,
    net: CoverabilityNet,
    goals: Vec<Tokens>,
}

/// A proof of safety that has been checked. Make it on a deep stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CheckedSafety {
    pub claim: SafetyClaim,
    pub text: ClaimText,
    pub listing: SafetyListing,
    pub invariants: Vec<Invariant>,
}

/// A weighted sum that no run takes above its value at the start. It displays as an inequality.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Invariant {
    /// Each place with its weight. A hidden name stands for its messages, arrived or not, and `[P]`
    /// for the threads that are at P.
    pub terms: Vec<(String, u64)>,
    /// The sum at the start.
    pub bound: u128,
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(place, weight): &(String, u64)| match weight {
            1 => place.clone(),
            _ => format!("{weight}*{place}"),
        };
        f.pad(&format!("{} <= {}", self.terms.iter().map(term).join(" + "), self.bound))
    }
}

impl SafetyClaim {
    pub fn read(source: &Source) -> Result<SafetyClaim, Error> {
        let wrong =
            || Error::invalid("expected exactly one assertion: `P always C` or `not P reaches C`");
        let read = only_claim(source).map_err(|error| Error::from(error).into_invalid())?;
        let ReadClaim { claim, program, negated, serial, .. } = read.ok_or_else(wrong)?;
        let Expanded::Property(root, modality, condition) = claim else { return Err(wrong()) };
        let process = Process::from_program(program.into(), root);
        match (modality, negated) {
            (Modality::Always, false) | (Modality::Reaches, true) => {
                Ok(SafetyClaim { process, modality, condition, is_serial: serial })
            }
            _ => Err(wrong()),
        }
    }

    /// Its text, and itself as it is read from there, if that is the same claim.
    pub fn read_back(&self) -> Result<(String, SafetyClaim), Error> {
        let SafetyClaim { process, modality, condition, is_serial } = self;
        let written = Written::new(process.program.clone(), [process.root]);
        let not = if *modality == Modality::Reaches { "not " } else { "" };
        let (subject, manner) = (written.subject(), if *is_serial { " serial" } else { "" });
        let text = written.file(&format!("{not}{subject} {modality} {condition}{manner}"));
        let read = SafetyClaim::read(&Source::new("<claim>", &text))?;
        written.confirm([&read.process]).map_err(Error::input)?;
        if (&read.modality, &read.condition, &read.is_serial) != (modality, condition, is_serial) {
            return Err(Error::input("it would read back as another claim"));
        }
        Ok((text, read))
    }
}

impl Obligation {
    /// It comes from the claim, and from nothing that a search found.
    pub fn of(claim: SafetyClaim, limits: &Limits) -> Result<Obligation, Error> {
        let (prepared, _) = with_counted_names(&claim.process, &claim.condition, limits)?;
        let (program, [_, root]) = (&prepared.program, prepared.roots);
        let net = CoverabilityNet::new(program, root, limits)?;
        let (breaking_value, channels) =
            (claim.modality == Modality::Reaches, net.channels(program, root));
        let goals = minimal_markings(&claim.condition.predicate, breaking_value, &channels)?;
        let places = net.names(program, &prepared.origins).iter().map(|it| words(it)).collect();
        Ok(Obligation { claim, net, places, goals })
    }

    /// Fails unless `listing` meets it. Returns each invariant, on the net's places, and its bound.
    pub fn confirm(
        &self,
        listing: &SafetyListing,
        limits: &Limits,
    ) -> Result<Vec<(Weights, u128)>, Error> {
        let by_text: FxHashMap<&String, usize> = self.places.iter().zip(0..).collect();
        let unknown = || Error::invalid("it lists a place that the process does not have");
        let place = |text| by_text.get(text).copied().ok_or_else(unknown);
        let places: Vec<usize> = listing.places.iter().map(place).try_collect()?;
        let closure = listing.closure.renumbered(|listed| places[listed]);
        let bounds =
            confirm_closure(&self.net, &self.goals, &closure, limits)?.map_err(Error::invalid)?;
        Ok(closure.invariants.into_iter().zip(bounds).collect())
    }
}

impl CheckedSafety {
    /// The proof that `listing` is, if it is one. `names` are what to call the net's places.
    fn confirmed(
        due: &Obligation,
        text: ClaimText,
        listing: SafetyListing,
        names: &[String],
        limits: &Limits,
    ) -> Result<CheckedSafety, Error> {
        let invariant = |(weights, bound): (Weights, u128)| {
            let terms = weights.into_iter().map(|(place, weight)| (names[place].clone(), weight));
            Invariant { terms: terms.collect(), bound }
        };
        let invariants = due.confirm(&listing, limits)?.into_iter().map(invariant).collect();
        Ok(CheckedSafety { claim: due.claim.clone(), text, listing, invariants })
    }

    /// Checks what a search found, just as if it had been saved. `names` are those of its places.
    pub fn found(
        asked: SafetyClaim,
        closure: Closure,
        names: &[String],
        limits: &Limits,
    ) -> Result<CheckedSafety, Error> {
        let (text, claim) = match asked.read_back() {
            Ok((text, read)) => (ClaimText::Confirmed(text), read),
            Err(error) => (ClaimText::lacking(error)?, asked),
        };
        let checked = Obligation::of(claim, limits).and_then(|due| {
            if due.places.len() != names.len() {
                return Err(Error::input("it is about another net"));
            }
            let listing = SafetyListing::of(&closure, &due.places);
            CheckedSafety::confirmed(&due, text, listing, names, limits)
        });
        checked.map_err(|error| match error.kind() {
            ErrorKind::Invalid | ErrorKind::Input => {
                Unanswered::Internal(format!("a proof of safety failed its check: {error}")).into()
            }
            _ => error,
        })
    }

    /// Verifies a saved proof.
    pub fn read(source: &Source, limits: &Limits) -> Result<CheckedSafety, Error> {
        let (claim, listing) = SafetyListing::read(source)?;
        let due = Obligation::of(SafetyClaim::read(&claim.in_place)?, limits)?;
        CheckedSafety::confirmed(
            &due,
            ClaimText::Confirmed(claim.text),
            listing,
            &due.places,
            limits,
        )
    }
}
