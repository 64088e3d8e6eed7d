//! From a user's text to the library's values.

mod assertion;
mod definitions;
mod editing;
mod guess;
mod query;
mod reader;
mod warning;

pub use assertion::{Assertion, Claim};
pub use definitions::{Definitions, DefinitionsBuilder, Parsed};
pub(crate) use definitions::{parse_process, read_claim_file};
pub(crate) use editing::{Amendment, amendments};
pub(crate) use guess::ItemKind;
pub(crate) use query::{Query, Trial};
pub(crate) use reader::{Reader, Syntax};
pub use warning::Warning;

pub(crate) use crate::syntax::{
    Diagnostic, Given, Layout, ReadFault, SourceLines, is_slip, shorten,
};

impl Definitions {
    /// The limit on expansion that they were read under.
    pub(crate) fn max_expansion(&self) -> u64 {
        self.0.limits.max_expansion
    }
}
