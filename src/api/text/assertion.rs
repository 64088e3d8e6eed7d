//! Claims, as values.

use std::fmt;

use crate::api::{Condition, Expression, Modality, Process, Relation};
use crate::term::Comparison;

/// Something that is true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Claim {
    /// `M = N`, or the like.
    Expressions(Expression, Relation, Expression),
    /// `P ~weak Q`, or the like.
    Processes(Process, Comparison, Process),
    /// `deadlock-free P`
    DeadlockFree(Process),
    /// `P always a + b = 2`, or the like.
    Property(Process, Modality, Condition),
}

/// A claim as it was made in a text: `assert [not] CLAIM [literal] [serial];`. It displays as it
/// was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    pub(super) claim: Claim,
    pub(super) is_negated: bool,
    pub(super) is_literal: bool,
    pub(super) is_serial: bool,
    pub(super) text: String,
    pub(super) origin: String,
    pub(super) line: usize,
}

impl Assertion {
    /// What it affirms or denies.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// Whether it denies its claim, with `not` or a symbol such as `!=`.
    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    /// Whether it asks for the paper's rules exactly as printed.
    pub fn is_literal(&self) -> bool {
        self.is_literal
    }

    /// Whether it asks for serial transactions.
    pub fn is_serial(&self) -> bool {
        self.is_serial
    }

    /// The name of the text that it stands in.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// Its line there, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
