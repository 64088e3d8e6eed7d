//! Numbering states, within the limits on how many there may be, and how large.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::interface::StateId;
use crate::term::{Budget, Limit, LimitField, Limits, Program, Progress, Watcher};

/// The most threads, hidings and logged actions in one state.
const MAX_PARTS: u64 = 20_000;

pub fn admit_parts(parts: usize) -> Result<(), Limit> {
    Limit::fixed("the process keeps growing: the number of parts in one state", MAX_PARTS)
        .admit(parts as u64)
}

/// The steps allowed for each state that `--max-states` allows.
const STEPS_PER_STATE: u64 = 400;
/// The steps that it takes to make even the smallest state.
const OVERHEAD: u64 = 16;
const STATES_BETWEEN_REPORTS: usize = 512;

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

/// The states that have been met, and what they have cost.
pub struct Numbering<T> {
    states: IndexSet<T, FxBuildHasher>,
    limits: Limits,
    bytes: u64,
    growth: Budget,
    /// For all work, if that is rationed.
    ration: Option<Budget>,
    /// A state has grown if it has more parts than both the program and twice its start.
    program_size: usize,
    twice_start: usize,
}

/// What it took to make a state, and what it takes to keep it.
pub struct Expense {
    pub parts: usize,
    pub steps: u64,
    pub bytes: usize,
}

impl<T: Hash + Eq> Numbering<T> {
    /// A state with no more parts than `program` has operators and names is ordinary.
    pub fn new(program: &Program, limits: &Limits) -> Numbering<T> {
        let (states, program_size) = (IndexSet::default(), program.len());
        Numbering {
            states,
            limits: *limits,
            bytes: 0,
            growth: growth(limits),
            ration: None,
            program_size,
            twice_start: 0,
        }
    }

    /// Notes that a process starts with this many parts.
    pub fn expect_parts(&mut self, parts: usize) {
        self.twice_start = self.twice_start.max(2 * parts);
    }

    pub fn ration(&mut self, steps: Option<u64>) {
        self.ration = steps.map(|steps| Budget::of(steps, self.growth.limit()));
    }

    pub fn is_ordinary(&self, parts: usize) -> bool {
        parts <= self.program_size.max(self.twice_start)
    }

    /// Ordinary states are only counted. One that has grown is charged for its work, so that an
    /// unbounded process is given up in seconds and not hours.
    pub fn number(
        &mut self,
        state: T,
        Expense { parts, steps, bytes }: Expense,
    ) -> Result<StateId, Limit> {
        admit_parts(parts)?;
        self.ration.iter_mut().try_for_each(|ration| ration.spend_u64(OVERHEAD + steps))?;
        let (number, is_new) = self.states.insert_full(state);
        if is_new {
            if let Err(limit) = state_limit(&self.limits).admit(self.states.len() as u64) {
                self.states.pop();
                return Err(limit);
            }
            self.bytes += bytes as u64;
            memory_limit(&self.limits).admit(self.bytes / 1024)?;
            if self.states.len().is_multiple_of(STATES_BETWEEN_REPORTS) {
                Progress::report("states", self.states.len() as u64, None)?;
            }
        }
        if self.is_ordinary(parts) {
            Watcher::poll()?;
        } else {
            let kept = if is_new { bytes as u64 } else { 0 };
            let weight = 1 + parts / (16 + self.twice_start);
            self.growth.spend_u64(steps * weight as u64 + kept)?;
        }
        Ok(number as StateId)
    }
}

impl<T> std::ops::Index<StateId> for Numbering<T> {
    type Output = T;

    fn index(&self, state: StateId) -> &T {
        &self.states[state as usize]
    }
}
