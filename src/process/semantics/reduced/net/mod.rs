//! A process in an open world as a Petri net: a place for each hidden channel and each control
//! point, and a transition for each thing that a thread can do there.
//!
//! It has the steps of the soups before they settle. Nothing is dropped and no step is taken for
//! being inert: an explorer may do that, with the help of each control point's prospects.

mod builder;
mod compile;
mod structure;

pub use structure::{Net, Place, PlaceId, Tokens, Transition};
