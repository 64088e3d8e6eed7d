//! Text in and out: decoding, parsing, printing and diagnostics.

mod claims;
mod decode;
mod definitions;
mod diagnostic;
mod expr;
mod latex;
mod law;
mod lexer;
mod print;
mod process;
mod process_print;
mod sexp;
mod state;
#[cfg(test)]
mod tests;

pub use claims::{Assertion, Claim, parse_assertion, parse_files, parse_process_claim};
pub use decode::{ReadFault, SourceLines};
pub use diagnostic::{Diagnostic, Source, Span};
pub use expr::{Scope, parse_claim, parse_expr};
pub use latex::{latex_bag, latex_breakable, latex_name};
pub use law::{parse_laws, print_law};
pub use lexer::{Lexer, Token};
pub use print::{Notation, escape_dot, print, print_action, print_block, print_marked};
pub use process::{MAX_DEPTH, parse_process};
pub use process_print::{print_by_name, print_definitions, print_hidden, print_process};
pub use sexp::parse_sexp;
pub use state::{parse_state, print_state};
