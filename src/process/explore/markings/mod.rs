//! Exploring a net. A state is a few words of counts, and a step subtracts from them and adds to
//! them. It has the same reductions as the soups, and so the same states.

mod advance;
mod layout;
mod machine;
mod packed;
mod store;
mod sweeper;
mod tidy;

pub use sweeper::NetSweeper;
