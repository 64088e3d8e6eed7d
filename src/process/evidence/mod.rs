//! The checks of evidence. They share the transition system with the searches, and nothing else.

mod answers;
mod closure;
mod invariant;
mod minimal;
mod observer;
mod partition;
mod quotient;
mod relation;
mod strategy;

pub use answers::{Game, StatePair, cancelled};
pub use closure::{Closure, Weights, confirm_closure, is_invariant};
pub use invariant::{Situation, Standing, confirm_invariant};
pub use minimal::minimal_markings;
pub use observer::Observer;
#[cfg(test)]
pub use partition::confirm_partition;
pub use quotient::Joined;
pub use relation::confirm_relation;
pub use strategy::{Round, confirm_strategy};
