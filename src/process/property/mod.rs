//! The searches that judge one process.

mod backward;
mod deadlock;
mod decide;
mod forward;
mod linear;
mod outcomes;

pub use deadlock::{Doom, Searched, find_deadlock};
pub use decide::{Inquiry, Replayed, Settled, UNCONFIRMED, decide};
pub use outcomes::end_states;
