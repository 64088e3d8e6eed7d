//! Claims of any kind: deciding them, and saying what saved evidence proves.

mod saved;
mod stated;

pub(crate) use saved::Saved;
pub(crate) use stated::Stated;
