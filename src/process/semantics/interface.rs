//! What the explorers have in common: steps between numbered states.

use super::label::Label;
use super::naming::Origins;
use super::story::Story;
use super::watch::Watch;
use crate::term::{Bag, Limit, Proc, State};

/// A state's number in its [`Semantics`].
pub type StateId = u32;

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
    /// The same, but the environment takes each free output as soon as it is made, and the step
    /// that made it shows as an output. This keeps only whether a visible step can follow.
    Draining,
    /// The same again, but no step is taken at once, so that a shortest path is a shortest run.
    Stepwise,
}

impl Explorer {
    pub fn literal_if(literal: bool) -> Explorer {
        if literal { Explorer::Literal } else { Explorer::Reduced }
    }
}

/// Steps between numbered states.
pub trait Semantics {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit>;
    /// The state in parallel with an output on each of `names`.
    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit>;
    /// The state as a process. Saved bisimulations hold this text, so it must not change.
    fn show(&self, state: StateId) -> String;

    /// Allows only about so many steps of work from now on or, with None, lifts that again.
    fn ration(&mut self, _steps: Option<u64>) {}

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
    /// The counts that the sentry of `watch` sees in a state, in the order of its names.
    fn watched(&self, state: StateId, watch: &Watch) -> Vec<u64>;

    /// If nobody supplies a free name: whether it has steps, but can only restart transactions.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// In an open world: the steps of `path` from `root`, with those that it leaves out.
    fn tell(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Story, Limit>;
}
