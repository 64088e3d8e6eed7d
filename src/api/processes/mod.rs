//! Questions about processes.

mod bisimulation;
mod compare;
mod condition;
mod deadlock;
mod explore;
mod fairness;
mod grounds;
mod process;
mod property;
mod range_errors;
mod runs;
mod safety;
mod stepper;
mod unknown;

pub use bisimulation::Bisimulation;
pub(crate) use compare::compare_by_traces;
pub use compare::{Compared, Observation, Operand, Refinement, Strategy, StrategyRound, compare};
pub use condition::Condition;
pub(crate) use deadlock::deadlock_with;
pub use deadlock::{Deadlock, Ending, Liveness, deadlock};
pub use explore::{Outcomes, TransitionSystem, explore, explore_with, outcomes};
pub use fairness::check_response;
pub(crate) use grounds::Triggered;
pub use grounds::{Grounds, PropertyVerdict};
pub use property::check_property;
pub(crate) use property::prove_safety;
pub use runs::{CountedRun, CountedStep, RemainingThread, RunStep};
pub use safety::SafetyProof;
pub(crate) use stepper::{Configuration, Stepper, TakenStep, stepping};

pub use crate::process::prepared::ProcessOptions;
pub use crate::saved::Invariant;
pub(crate) use crate::syntax::AsWritten;
pub use crate::term::{Comparison, Equivalence, Modality, Process};
