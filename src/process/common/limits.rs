//! The budgets of the work on processes, in proportion to `Limits::max_states`.

use super::vocabulary::StateId;
use crate::term::{Budget, Limit, LimitField, Limits};

/// The most threads, hidings and logged actions in one state.
const MAX_PARTS: u64 = 20_000;

pub fn admit_parts(parts: usize) -> Result<(), Limit> {
    Limit::fixed("the process keeps growing: the number of parts in one state", MAX_PARTS)
        .admit(parts as u64)
}

/// The steps allowed for each state that `--max-states` allows.
const STEPS_PER_STATE: u64 = 400;

/// The states that other budgets are in proportion to. Asking for few does not shrink those.
fn allowance(limits: &Limits) -> u64 {
    limits.max_states.max(Limits::DEFAULT.max_states)
}

/// A budget in proportion to the states allowed.
pub fn work(what: &'static str, limits: &Limits) -> Budget {
    let states = allowance(limits);
    let limit = Limit::new(what, states, LimitField::MaxStates);
    Budget::of(states.saturating_mul(STEPS_PER_STATE), limit)
}

/// The budget for states that have outgrown their program.
pub fn growth(limits: &Limits) -> Budget {
    work(
        "the work of exploring (the process may be unbounded), in states of ordinary size,",
        limits,
    )
}

/// The limit on the states of one exploration.
pub fn state_limit(limits: &Limits) -> Limit {
    let most = limits.max_states.min(u64::from(StateId::MAX / 2));
    Limit::new("the number of states", most, LimitField::MaxStates)
}

/// The limit on their memory, in KiB.
pub fn memory_limit(limits: &Limits) -> Limit {
    Limit::new("the memory for the states, in KiB,", allowance(limits), LimitField::MaxStates)
}
