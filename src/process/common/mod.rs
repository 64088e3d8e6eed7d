//! What every other part speaks of. Nothing here takes a step of a process.

mod counted;
mod encode;
mod limits;
mod naming;
mod stop;
mod variables;
mod vocabulary;

pub use counted::{CountedNames, CountedProcess};
pub use encode::{expand, rewrite};
pub use limits::{admit_parts, growth, memory_limit, state_limit, work};
pub use naming::{ByName, Origins};
pub use stop::{MANY_ITEMS, Stop, wait_for, within_limits};
pub use variables::{RangeErrors, with_variables};
pub use vocabulary::{Explorer, Label, PlaceId, StateId, Tokens, World};
