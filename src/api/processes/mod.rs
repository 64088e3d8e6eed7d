//! Questions about processes.

mod as_written;
mod bisimulation;
mod compare;
mod condition;
mod counted_run;
mod counting;
mod deadlock;
mod evidence;
mod matching;
mod obligation;
mod options;
mod outcomes;
mod prepared;
mod process;
mod property;
mod question;
mod safety;
mod saved;
mod saved_bisimulation;
mod saved_safety;
mod stepper;
mod system;
mod to_text;
mod written;

pub(crate) use as_written::AsWritten;
pub use bisimulation::Bisimulation;
pub(crate) use compare::compare_by_traces;
pub use compare::{Compared, compare};
pub use condition::Condition;
pub use counted_run::{CountedRun, CountedStep};
pub(crate) use deadlock::deadlock_with;
pub use deadlock::{Deadlock, Ending, Liveness, RemainingThread, RunStep, deadlock};
pub use evidence::{Observation, Operand, Refinement, Strategy, StrategyRound};
pub(crate) use matching::{Counterparts, Difference, same_term};
pub use options::ProcessOptions;
pub use outcomes::{Outcomes, outcomes};
#[cfg(test)]
pub(crate) use prepared::Prepared;
pub(crate) use prepared::check_printable as check_printable_process;
pub use process::Process;
pub(crate) use property::prove_safety;
pub use property::{Grounds, PropertyVerdict, check_property};
pub use safety::{Invariant, SafetyProof};
pub(crate) use stepper::{Configuration, Stepper, TakenStep, stepping};
pub use system::{TransitionSystem, explore, explore_with};
pub(crate) use written::{Written, noted_origins};

pub use crate::term::{Comparison, Equivalence, Modality};
