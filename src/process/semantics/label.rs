//! The labels of steps.

use itertools::Itertools;

use crate::term::{Bag, Name, Names};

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
