//! From a user's text to the library's values.

mod reader;

pub(crate) use reader::{Reader, Syntax, parse_process};
