//! The searches that compare two processes. What they find is checked in `evidence`.

mod attack;
mod bisimilar;
mod game;
mod may;
mod replies;
mod traces;

#[cfg(test)]
pub use bisimilar::thorough;
pub use bisimilar::{Contest, contest};
pub use game::Played;
#[cfg(test)]
pub use game::{play, play_cancelling};
pub use may::{Refining, refine};
pub use traces::refutation_by_traces;
