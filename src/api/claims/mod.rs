//! Claims of any kind: deciding them, and saying what saved evidence proves.

mod proof;
mod verify;

pub use proof::Proof;
pub(crate) use proof::starts_as_model;
pub(crate) use verify::{Asking, Remark, Unproved};
pub use verify::{Evidence, Judgement, verify, verify_with};

pub(crate) use crate::saved::Stated;
