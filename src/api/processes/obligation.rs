//! What a proof of safety must show, and whether it does.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::counting::with_counted_names;
use super::process::Process;
use super::saved::words;
use super::saved_safety::SafetyListing;
use super::written::Written;
use crate::api::{Claim, Error, read_claim_file};
use crate::process::common::Tokens;
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::{Weights, confirm_closure, minimal_markings};
use crate::syntax::Source;
use crate::term::{Limits, Modality};

/// `P always C`, or `not P reaches C`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct SafetyClaim {
    pub process: Process,
    pub modality: Modality,
    pub condition: Condition,
    pub is_serial: bool,
}

/// That the net of a claim covers none of some markings.
pub(super) struct Obligation {
    pub claim: SafetyClaim,
    /// What the net's places are called.
    pub places: Vec<String>,
    net: CoverabilityNet,
    goals: Vec<Tokens>,
}

impl SafetyClaim {
    pub fn read(source: &Source) -> Result<SafetyClaim, Error> {
        let wrong =
            || Error::invalid("expected exactly one assertion: `P always C` or `not P reaches C`");
        let assertions = read_claim_file(source).map_err(Error::into_invalid)?;
        let [assertion] = &assertions[..] else { return Err(wrong()) };
        let Claim::Property(process, modality, condition) = assertion.claim().clone() else {
            return Err(wrong());
        };
        match (modality, assertion.is_negated()) {
            (Modality::Always, false) | (Modality::Reaches, true) => {
                Ok(SafetyClaim { process, modality, condition, is_serial: assertion.is_serial() })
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
        written.confirm([&read.process])?;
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
        let goals = minimal_markings(&claim.condition.0, breaking_value, &channels)?;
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
