//! State spaces: the explorers, which number states and find their steps, and the graphs they give.

mod enumerate;
mod graph;
mod interpreter;
mod literal;
mod markings;
mod reduced;
mod setting;
mod space;
mod turn_graph;

pub use enumerate::{Enumerator, Extent, breadth_first};
pub use graph::{Edge, LabelId, StateGraph, TAU};
pub use interpreter::{Interpreter, Semantics};
#[cfg(test)]
pub use literal::Literal;
pub use markings::{NetEnumerator, WalkedStep};
pub use setting::{Explored, Setting, interpreter};
pub use space::Space;
pub use turn_graph::TurnGraph;
