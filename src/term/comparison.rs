//! The relations between processes.

use std::fmt;

/// A way for two processes to be equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Equivalence {
    /// Asynchronous bisimilarity: an input may be answered by keeping the message
    #[default]
    Async,
    /// Weak bisimilarity
    Weak,
    /// Passing the same observers
    May,
    /// Strong bisimilarity, on the literal steps
    Strong,
}

/// What a claim says of two processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// `~async`, or the like: they are equal in this way.
    Equivalent(Equivalence),
    /// `<=may`: the right one may pass every test that the left one may.
    Refines,
}

/// Each equivalence, with the word that follows `~` in a claim.
pub const EQUIVALENCES: [(&str, Equivalence); 4] = [
    ("async", Equivalence::Async),
    ("weak", Equivalence::Weak),
    ("may", Equivalence::May),
    ("strong", Equivalence::Strong),
];

impl From<Equivalence> for Comparison {
    fn from(equivalence: Equivalence) -> Comparison {
        Comparison::Equivalent(equivalence)
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = EQUIVALENCES.iter().find(|(_, equivalence)| equivalence == self);
        f.pad(entry.expect("the table has every equivalence").0)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Comparison::Equivalent(equivalence) => f.pad(&format!("~{equivalence}")),
            Comparison::Refines => f.pad("<=may"),
        }
    }
}
