//! Branch lists: the direct engine, which flattens, decides and minimises without an e-graph.
//!
//! Lists print in code-point order only in an arena from [`Terms::gather`](crate::term::Terms::gather).

mod align;
mod branch;
mod covers;
mod equate;
mod extra;
mod factor;
mod flatten;
mod forced;
mod index;
mod minimal;
mod order;
mod probe;

pub use align::Difference;
pub use branch::{Branch, list_expr};
pub use equate::{equate, equate_lists};
pub use factor::factor;
pub use flatten::{paper_form, paper_list};
pub use minimal::minimal_list;
