//! The relations between processes.

use std::fmt;

/// A way for two processes to be equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equivalent(Equivalence),
    /// `<=may`
    Refines,
}

/// Each equivalence, with the word that follows `~` in a claim.
pub const EQUIVALENCES: [(&str, Equivalence); 4] = [
    ("async", Equivalence::Async),
    ("weak", Equivalence::Weak),
    ("may", Equivalence::May),
    ("strong", Equivalence::Strong),
];

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match EQUIVALENCES
            .iter()
            .find(|&&(_, equivalence)| *self == Comparison::Equivalent(equivalence))
        {
            Some((word, _)) => write!(f, "~{word}"),
            None => f.write_str("<=may"),
        }
    }
}
