//! The steps of a process: by the paper's rules, and with fewer states.

mod branches;
mod choose;
mod encode;
mod interface;
mod label;
mod literal;
mod naming;
mod numbering;
mod reduced;
mod replay;
mod rules;
mod run;
mod skeleton;
mod story;
mod tree;
mod watch;

pub use choose::interpreter;
pub use encode::{expand, translate_atoms};
pub use interface::{Explorer, Interpreter, Semantics, StateId, World};
pub use label::Label;
#[cfg(test)]
pub use literal::Literal;
pub use naming::Origins;
pub use numbering::{memory_limit, state_limit, work};
pub use reduced::{Net, Place, PlaceId, Tokens, Transition, has_free_output, improvise};
pub use replay::replay;
pub use run::{Execution, Reduction};
pub use skeleton::{Skeleton, SkeletonStep};
pub use story::{Remaining, Story, Told};
pub use watch::Watch;
