//! Processes: their steps, their transition systems, and their equivalences.
//!
//! Much of this recurses on the nesting of a process, which the parser and [`MAX_PARTS`] limit.
//! Call it on a deep stack.

mod deadlock;
mod encode;
mod evidence;
mod game;
mod literal;
mod lts;
mod may;
mod observer;
mod partition;
mod reduced;
mod rules;
mod run;
mod semantics;
mod space;
#[cfg(test)]
mod tests;
mod traces;

pub use deadlock::{Deadlock, deadlock};
pub use encode::{expand, translate_atoms};
pub use evidence::{Round, confirm_relation, confirm_strategy};
pub use game::{Game, Outcome, Pair, play};
pub use lts::Lts;
pub use may::refutation;
pub use observer::Observer;
pub use run::{Reduction, Run};
pub use semantics::{Explorer, Label, StateId, World};
pub use space::Space;
pub use traces::refutation_by_traces;

use crate::term::Limit;

/// The most threads, hidings and logged actions in one state.
const MAX_PARTS: u64 = 20_000;

fn admit_parts(parts: usize) -> Result<(), Limit> {
    Limit::fixed("the process keeps growing: the number of parts in one state", MAX_PARTS)
        .admit(parts as u64)
}
