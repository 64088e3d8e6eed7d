//! Checking that a net can cover none of some markings, in exact integers.
//!
//! Call a marking *excluded* if it weighs more than the start under some invariant, or covers a
//! listed marking. The start is not excluded, and no step leads from a marking that is not to
//! one that is. So no reachable marking is, and it is enough that each goal is.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::process::common::{PlaceId, Tokens, work};
use crate::process::coverability::{CoverabilityNet, NetStep};
use crate::term::{Budget, Limit, Limits, Watcher};

/// A weight for some places, and 0 for the others. Each place comes once.
pub type Weights = Vec<(PlaceId, u64)>;

/// Why some markings cannot be covered. Nothing in it is trusted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Closure {
    pub invariants: Vec<Weights>,
    pub markings: Vec<Tokens>,
}

impl Closure {
    /// The same, with other numbers for its places. No two may get the same.
    pub fn renumbered(&self, number: impl Fn(PlaceId) -> PlaceId) -> Closure {
        let one =
            |vector: &Tokens| vector.iter().map(|&(at, n)| (number(at), n)).sorted().collect();
        let [invariants, markings] =
            [&self.invariants, &self.markings].map(|all| all.iter().map(one).collect());
        Closure { invariants, markings }
    }
}

type Marking = BTreeMap<PlaceId, u64>;

/// None if it overflows.
fn weight(weights: &Weights, count: impl Fn(PlaceId) -> u64) -> Option<u128> {
    let mut terms = weights.iter().map(|&(place, by)| u128::from(by) * u128::from(count(place)));
    terms.try_fold(0, u128::checked_add)
}

fn count(tokens: &Tokens, place: PlaceId) -> u64 {
    tokens.binary_search_by_key(&place, |&(place, _)| place).map_or(0, |index| tokens[index].1)
}

/// The weight of the start, if no step adds to the weight of a marking.
pub fn is_invariant(net: &CoverabilityNet, weights: &Weights) -> Result<Option<u128>, Limit> {
    for NetStep { takes, gives, .. } in &net.steps {
        Watcher::poll()?;
        match [gives, takes].map(|tokens| weight(weights, |at| count(tokens, at))) {
            [Some(given), Some(taken)] if given <= taken => {}
            _ => return Ok(None),
        }
    }
    Ok(weight(weights, |place| net.start[place]))
}

/// The least marking from which `step` leads to one that covers `marking`. None if it overflows.
fn before(marking: &Tokens, step: &NetStep) -> Option<Marking> {
    let mut counts: Marking = step.takes.iter().copied().collect();
    for &(place, wanted) in marking {
        let own = counts.entry(place).or_default();
        *own = own.checked_add(wanted.saturating_sub(count(&step.gives, place)))?;
    }
    Some(counts)
}

struct Exclusion<'a> {
    closure: &'a Closure,
    /// The weight of the start under each invariant.
    bounds: Vec<u128>,
    budget: Budget,
}

impl Exclusion<'_> {
    fn excludes(&mut self, counts: &Marking) -> Result<bool, Limit> {
        let held = |place| counts.get(&place).copied().unwrap_or(0);
        for (weights, &bound) in self.closure.invariants.iter().zip(&self.bounds) {
            self.budget.spend(1 + weights.len())?;
            if weight(weights, held).is_some_and(|weight| weight > bound) {
                return Ok(true);
            }
        }
        self.budget.spend(self.closure.markings.len())?;
        let is_covered = |marking: &Tokens| marking.iter().all(|&(at, count)| held(at) >= count);
        Ok(self.closure.markings.iter().any(is_covered))
    }
}

/// If `closure` shows that `net` covers none of `goals`: the bound of each of its invariants.
pub fn confirm_closure(
    net: &CoverabilityNet,
    goals: &[Tokens],
    closure: &Closure,
    limits: &Limits,
) -> Result<Result<Vec<u128>, &'static str>, Limit> {
    let mut budget = work("the work of checking, in states of ordinary size,", limits);
    let mut bounds = Vec::new();
    for weights in &closure.invariants {
        budget.spend_u64((1 + weights.len() as u64) * net.steps.len() as u64)?;
        let Some(bound) = is_invariant(net, weights)? else {
            return Ok(Err("some step adds to what is listed as an invariant"));
        };
        bounds.push(bound);
    }
    let mut exclusion = Exclusion { closure, bounds, budget };
    if exclusion.excludes(&net.start.iter().copied().enumerate().collect())? {
        return Ok(Err("the start covers a marking that is listed as out of reach"));
    }
    for goal in goals {
        if !exclusion.excludes(&goal.iter().copied().collect())? {
            return Ok(Err("it does not rule out all the counts that the claim does"));
        }
    }
    for marking in &closure.markings {
        for step in &net.steps {
            exclusion.budget.spend(1 + marking.len())?;
            // Before a step that gives nothing to it, the marking itself is covered.
            if marking.iter().all(|&(place, _)| count(&step.gives, place) == 0) {
                continue;
            }
            if !before(marking, step).map_or(Ok(false), |counts| exclusion.excludes(&counts))? {
                return Ok(Err("a listed marking can be reached from one that is not ruled out"));
            }
        }
    }
    Ok(Ok(exclusion.bounds))
}
