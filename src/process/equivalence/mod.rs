//! The searches that compare two processes. What they find is checked in `evidence`.

mod attack;
mod bisimilar;
mod game;
mod may;
mod replies;
mod traces;

pub use bisimilar::{Contest, contest};
pub use game::Played;
pub use may::{Refining, refine};
pub use traces::refutation_by_traces;
#[cfg(test)]
pub use {
    bisimilar::thorough,
    game::{play, play_cancelling},
};
