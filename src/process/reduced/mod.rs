//! The reduced explorer. Its states are weakly bisimilar to the literal ones under the repaired
//! (com), and reach the same outcomes.
//!
//! A transaction's only lasting decision is the branch that its snapshot picks, and often not even
//! that lasts: see `commits_at_once`. All its other steps are left out.

mod code;
mod encodings;
mod hidings;
mod moves;
mod net;
mod net_builder;
mod net_trace;
mod net_turns;
mod state;
mod successors;
mod thread_names;
mod tracer;
mod turns;

pub use code::{Decided, Table, has_free_output};
pub use moves::ReducedRules;
pub use net::{ChannelUses, Net, Place, Transition, threads_at};
pub use state::{History, ReducedState, Thread};
pub use tracer::{TracedLasso, Tracer, trace_lasso, trace_of_moves};
pub use turns::{Lateness, Point, Turns};
