//! The workbench for law sets: fuzzing, redundancy and synthesis.

mod fuzz;
mod generate;
mod pattern;
mod redundant;
mod synth;
#[cfg(test)]
mod tests;

pub use fuzz::{Campaign, Shard, fuzz};
pub use redundant::derivation_from_others;
pub use synth::synthesise;
