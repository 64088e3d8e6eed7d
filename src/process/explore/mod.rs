//! Transition systems: building them, minimising them and writing them out.

mod blocks;
mod graph;
mod lts;
mod markings;
mod partition;
mod picture;
mod setting;
mod signing;
mod sketch;
mod space;
mod sweep;

pub use blocks::Blocks;
pub use graph::{Edge, LabelId, StateGraph, TAU};
pub use lts::Lts;
#[cfg(test)]
pub use partition::weak_classes;
pub use partition::{branching_classes, in_order, weak_blocks};
pub use setting::{Chart, Setting};
pub use space::Space;
pub use sweep::Sweeper;
