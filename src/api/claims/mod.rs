//! Claims of any kind: deciding them, and saying what saved evidence proves.

mod saved;
mod verify;

pub(crate) use saved::{Saved, starts_as_model};
pub(crate) use verify::{Asking, Remark, Unproved};
pub use verify::{Evidence, Judgement, verify, verify_with};

pub(crate) use crate::saved::Stated;
