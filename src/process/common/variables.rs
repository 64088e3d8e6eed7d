//! A file's variables around a process. Each is a hidden name, whose count stands for its value.

use std::sync::Arc;

use crate::term::stm::Library;
use crate::term::{CaughtErrors, HiddenVariables, Operator, Proc, Program};

/// What a thread does whose transaction would make a range error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeErrors {
    /// The search stops as soon as it sees one. So no answer about all runs can hide it.
    Stop,
    /// It counts the error on a hidden name, and from then on only takes visible steps. A search
    /// can then look for the run to an error, or for one that has nothing to do with any.
    Count,
}

/// `root` with the variables of `library` hidden around it, at their first values. That makes
/// `program` serial. None if the program has another use for the name of one.
pub fn with_variables(
    program: &mut Program,
    root: Proc,
    library: &Arc<Library>,
    errors: RangeErrors,
) -> Option<Proc> {
    let mut hidden = Vec::new();
    for cell in &library.cells {
        let variable = &library.variables[cell.variable];
        let count = variable.domain.count(&variable.initial).and_then(|it| it.try_into().ok());
        if program.terms.names.find(&cell.spelling).is_some() {
            return None;
        }
        let name = program.terms.names.intern(&cell.spelling);
        hidden.push((name, count.expect("the first value was checked")));
    }
    let names = hidden.iter().map(|&(name, _)| name).collect();
    let caught = (errors == RangeErrors::Count).then(|| {
        let [count, signal] = ["errors", "failed"].map(|stem| program.terms.names.fresh(stem));
        hidden.push((count, 0));
        CaughtErrors { count, then: program.add(Operator::Replicated(signal, Proc::NIL)) }
    });
    program.variables = Some(HiddenVariables { library: library.clone(), names, caught });
    program.is_serial = true;
    Some(program.add(Operator::Hiding(root, hidden)))
}
