//! The checks of evidence. They share the transition system with the searches, and nothing else.

mod games;
mod may_invariant;
mod may_observer;
mod partition;
mod quotient;
mod safety;
mod safety_goals;
mod safety_regions;

pub use games::{Game, Round, StatePair, cancelled, confirm_relation, confirm_strategy};
pub use may_invariant::{MayEntry, Situation, confirm_may_invariant};
pub use may_observer::Observer;
#[cfg(test)]
pub use partition::confirm_partition;
pub use quotient::Joined;
pub use safety::{
    Closure, Exclusion, Reason, Weights, before, confirm_closure, may_add, may_enter, spans,
};
pub use safety_goals::net_and_goals;
