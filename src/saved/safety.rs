//! What a proof of safety must show, and whether it does.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::format::{ClaimText, words};
use super::safety_format::SafetyListing;
use super::serial_invariants::in_words;
use super::stated::declarations;
use crate::error::{Error, ErrorKind};
use crate::laws::Unanswered;
use crate::process::common::PlaceId;
use crate::process::coverability::{CoverabilityNet, NetSemantics, Region};
use crate::process::evidence::{Closure, Weights, confirm_closure, net_and_goals};
use crate::process::prepared::with_counted_names;
use crate::syntax::{Expanded, ReadClaim, Source, Written, only_claim};
use crate::term::stm::Domain;
use crate::term::{Condition, Limits, Modality, Process};

/// `P always C`, or `not P reaches C`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SafetyClaim {
    pub process: Process,
    pub modality: Modality,
    pub condition: Condition,
    pub is_serial: bool,
}

/// That the net of a claim reaches none of some markings.
struct Obligation {
    pub claim: SafetyClaim,
    /// What the net's places are called.
    pub places: Vec<String>,
    net: CoverabilityNet,
    goals: Vec<Region>,
    /// Each variable, by its place: how it is written, and the value that the count 0 stands for.
    variables: BTreeMap<PlaceId, (String, i64)>,
}

/// A proof of safety that has been checked. Make it on a deep stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CheckedSafety {
    pub claim: SafetyClaim,
    pub text: ClaimText,
    pub listing: SafetyListing,
    /// Those of a proof that holds under either semantics.
    pub invariants: Vec<Invariant>,
    /// Those of a proof about the serial net, as equations and inequalities.
    pub serial_invariants: Vec<String>,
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
        let declared =
            declarations(process, condition).iter().map(|line| format!("{line}\n")).join("");
        let text =
            declared + &written.file(&format!("{not}{subject} {modality} {condition}{manner}"));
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
    pub fn of(
        claim: SafetyClaim,
        semantics: NetSemantics,
        limits: &Limits,
    ) -> Result<Obligation, Error> {
        let process = with_counted_names(&claim.process, &claim.condition, limits)?;
        let (program, root) = (&process.program, process.plain);
        match (semantics, program.variables.is_some()) {
            (NetSemantics::Serial, false) if !claim.is_serial => {
                return Err(Error::invalid("it is only about serial runs, and its claim is not"));
            }
            (NetSemantics::Either, true) => {
                return Err(Error::invalid("a claim with variables needs `closure serial`"));
            }
            _ => {}
        }
        let claimed = (claim.modality, &claim.condition);
        let (net, goals) = net_and_goals((program, root), claimed, semantics, limits)?;
        let places = net.names(program, &process.origins).iter().map(|it| words(it)).collect();
        let (channels, mut variables) = (net.channels(program, root), BTreeMap::new());
        if let Some(library) = program.variables.as_ref().map(|it| &it.library) {
            for (position, cell) in library.cells.iter().enumerate() {
                let least = if let Domain::Numbers { least, .. } = *library.domain(position) {
                    least
                } else {
                    0
                };
                variables.insert(channels[&cell.spelling[..]], (cell.written.clone(), least));
            }
        }
        Ok(Obligation { claim, net, places, goals, variables })
    }

    /// Fails unless `listing` meets it. Returns each invariant, on the net's places, and its bound.
    pub fn confirm(
        &self,
        listing: &SafetyListing,
        limits: &Limits,
    ) -> Result<Vec<(Weights, i128)>, Error> {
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
        let confirmed = due.confirm(&listing, limits)?;
        let invariant = |(weights, bound): &(Weights, i128)| {
            let weight = |weight: i128| weight.try_into().expect("it has 64 bits, and no sign");
            let terms = weights.iter().map(|&(place, by)| (names[place].clone(), weight(by)));
            Invariant { terms: terms.collect(), bound: bound.unsigned_abs() }
        };
        let (invariants, serial_invariants) = match due.net.semantics {
            NetSemantics::Either => (confirmed.iter().map(invariant).collect(), Vec::new()),
            NetSemantics::Serial => {
                (Vec::new(), in_words(&confirmed, &due.net, names, &due.variables))
            }
        };
        Ok(CheckedSafety { claim: due.claim.clone(), text, listing, invariants, serial_invariants })
    }

    /// Checks what a search found, just as if it had been saved. `names` are those of its places.
    pub fn found(
        asked: SafetyClaim,
        (semantics, closure): (NetSemantics, Closure),
        names: &[String],
        limits: &Limits,
    ) -> Result<CheckedSafety, Error> {
        let (text, claim) = match asked.read_back() {
            Ok((text, read)) => (ClaimText::Confirmed(text), read),
            Err(error) => (ClaimText::lacking(error)?, asked),
        };
        let checked = Obligation::of(claim, semantics, limits).and_then(|due| {
            if due.places.len() != names.len() {
                return Err(Error::input("it is about another net"));
            }
            let listing = SafetyListing::of(&closure, &due.net, &due.places);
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
        let due = Obligation::of(SafetyClaim::read(&claim.in_place)?, listing.semantics, limits)?;
        CheckedSafety::confirmed(
            &due,
            ClaimText::Confirmed(claim.text),
            listing,
            &due.places,
            limits,
        )
    }
}
