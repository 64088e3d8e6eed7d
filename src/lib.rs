//! A proof-carrying rewriting engine for AtCCS, the calculus of atomic transactions of Acciai,
//! Boreale and Dal Zilio ("A Concurrent Calculus with Atomic Transactions", arXiv cs/0610137).
//!
//! | To | Use |
//! | --- | --- |
//! | parse, build or walk an expression | [`Expression`] |
//! | normalise it | [`normalize()`] |
//! | prove or refute an equation | [`prove`] |
//! | check a stored proof | [`check`], or [`Proof::check`] for any kind |
//! | check laws, and normalise with them | [`LawSet`] |
//! | read a file of definitions, with its warnings | [`Definitions`] |
//! | decide its assertions | [`verify`], [`verify_with`] |
//! | simplify its transactions | [`simplify()`] |
//! | ask about a process | [`Process`], [`outcomes`], [`deadlock`], [`compare`], [`explore`] |
//! | decide what its counts always are, or reach | [`check_property`] |
//! | follow or cancel a long call | [`Monitor`] |
//!
//! Search is untrusted. An equality is returned only after a small kernel has accepted its proof,
//! and an inequality only after the paper's rules have confirmed its counterexample. When a limit
//! is reached, the answer is an [`Error`] of kind [`ErrorKind::Limit`], which names the field of
//! [`Limits`] to raise.
//!
//! The default feature `cli` is the command line. Turn it off to leave out its dependencies.

// Some of `api` serves only the command line, and some only the playground.
#![cfg_attr(
    not(all(feature = "cli", any(feature = "playground", test))),
    allow(dead_code, unused_imports)
)]

mod api;
mod branches;
#[cfg(feature = "cli")]
mod cli;
mod discover;
mod egraph;
mod error;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod kernel;
mod laws;
mod normalize;
mod oracle;
#[cfg(any(feature = "playground", test))]
mod playground;
mod process;
#[cfg(any(feature = "cli", feature = "playground", test))]
mod prompt;
mod proof;
#[cfg(any(feature = "cli", feature = "playground", test))]
mod report;
mod saved;
mod simplify;
mod syntax;
mod term;
#[cfg(test)]
mod testing;
mod translate;
mod wording;

pub use api::*;
#[cfg(feature = "cli")]
pub use cli::run_command_line;
