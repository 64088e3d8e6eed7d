//! The plain types that the rules, the nets and the explorers have in common.

use itertools::Itertools;

use crate::term::{Bag, Name, Names};

/// A state's number in its explorer.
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
    /// The same again, and every output on a hidden name arrives in a step of its own.
    Delaying,
}

impl Explorer {
    pub fn literal_if(literal: bool) -> Explorer {
        if literal { Explorer::Literal } else { Explorer::Reduced }
    }
}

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

/// A place's number in its Petri net.
pub type PlaceId = usize;
/// A sparse vector of counts, sorted by place.
pub type Tokens = Vec<(PlaceId, u64)>;
