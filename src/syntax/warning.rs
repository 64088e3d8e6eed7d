//! Warnings about input.

use std::fmt;

use super::diagnostic::Diagnostic;
use super::lint::spelling_warnings;
use super::source::{Source, Span};

/// Text that is well formed, but may not say what was meant. It changes no result, and displays
/// with its place and its source line, as an [`Error`](crate::Error) does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning(pub(crate) Diagnostic);

impl Warning {
    /// The name of the text that it is about.
    pub fn origin(&self) -> &str {
        self.0.origin()
    }

    /// The line and the column, both from 1.
    pub fn position(&self) -> (usize, usize) {
        self.0.position()
    }

    /// What is in doubt.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// What may have been meant, or how to be rid of it.
    pub fn help(&self) -> Option<&str> {
        self.0.mend()
    }

    /// A warning about all of `source`.
    pub(crate) fn about(source: &Source, message: &str, help: &str) -> Warning {
        Warning(source.error(Span::default(), message).help(help))
    }

    /// The warnings about how the names in some law files or saved evidence are spelled.
    pub(crate) fn of_spelling(sources: &[Source]) -> Vec<Warning> {
        spelling_warnings(sources).into_iter().map(Warning).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
