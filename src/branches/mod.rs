//! Branch lists: the direct engine, which flattens, decides and minimises without an e-graph.
//!
//! Lists print in code-point order only in an arena from
//! [`Terms::gather`](crate::term::Terms::gather).

mod align;
mod branch;
mod covers;
mod equate;
mod extra;
mod factor;
mod flatten;
mod forced;
mod index;
mod intervals;
mod minimal;
mod next_guards;
mod order;
mod probe;
mod prune;
mod regroup;
mod smaller;

pub use align::Difference;
pub use branch::{Branch, list_expr};
pub use equate::{equate, equate_in_place, equate_lists};
pub use factor::{Row, factor};
pub use flatten::{paper_form, paper_list, unshadowed_list, without_shadowed};
pub use minimal::{irredundant_list, is_plainly_minimal, minimal_list};
pub use smaller::smaller_tree;
