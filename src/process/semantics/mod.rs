//! The steps of a process: by the paper's rules, and with fewer states.

mod encode;
mod interface;
mod label;
mod literal;
mod naming;
mod numbering;
mod reduced;
mod rules;
mod run;
mod story;
mod tree;

pub use encode::{expand, translate_atoms};
pub use interface::{Explorer, Semantics, StateId, World};
pub use label::Label;
pub use literal::Literal;
pub use naming::Origins;
pub use numbering::work;
pub use reduced::{Reduced, has_free_output};
pub use run::{Execution, Reduction};
#[cfg(test)]
pub use story::Story;
pub use story::{Remaining, Told};
