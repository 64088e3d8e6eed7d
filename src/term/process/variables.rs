//! Variables, and transactions over them, where they stand in a process.

use std::sync::Arc;

use super::Proc;
use crate::term::Name;
use crate::term::stm::{Library, Transaction, Value};

/// `atom { ... }.P`, or `atom(let v = E).P`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atomic {
    pub transaction: Arc<Transaction>,
    /// The `v`, if the result is kept.
    pub binds: Option<String>,
    /// The continuation for each result, in order. Without `let` there is one, for None.
    pub then: Vec<(Option<Value>, Proc)>,
}

impl Atomic {
    pub fn continuation(&self, result: &Option<Value>) -> Option<Proc> {
        let result = if self.binds.is_some() { result } else { &None };
        let position = self.then.binary_search_by(|(known, _)| known.cmp(result)).ok()?;
        Some(self.then[position].1)
    }
}

/// The variables of a program that is ready to run.
#[derive(Clone, Debug)]
pub struct HiddenVariables {
    pub library: Arc<Library>,
    /// One for each cell. They were made one after another, so they are in order.
    pub names: Vec<Name>,
    /// Without this, a range error ends the search.
    pub caught: Option<CaughtErrors>,
}

/// A range error adds 1 to this hidden name, and its thread goes on as this.
#[derive(Clone, Copy, Debug)]
pub struct CaughtErrors {
    pub count: Name,
    pub then: Proc,
}
