//! Questions about processes.

mod bisimulation;
mod compare;
mod deadlock;
mod evidence;
mod options;
mod outcomes;
mod prepared;
mod process;
mod question;
mod saved;
mod stepper;
mod system;

pub use bisimulation::Bisimulation;
pub(crate) use compare::compare_by_traces;
pub use compare::{Compared, compare};
pub use deadlock::{Deadlock, Ending, Liveness, RemainingThread, RunStep, deadlock};
pub use evidence::{Observation, Operand, Refinement, Strategy, StrategyRound};
pub use options::ProcessOptions;
pub use outcomes::{Outcomes, outcomes};
#[cfg(test)]
pub(crate) use prepared::Prepared;
pub(crate) use prepared::check_printable as check_printable_process;
pub use process::Process;
pub(crate) use stepper::{Configuration, Stepper, TakenStep, stepping};
pub use system::{TransitionSystem, explore, explore_with};

pub use crate::term::{Comparison, Equivalence};
