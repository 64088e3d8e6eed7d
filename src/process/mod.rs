//! Processes: their steps, their transition systems, and their equivalences.
//!
//! Each folder uses only those before it: `semantics`, `explore`, `evidence`, and then the searches
//! in `equivalence` and `property`. Much of this recurses on the nesting of a process, which the
//! parser and the limit on the parts of a state bound. Call it on a deep stack.

pub mod equivalence;
pub mod evidence;
pub mod explore;
pub mod property;
pub mod semantics;
#[cfg(test)]
mod tests;
mod waiting;
