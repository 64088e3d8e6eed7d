//! The meaning of expressions, straight from the paper: its small-step rules, run in every state
//! that matters. Exponential and plain on purpose. It shares no logic with what it judges.

mod machine;
mod ongoing;
mod states;
pub mod stm;
#[cfg(test)]
mod tests;

pub use machine::{Log, Machine, Outcome, Rule, run};
pub use ongoing::Ongoing;

pub use states::{difference, most_reads, states};

/// Why the oracle has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stuck {
    #[error("an expression with variables cannot be evaluated")]
    Open,
    #[error(transparent)]
    Limit(#[from] crate::term::Limit),
}
