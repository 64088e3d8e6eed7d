//! A proof-carrying rewriting engine for AtCCS, the calculus of atomic transactions of Acciai,
//! Boreale and Dal Zilio ("A Concurrent Calculus with Atomic Transactions", arXiv cs/0610137).
//!
//! | To | Use |
//! | --- | --- |
//! | parse | [`Expression::parse`] |
//! | normalise | [`normalize`] |
//! | prove or refute | [`prove`] |
//! | check a stored proof | [`check`] |
//! | explore a process | [`Process::parse`], [`explore`] |
//!
//! Search is untrusted. An equality is returned only after a small kernel has accepted its proof,
//! and an inequality only after the paper's rules have confirmed its counterexample. When a limit
//! is reached, the answer is an [`Error`] of kind [`ErrorKind::Limit`].

mod api;
mod branches;
mod cli;
mod discover;
mod egraph;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod kernel;
mod laws;
mod oracle;
mod process;
mod proof;
mod syntax;
mod term;
#[cfg(test)]
mod testing;

pub use api::*;
pub use cli::run_command_line;
