//! A run as a person reads it: who did what, and who is left.

use std::rc::Rc;

use super::label::Label;
use super::tree::Term;
use crate::term::{Bag, Proc};

pub struct Story {
    pub steps: Vec<Told>,
    pub remaining: Vec<Remaining>,
    /// How the plain rules can follow it, and how many of these come before its first step.
    pub cues: Vec<Cue>,
    pub opening: usize,
}

/// Which step of the plain rules to take next. A thread is known only by its code.
pub enum Cue {
    /// An output arrives at a hiding.
    Deliver(Proc),
    /// A choice or a replicated input takes this summand.
    Take(Proc, Proc),
    /// A transaction takes a snapshot, and runs to a log with these reads.
    Start(Proc, Bag),
    /// It commits with these reads.
    Commit(Proc, Bag),
    Fail(Proc),
    /// Any step that leads to this.
    Reach(Rc<Term>),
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
    /// The outputs that it starts, which have yet to arrive.
    pub pending: Bag,
    /// How many of the story's cues are done after it.
    pub cued: usize,
}

/// A thread that is there at the end.
pub struct Remaining {
    pub thread: String,
    /// What is left of it.
    pub process: String,
    /// For each way in which it could go on, the messages that it lacks. None if it can move.
    pub lacks: Option<Vec<Bag>>,
}
