//! What the two explorers have in common: labels, numbered states, and their limits.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::admit_parts;
use crate::term::{Bag, Budget, Limit, LimitField, Limits, Name, Names, Proc, State};

/// A state's number in its [`Semantics`].
pub type StateId = u32;

/// What a step shows to the environment.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    /// The paper's block action θ. The empty bag is `tau`.
    Input(Bag),
    Output(Name),
}

impl Label {
    pub fn tau() -> Label {
        Label::Input(Bag::default())
    }

    /// `tau`, `a`, `{a, b}` or `'a`
    pub fn show(&self, names: &Names) -> String {
        match self {
            Label::Output(name) => format!("'{}", &names[*name]),
            Label::Input(bag) => match bag[..] {
                [] => "tau".to_owned(),
                // Readers of `.aut` files take these two for the silent step.
                [name] if !["tau", "i"].contains(&&names[name]) => names[name].to_owned(),
                _ => format!("{{{}}}", bag.iter().map(|&name| &names[name]).sorted().join(", ")),
            },
        }
    }
}

/// Where the free names are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum World {
    /// In an environment that may hold any number of each. Steps have labels.
    Open,
    /// In a state σ beside the process. Steps are reductions, and all are silent.
    Closed,
}

/// Which steps to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Explorer {
    /// The paper's, exactly as printed.
    Literal,
    /// Fewer, to weakly bisimilar states, and with (com) repaired.
    Reduced,
}

impl Explorer {
    pub fn literal_if(literal: bool) -> Explorer {
        if literal { Explorer::Literal } else { Explorer::Reduced }
    }
}

/// The steps of processes that have no derived form.
pub trait Semantics {
    /// `process`, beside `store` if the world is closed.
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit>;
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit>;
    /// The state in parallel with an output on each of `names`.
    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit>;
    /// The σ of a state in a closed world.
    fn store(&self, state: StateId) -> State;
    /// In a closed world: whether it has steps, but can only restart transactions for ever.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// The state as a process. Saved bisimulations hold this text, so it must not change.
    fn show(&self, state: StateId) -> String;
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
