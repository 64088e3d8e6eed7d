//! Processes: their steps, their state spaces, their equivalences and their properties.
//!
//! `docs/architecture.md` maps these parts, and says which may use which. Much of this recurses on
//! the nesting of a process, which the parser and the limit on the parts of a state bound. Call it
//! on a deep stack.

pub mod common;
pub mod coverability;
pub mod equivalence;
pub mod evidence;
pub mod explore;
pub mod lts;
mod minimise;
pub mod prepared;
pub mod property;
pub mod question;
pub mod reduced;
pub mod rules;
#[cfg(test)]
mod tests;
pub mod trace;
pub mod transactions;
