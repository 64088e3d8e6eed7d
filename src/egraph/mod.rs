//! Everything that touches egg. Its proofs are untrusted, like any engine's.

mod chains;
mod convert;
mod cost;
mod derive;
mod dot;
mod explain;
mod extract;
mod focus;
mod language;
mod lists;
mod rewrite;
mod round;
mod rules;
mod search;
mod session;
mod stages;
mod survey;
#[cfg(test)]
mod tests;
mod words;

pub use derive::{derive, have_one_normal_form, meet};
pub use dot::draw;
#[cfg(test)]
pub use round::Stop;
pub use round::{Snapshot, StageReport};
pub use rules::RewriteSet;
pub use session::{MAX_NODES, Session, with_session};
pub use stages::{Goal, factor, normalise, saturate_once, shrink};
