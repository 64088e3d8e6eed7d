//! Claims of any kind: deciding them, and saying what saved evidence proves.

mod model;
mod saved;
mod stated;
mod verify;

pub(crate) use saved::{Saved, starts_as_model};
pub(crate) use stated::Stated;
pub use verify::{Evidence, Judgement, verify};
