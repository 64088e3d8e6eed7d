//! From a user's text to the library's values.

mod assertion;
mod definitions;
mod reading;

pub use assertion::{Assertion, Claim};
pub use definitions::{Definitions, DefinitionsBuilder};
pub use reading::Parsed;

pub(crate) use crate::syntax::{
    Diagnostic, Given, ItemKind, Layout, ReadFault, Reader, SourceLines, Syntax, is_slip, shorten,
};
