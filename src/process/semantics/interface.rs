//! What the explorers have in common: steps between numbered states.

use super::label::Label;
use super::naming::Origins;
use super::story::Story;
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
    /// With no free name left to supply: whether it has steps, but can only restart transactions for ever.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// The state as a process. Saved bisimulations hold this text, so it must not change.
    fn show(&self, state: StateId) -> String;
    /// In an open world: the steps of `path` from `root`, with those that it leaves out.
    fn tell(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Story, Limit>;
}
