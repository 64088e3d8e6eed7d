//! What the interpreter of transactions says about a run that has been found.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::claim::Witness;
use crate::oracle::stm::{Ending, Execution, Failure, RangeError, is_true, run};
use crate::process::common::{Stop, growth};
use crate::process::trace::ReplayHint;
use crate::term::stm::Transaction;
use crate::term::{ConditionCode, Constraint, Limits, Operator, Predicate, Program, State};

const MISTRANSLATED: Stop = Stop::Internal("some code does not run as it was translated");

fn stop(failure: Failure) -> Stop {
    if let Failure::Limit(limit) = failure { limit.into() } else { MISTRANSLATED }
}

/// That `program` has counted a range error, or that `condition` would make one.
pub fn erring(program: &Program, condition: Option<&ConditionCode>) -> Predicate {
    let caught = program.variables.as_ref().and_then(|it| it.caught).expect("errors are counted");
    let sum = BTreeMap::from([(program.terms.names[caught.count].to_owned(), 1)]);
    let counted = Predicate::Constraint(Constraint {
        sum,
        ordering: Ordering::Greater,
        is_negated: false,
        bound: 0,
    });
    Predicate::Any(
        [counted].into_iter().chain(condition.and_then(|it| it.range_error.clone())).collect(),
    )
}

/// The value of `condition` at these `counts`.
pub fn evaluate(
    condition: &ConditionCode,
    program: &Program,
    counts: &State,
    limits: &Limits,
) -> Result<Result<bool, RangeError>, Stop> {
    let count =
        |spelling: &str| program.terms.names.find(spelling).map_or(0, |name| counts.count(name));
    let values = condition.library.values(count);
    is_true(&condition.library, &condition.code, (&values, &count), &mut growth(limits))
        .map_err(stop)
}

/// What `transaction` does at these `counts`.
pub fn execute(
    transaction: &Transaction,
    program: &Program,
    counts: &State,
    limits: &Limits,
) -> Result<Execution, Stop> {
    run(&transaction.library, &transaction.code, &program.values(counts), &mut growth(limits))
        .map_err(stop)
}

/// Cuts `witness`, which makes [`erring`] true, back to just before its first range error. Returns
/// that, and the thread that makes it unless the condition does.
pub fn range_error_in(
    witness: &mut Witness,
    program: &Program,
    condition: Option<&ConditionCode>,
    limits: &Limits,
) -> Result<(RangeError, Option<String>), Stop> {
    let caught = program.variables.as_ref().and_then(|it| it.caught).expect("errors are counted");
    let Witness { trace, counts, .. } = witness;
    trace.remaining.clear();
    let Some(step) = counts[1..].iter().position(|counts| counts.count(caught.count) > 0) else {
        let value =
            evaluate(condition.ok_or(MISTRANSLATED)?, program, &counts[counts.len() - 1], limits)?;
        return Ok((value.err().ok_or(MISTRANSLATED)?, None));
    };
    let thread = trace.steps.swap_remove(step).thread;
    trace.steps.truncate(step);
    counts.truncate(step + 1);
    let transaction = trace.hints.iter().find_map(|hint| match hint {
        ReplayHint::Change(code, changes) if changes[..] == [(caught.count, 1)] => {
            match &program[*code] {
                Operator::Stm(atomic) => Some(&atomic.transaction),
                _ => None,
            }
        }
        _ => None,
    });
    match execute(transaction.ok_or(MISTRANSLATED)?, program, &counts[step], limits)?.ending {
        Ending::RangeError(error) => Ok((error, Some(thread))),
        _ => Err(MISTRANSLATED),
    }
}
