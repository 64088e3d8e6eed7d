//! The steps of a process: by the paper's rules, and with fewer states.

mod encode;
mod interface;
mod literal;
mod numbering;
mod reduced;
mod rules;
mod run;
mod tree;

pub use encode::{expand, translate_atoms};
pub use interface::{Explorer, Label, Semantics, StateId, World};
pub use literal::Literal;
pub use numbering::work;
pub use reduced::Reduced;
pub use run::{Execution, Reduction};
