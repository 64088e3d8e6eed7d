//! Transition systems: building them, minimising them and writing them out.

mod lts;
mod partition;
mod picture;
mod space;

pub use lts::Lts;
pub use partition::{Classes, classes};
pub use space::{Edge, Explored, LabelId, Space, TAU};
