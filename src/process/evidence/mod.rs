//! The checks of evidence. They share the transition system with the searches, and nothing else.

mod answers;
mod invariant;
mod observer;
mod relation;
mod strategy;

pub use answers::{Game, StatePair};
pub use invariant::{Situation, Standing, confirm_invariant};
pub use observer::Observer;
pub use relation::confirm_relation;
pub use strategy::{Round, confirm_strategy};
