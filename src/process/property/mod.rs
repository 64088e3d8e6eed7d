//! The searches that judge one process.

mod backward;
mod claim;
mod deadlock;
mod decide;
mod fair_cycles;
mod fairness;
mod forward;
mod growth;
mod linear;
mod needed;
mod outcomes;
mod range_errors;
mod walks;

pub use claim::{Property, Witness};
pub use deadlock::{FoundDeadlock, Searched, find_deadlock};
pub use decide::{Decision, decide, find_proof};
pub use fairness::{Fairness, Lasso, Response, decide_response};
pub use growth::what_grows;
pub use outcomes::end_states;
pub use range_errors::{erring, evaluate, execute, range_error_in};
#[cfg(test)]
pub use walks::{Effort, Target, Walker};
