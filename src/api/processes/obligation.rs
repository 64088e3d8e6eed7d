//! What a proof of safety must show, and whether it does.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::process::Process;
use super::saved::words;
use super::saved_safety::SafetyListing;
use super::watched::watched;
use crate::api::{Claim, Error, read_claim_file};
use crate::process::evidence::{Weights, confirm_closure, minimal_markings};
use crate::process::semantics::{Skeleton, Tokens};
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
    net: Skeleton,
    goals: Vec<Tokens>,
}

impl Obligation {
    /// It comes from the claim's own text, and from nothing else.
    pub fn read(source: &Source, limits: &Limits) -> Result<Obligation, Error> {
        let wrong =
            || Error::invalid("expected exactly one assertion: `P always C` or `not P reaches C`");
        let assertions = read_claim_file(source).map_err(Error::into_invalid)?;
        let [assertion] = &assertions[..] else { return Err(wrong()) };
        let Claim::Property(process, modality, condition) = assertion.claim().clone() else {
            return Err(wrong());
        };
        let breaking_value = match (modality, assertion.is_negated()) {
            (Modality::Always, false) => false,
            (Modality::Reaches, true) => true,
            _ => return Err(wrong()),
        };
        let (prepared, _) = watched(&process, &condition, limits)?;
        let (program, [_, root]) = (&prepared.program, prepared.roots);
        let net = Skeleton::new(program, root, limits)?;
        let goals = minimal_markings(&condition.0, breaking_value, &net.channels(program, root))?;
        let places = net.names(program, &prepared.origins).iter().map(|it| words(it)).collect();
        let claim = SafetyClaim { process, modality, condition, is_serial: assertion.is_serial() };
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
