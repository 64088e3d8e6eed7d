//! Why two processes differ, or why one refines the other, as data.

use std::fmt;

use super::process::Process;

/// One of the two processes in a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Operand {
    pub(super) const BOTH: [Operand; 2] = [Operand::Left, Operand::Right];

    /// The one that it is compared with.
    #[must_use]
    pub fn other(self) -> Operand {
        if self == Operand::Left { Operand::Right } else { Operand::Left }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Operand::Left { "left" } else { "right" })
    }
}

/// Steps that lead, however they are answered, to one that has no answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Strategy {
    /// How many rounds it has.
    pub size: usize,
    /// The first thousand of them. The very first is at the two processes.
    pub rounds: Vec<StrategyRound>,
}

/// A position of a [`Strategy`], and the step to take there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StrategyRound {
    /// The state of the left process.
    pub left: String,
    /// The state of the right process.
    pub right: String,
    /// Which of them takes the step.
    pub side: Operand,
    /// `tau`, an output `'a`, or the inputs `a` or `{a, b}`.
    pub label: String,
    /// Its state after the step.
    pub becomes: String,
    /// The rounds that the other's answers lead to, numbered from 0.
    pub answers: Vec<usize>,
}

/// A test that one process may pass and the other cannot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Observation {
    /// What to run in parallel with each.
    pub observer: Process,
    /// The name that it outputs when the test is passed.
    pub success: String,
    /// The one that may pass.
    pub passes: Operand,
}

/// No observer tells two processes apart, in the directions asked for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Refinement {
    /// Whether that is so only because the left process never outputs, so that no observer can
    /// see it at all. A claim that a process with free outputs refines `0` means just that, and
    /// does not count.
    pub is_vacuous: bool,
}
