//! The searches that compare two processes. What they find is checked in `evidence`.

mod game;
mod may;
mod traces;

pub use game::{Played, play};
pub use may::{Refining, refine};
pub use traces::refutation_by_traces;
