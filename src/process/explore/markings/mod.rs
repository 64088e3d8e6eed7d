//! Exploring a net. A state is a few words of counts, and a step subtracts from them and adds to
//! them. It has the same reductions as the reduced states, and so the same states.

mod enumerator;
mod frontier;
mod layout;
mod machine;
mod packed;
mod prune;
mod store;

pub use enumerator::{NetEnumerator, WalkedStep};
