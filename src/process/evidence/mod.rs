//! The checks of evidence. They share the transition system with the searches, and nothing else.

mod answers;
mod invariant;
mod observer;
mod partition;
mod quotient;
mod relation;
mod strategy;

pub use answers::{Game, StatePair, cancelled};
pub use invariant::{Situation, Standing, confirm_invariant};
pub use observer::Observer;
#[cfg(test)]
pub use partition::confirm_partition;
pub use quotient::Joined;
pub use relation::confirm_relation;
pub use strategy::{Round, confirm_strategy};
