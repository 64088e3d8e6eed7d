//! Claims of any kind: deciding them, and saying what saved evidence proves.

mod saved;
mod verify;

pub(crate) use saved::{Saved, starts_as_model};
pub use verify::{Evidence, Judgement, verify};

pub(crate) use crate::saved::Stated;
