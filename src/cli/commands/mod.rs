//! One file for each command: its arguments, and what it reads and writes.

pub mod check;
pub mod coq;
pub mod eval;
mod evidence;
pub mod expr;
mod law_files;
pub mod laws;
pub mod manual;
pub mod proc;
pub mod prompt;
mod proof_files;
pub mod prove;
pub mod simplify;
pub mod verify;
