//! How one step fails.

use crate::term::Limit;

#[derive(Debug)]
pub(super) enum Fault {
    Wrong(&'static str),
    Limit(Limit),
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Fault::Limit(limit)
    }
}

pub(super) fn require(condition: bool, reason: &'static str) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(Fault::Wrong(reason)) }
}
