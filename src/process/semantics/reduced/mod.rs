//! The reduced explorer. Its states are weakly bisimilar to the literal ones under the repaired
//! (com), and reach the same outcomes.
//!
//! A transaction's only lasting decision is the branch that its snapshot picks, and often not even
//! that lasts: see [`Reduced::commits_at_once`]. All its other steps are left out.

mod code;
mod settle;
mod soup;
mod steps;

pub use steps::Reduced;
