//! Questions about processes.

mod bisimulation;
mod compare;
mod process;

pub(crate) use bisimulation::Bisimulation;
pub(crate) use compare::{Compared, Method, Question, RoundInWords};
pub(crate) use process::Prepared;
pub use process::{Process, TransitionSystem, explore};
