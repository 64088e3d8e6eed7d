//! The searches that judge one process.

mod deadlock;
mod doom;
mod outcomes;

pub use deadlock::{Doom, Searched, deadlock};
pub use outcomes::outcomes;
