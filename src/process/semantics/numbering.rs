//! Numbering states, within the limits on how many there may be, and how large.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::interface::StateId;
use crate::term::{Budget, Limit, LimitField, Limits};

/// The most threads, hidings and logged actions in one state.
const MAX_PARTS: u64 = 20_000;

pub fn admit_parts(parts: usize) -> Result<(), Limit> {
    Limit::fixed("the process keeps growing: the number of parts in one state", MAX_PARTS)
        .admit(parts as u64)
}

/// The steps allowed for each state that `--max-states` allows.
const STEPS_PER_STATE: u64 = 400;

/// A budget in proportion to the states allowed. Asking for few states does not shrink it.
pub fn work(limits: &Limits) -> Budget {
    let states = limits.max_states.max(Limits::DEFAULT.max_states);
    Budget::of(
        states.saturating_mul(STEPS_PER_STATE),
        Limit::new(
            "the work of exploring (the process may be unbounded), in states of ordinary size,",
            states,
            LimitField::MaxStates,
        ),
    )
}

/// Numbers states, within the limits on how many there may be, and how large.
pub struct Numbering<T> {
    states: IndexSet<T, FxBuildHasher>,
    limit: Limit,
    budget: Budget,
    /// The parts that a state can have without counting as grown.
    ordinary: usize,
}

/// What it took to make a state, and what it takes to keep it.
pub struct Expense {
    pub parts: usize,
    pub steps: usize,
    pub bytes: usize,
}

impl<T: Hash + Eq> Numbering<T> {
    pub fn new(limits: &Limits) -> Numbering<T> {
        let limit =
            Limits { max_states: limits.max_states.min(u64::from(StateId::MAX)), ..*limits }
                .states("the number of states");
        Numbering { states: IndexSet::default(), limit, budget: work(limits), ordinary: 0 }
    }

    /// Notes that a process starts with this many parts.
    pub fn expect_parts(&mut self, parts: usize) {
        self.ordinary = self.ordinary.max(2 * parts);
    }

    /// A state that has outgrown its start is charged for that, so that an unbounded process is
    /// given up in seconds and not hours.
    pub fn number(
        &mut self,
        state: T,
        Expense { parts, steps, bytes }: Expense,
    ) -> Result<StateId, Limit> {
        admit_parts(parts)?;
        let (number, is_new) = self.states.insert_full(state);
        if number as u64 >= self.limit.value {
            self.states.pop();
            return Err(self.limit.clone());
        }
        self.budget
            .spend(steps * (1 + parts / (16 + self.ordinary)) + if is_new { bytes } else { 0 })?;
        Ok(number as StateId)
    }
}

impl<T> std::ops::Index<StateId> for Numbering<T> {
    type Output = T;

    fn index(&self, state: StateId) -> &T {
        &self.states[state as usize]
    }
}
