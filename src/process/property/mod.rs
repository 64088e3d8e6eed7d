//! The searches that judge one process.

mod backward;
mod claim;
mod deadlock;
mod decide;
mod forward;
mod linear;
mod outcomes;

pub use claim::{Property, Witness};
pub use deadlock::{FoundDeadlock, Searched, find_deadlock};
pub use decide::{Decision, decide, find_proof};
pub use outcomes::end_states;
