//! Making sense of what a person types, at the prompt, on the command line or on the page.

mod editing;
mod guess;
mod query;

pub use editing::{Amendment, amendments, redefined, written};
pub use guess::{kind_of, mistaken};
pub use query::{Query, Trial};
