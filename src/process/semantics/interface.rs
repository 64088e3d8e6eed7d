//! What the explorers have in common: labels, and steps between numbered states.

use itertools::Itertools;

use crate::term::{Bag, Limit, Name, Names, Proc, State};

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
