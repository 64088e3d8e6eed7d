//! What the literal and the reduced explorer have in common: steps between states, which are
//! numbered as they are met, within the limits on how many there may be and how large.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::process::common::{
    CountedNames, Label, Origins, StateId, admit_parts, growth, memory_limit, state_limit,
};
use crate::process::trace::Trace;
use crate::term::{Bag, Budget, Limit, Limits, Proc, Program, Progress, State, Watcher};

/// The steps that it takes to make even the smallest state.
const OVERHEAD: u64 = 16;
const STATES_BETWEEN_REPORTS: usize = 512;

/// Steps between numbered states.
pub trait Semantics {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit>;
    /// The state in parallel with an output on each of `names`.
    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit>;
    /// The state as a process. Saved bisimulations hold this text, so it must not change.
    fn show(&self, state: StateId) -> String;

    /// Allows only about so many steps of work from now on or, with None, lifts that again.
    fn limit_work(&mut self, _steps: Option<u64>) {}

    /// Free outputs that stand in parallel with the rest of the state. It need not know of any.
    fn pending(&self, _state: StateId) -> Bag {
        Bag::default()
    }

    /// The state without `names`, which are among those that are [`pending`](Self::pending).
    fn without_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        assert!(names.is_empty(), "nothing is pending");
        Ok(from)
    }
}

/// The semantics of a program with no derived form. States are numbered as they are first met.
pub trait Interpreter: Semantics {
    /// `process`, beside `store` if the world is closed.
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit>;
    /// The σ of a state in a closed world.
    fn store(&self, state: StateId) -> State;
    /// The counts that the reader of `counted` sees in a state, in the order of its names.
    fn counts(&self, state: StateId, counted: &CountedNames) -> Vec<u64>;

    /// If nobody supplies a free name: whether it has steps, but can only restart transactions.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// In an open world: the steps of `path` from `root`, with those that it leaves out.
    fn trace(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Trace, Limit>;
}

/// The states that have been met, and what they have cost.
pub struct Numbering<T> {
    states: IndexSet<T, FxBuildHasher>,
    limits: Limits,
    bytes: u64,
    growth: Budget,
    /// For all work, if that is limited.
    allowed_work: Option<Budget>,
    /// A state has grown if it has more parts than both the program and twice its start.
    program_size: usize,
    twice_start: usize,
}

/// What it took to make a state, and what it takes to keep it.
pub struct Cost {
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
            allowed_work: None,
            program_size,
            twice_start: 0,
        }
    }

    /// Notes that a process starts with this many parts.
    pub fn expect_parts(&mut self, parts: usize) {
        self.twice_start = self.twice_start.max(2 * parts);
    }

    pub fn limit_work(&mut self, steps: Option<u64>) {
        self.allowed_work = steps.map(|steps| Budget::of(steps, self.growth.limit()));
    }

    pub fn is_ordinary(&self, parts: usize) -> bool {
        parts <= self.program_size.max(self.twice_start)
    }

    /// Ordinary states are only counted. One that has grown is charged for its work, so that an
    /// unbounded process is given up in seconds and not hours.
    pub fn number(
        &mut self,
        state: T,
        Cost { parts, steps, bytes }: Cost,
    ) -> Result<StateId, Limit> {
        admit_parts(parts)?;
        self.allowed_work
            .iter_mut()
            .try_for_each(|allowed_work| allowed_work.spend_u64(OVERHEAD + steps))?;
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
