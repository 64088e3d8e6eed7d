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

// The library alone leaves unused what only the command line asks of it.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod branches;
#[cfg(feature = "cli")]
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
#[cfg(feature = "cli")]
pub use cli::run_command_line;
