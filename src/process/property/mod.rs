//! The searches that judge one process.

mod deadlock;

pub use deadlock::{Doom, Searched, deadlock};
