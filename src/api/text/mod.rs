//! From a user's text to the library's values.

mod assertion;
mod definitions;
mod reader;
mod warning;

pub use assertion::{Assertion, Claim};
pub use definitions::{Definitions, DefinitionsBuilder, Parsed};
pub(crate) use definitions::{parse_process, read_claim_file};
pub(crate) use reader::{ItemKind, Reader, Syntax};
pub use warning::Warning;

pub(crate) use crate::syntax::{
    Diagnostic, Given, Layout, ReadFault, SourceLines, is_slip, shorten,
};
