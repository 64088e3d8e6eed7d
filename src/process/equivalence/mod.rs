//! The searches that compare two processes. What they find is checked in `evidence`.

mod attack;
mod bisimilar;
mod decide;
mod game;
mod may;
mod replies;
mod traces;

pub use bisimilar::{Contest, contest};
pub use decide::{Confirmed, Tested, decide_may};
#[cfg(test)]
pub use {
    bisimilar::thorough,
    game::{Played, play, play_cancelling},
    may::{Refining, refine},
};
