//! A run as a person reads it: who did what, and who is left.

use super::label::Label;
use crate::term::Bag;

pub struct Story {
    pub steps: Vec<Told>,
    pub remaining: Vec<Remaining>,
}

/// One step of one thread.
pub struct Told {
    pub thread: String,
    pub label: Label,
    /// The paper's rule, if the step is literal or is only a part of a transaction.
    pub rule: Option<&'static str>,
    /// All that it takes, hidden or not.
    pub reads: Bag,
    /// The messages that arrive with it.
    pub writes: Bag,
}

/// A thread that is there at the end.
pub struct Remaining {
    pub thread: String,
    /// What is left of it.
    pub process: String,
    /// For each way in which it could go on, the messages that it lacks. None if it can move.
    pub lacks: Option<Vec<Bag>>,
}
