//! The reduced explorer. Its states are weakly bisimilar to the literal ones under the repaired
//! (com), and reach the same outcomes.
//!
//! A transaction's only lasting decision is the branch that its snapshot picks, and often not even
//! that lasts: see `commits_at_once`. All its other steps are left out.

mod cast;
mod code;
mod improvise;
mod moves;
mod net;
mod pack;
mod scene;
mod settle;
mod soup;
mod spawn;
mod steps;
mod successors;

pub use code::has_free_output;
pub use improvise::improvise;
pub use moves::SoupRules;
pub use net::{Net, Place, PlaceId, Tokens, Transition};
pub use scene::Scene;
pub use steps::Reduced;
