//! The searches that judge one process.

mod backward;
mod deadlock;
mod decide;
mod doom;
mod forward;
mod linear;
mod outcomes;

pub use deadlock::{Doom, Searched, deadlock};
pub use decide::{Inquiry, Replayed, Settled, UNCONFIRMED, decide};
pub use outcomes::outcomes;
