//! Text in and out. Bytes are decoded to a [`Source`], parsed to a surface tree that keeps its
//! places, and expanded to the terms of the calculus. Warnings and `simplify` use the places.

mod as_written;
mod decode;
mod diagnostic;
mod expand;
mod glyphs;
mod heads;
mod latex;
mod law;
mod lexer;
mod lint;
mod module;
mod parse;
mod plain;
mod print;
mod process_print;
mod reader;
mod source;
mod standalone;
mod stm;
mod stored;
#[cfg(test)]
mod tests;
pub mod tree;
mod warning;
mod written;

pub use as_written::AsWritten;
pub use decode::{ReadFault, SourceLines};
pub use diagnostic::Diagnostic;
pub use expand::{Expanded, Expander, Place, Places, Translation, expansion_budget};
pub use glyphs::{OVERLINE, escape_invisible, shorten, shorten_middle};
pub use heads::Sort;
pub use latex::{latex_bag, latex_breakable, latex_name};
pub use law::{MAX_LAW_SIDE, duplicate_law, parse_laws, parse_placed_laws, print_law};
pub use lexer::{Lexer, Token};
pub use lint::{Asked, Linter, ModelLinter, Subject};
pub use module::{Body, Given, Item, Module, Rooted};
pub use parse::{MAX_DEPTH, Parser, Scope, has_modality, is_slip};
pub use print::{
    Layout, Notation, escape_dot, print, print_action, print_block, print_marked, print_state,
};
pub use process_print::{inputs_needing_parameter, print_by_name, print_hidden, print_process};
pub use reader::{Files, ItemKind, ReadClaim, Reader, Syntax, only_claim};
pub use source::{Source, Span};
pub use standalone::{parse_expr, parse_state};
pub use stm::{error_at, refused};
pub use stored::{Edit, edited};
pub use warning::Warning;
pub use written::{Written, check_printable, is_shallow, noted_origins};
