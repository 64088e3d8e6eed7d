//! Law sets, and exact answers about equations: a checked proof or a confirmed counterexample.

mod builtin;
mod by_hand;
mod decide;
mod forms;
mod load;
mod sexp;
mod sexp_print;
mod soundness;
mod unanswered;
mod witness;

pub use builtin::{SWAP, builtin, builtin_for, builtin_groups};
pub use by_hand::derivation;
pub use decide::{Decision, checked, decide, ground};
pub use load::load;
pub use sexp_print::{print_sexp_law, print_sexp_sides};
pub use soundness::{cases, counterexample};
pub use unanswered::Unanswered;
pub use witness::Witness;
