//! Leaving out of a proof of safety what it does not need.

use std::collections::BTreeSet;

use crate::process::coverability::{CoverabilityNet, Region};
use crate::process::evidence::{Closure, Exclusion, Reason, before, may_add, may_enter, spans};
use crate::term::{Limit, Limits};

/// With more parts than this, no invariant is tried for whether the others can do its work.
const MAX_PARTS_TO_RETRY: usize = 400;
const MAX_INVARIANTS_TO_RETRY: usize = 24;

/// The parts of `closure` that its exclusion of `goals` rests on.
pub fn needed(
    net: &CoverabilityNet,
    goals: &[Region],
    closure: Closure,
    limits: &Limits,
) -> Result<Closure, Limit> {
    let Some(mut closure) = used(net, goals, &closure, None, limits)? else { return Ok(closure) };
    if closure.invariants.len() > MAX_INVARIANTS_TO_RETRY
        || closure.boxes.len() > MAX_PARTS_TO_RETRY
    {
        return Ok(closure);
    }
    let mut next = 0;
    while next < closure.invariants.len() {
        match used(net, goals, &closure, Some(Reason::Invariant(next)), limits)? {
            Some(smaller) => (closure, next) = (smaller, 0),
            None => next += 1,
        }
    }
    Ok(closure)
}

/// None if something cannot be excluded `without` that reason.
fn used(
    net: &CoverabilityNet,
    goals: &[Region],
    closure: &Closure,
    without: Option<Reason>,
    limits: &Limits,
) -> Result<Option<Closure>, Limit> {
    let Some(mut exclusion) = Exclusion::new(net, closure, limits) else { return Ok(None) };
    let (mut used, mut pending) = (BTreeSet::new(), Vec::from_iter(goals.iter().map(spans)));
    while let Some(due) = pending.pop() {
        let Some(reason) = exclusion.reason(&due, |reason| Some(reason) != without)? else {
            return Ok(None);
        };
        match reason {
            _ if !used.insert(reason) => {}
            Reason::Empty => {}
            Reason::Invariant(position) => {
                let weights = &closure.invariants[position];
                let steps = exclusion.steps_at(weights.iter().map(|it| it.0))?.into_iter();
                pending.extend(
                    steps.filter(|step| may_add(weights, step)).map(|step| spans(&step.guard)),
                );
            }
            Reason::Box(position) => {
                let region = &closure.boxes[position];
                let steps = exclusion.steps_at(region.iter().map(|it| it.0))?.into_iter();
                pending.extend(
                    steps.filter(|step| may_enter(region, step)).map(|step| before(region, step)),
                );
            }
        }
    }
    let mut kept = Closure::default();
    for reason in used {
        match reason {
            Reason::Empty => {}
            Reason::Invariant(position) => {
                kept.invariants.push(closure.invariants[position].clone())
            }
            Reason::Box(position) => kept.boxes.push(closure.boxes[position].clone()),
        }
    }
    Ok(Some(kept))
}
