//! Claims about transactions over variables. Their translations are decided as any expressions are,
//! and the interpreter confirms each difference before it is shown.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::laws::Unanswered;
use crate::oracle::stm::{Ending, Execution, Failure, RangeError, run};
use crate::syntax::{Diagnostic, expansion_budget, refused};
use crate::term::stm::{Effect, Statement, StatementNode, Transaction, Values};
use crate::term::{Budget, Expr, Limit, Limits, Relation, Terms, on_deep_stack};
use crate::translate::{Keep, expression, table};

/// Values at which two transactions differ, and what each does there.
#[derive(Clone, Debug)]
pub struct Difference {
    pub before: Values,
    pub executions: [Execution; 2],
}

/// The equation that `left >= right` is: `left orElse right` retries just where `left` does.
pub fn blocking_goal(
    [left, right]: [&Transaction; 2],
    limits: &Limits,
) -> Result<Result<(Terms, [Expr; 2]), Diagnostic>, Limit> {
    let either = StatementNode::OrElse(vec![left.code.clone(), right.code.clone()]);
    let either = Statement { node: either, site: left.code.site.clone() };
    on_deep_stack(|| {
        let (mut terms, mut budget) = (Terms::default(), expansion_budget(limits, 0));
        let mut translate = |code: &Statement| {
            let table = table(&left.library, code, Keep::Blocking, &mut budget);
            table
                .and_then(|table| {
                    expression(&left.library, (&table, Keep::Blocking), &mut terms, &mut budget)
                })
                .map_err(|refusal| refused(&code.site, refusal))
        };
        let goal = [translate(&either)?, translate(&left.code)?];
        Ok((terms, goal))
    })
}

/// What `transaction` does, by the interpreter.
pub fn execute(
    transaction: &Transaction,
    before: &Values,
    budget: &mut Budget,
) -> Result<Execution, Unanswered> {
    let Transaction { library, code, .. } = transaction;
    on_deep_stack(|| run(library, code, before, budget))?.map_err(|failure| match failure {
        Failure::Limit(limit) => limit.into(),
        Failure::Malformed(site) => {
            Unanswered::Internal(format!("`{}` was translated, but cannot be run", site.text()))
        }
    })
}

pub fn execution_budget(limits: &Limits) -> Budget {
    limits.work("the number of steps in the evaluation", 4)
}

/// The values that these counts stand for, once they are confirmed to refute the claim.
pub fn confirmed_difference(
    sides: [&Transaction; 2],
    relation: Relation,
    count: impl Fn(&str) -> u64,
    limits: &Limits,
) -> Result<Difference, Unanswered> {
    let (before, mut budget) = (sides[0].library.values(count), execution_budget(limits));
    let executions =
        [execute(sides[0], &before, &mut budget)?, execute(sides[1], &before, &mut budget)?];
    let retries = executions.each_ref().map(|it| matches!(it.ending, Ending::Retry(_)));
    let differ = match relation {
        Relation::Above => retries == [true, false],
        _ => executions[0].ending != executions[1].ending,
    };
    if !differ {
        let fault = format!("the translations differ at {before}, and the transactions do not");
        return Err(Unanswered::Internal(fault));
    }
    Ok(Difference { before, executions })
}

/// Some values at which `transaction` makes a range error, if there are any. Only those that it
/// touches there are given.
pub fn some_range_error(
    transaction: &Transaction,
    limits: &Limits,
) -> Result<Option<(Values, RangeError)>, Unanswered> {
    let Transaction { library, table, .. } = transaction;
    if !table.leaves().contains(&Effect::RangeError) {
        return Ok(None);
    }
    let (intervals, _) =
        table.boxes().find(|(_, effect)| **effect == Effect::RangeError).expect("it is a leaf");
    let mut before = library.values(|_| 0);
    for (cell, interval) in intervals {
        before.0[cell] = library.domain(cell).value(interval.least);
    }
    match execute(transaction, &before, &mut execution_budget(limits))? {
        Execution { ending: Ending::RangeError(error), touched } => {
            Ok(Some((before.only(|name| touched.contains(name)), error)))
        }
        _ => {
            Err(Unanswered::Internal(format!("only the translation has a range error at {before}")))
        }
    }
}

/// Shows `row` what `transaction` does for all values of the variables that matter to it. A `nat`
/// goes up to the first value from which on it makes no difference. Call it on a deep stack.
pub fn tabulate(
    transaction: &Transaction,
    limits: &Limits,
    mut row: impl FnMut(&BTreeSet<String>, &Values, Ending),
) -> Result<(), Unanswered> {
    let Transaction { library, table, .. } = transaction;
    let highest = table.tests().map(|test| (test.cell, test.count)).into_grouping_map().max();
    let last =
        |cell: &usize| library.domain(*cell).last().or(highest.get(cell).copied()).unwrap_or(0);
    let cells = table.cells();
    let rows = cells.iter().fold(1, |rows: u64, cell| rows.saturating_mul(last(cell) + 1));
    limits.states("the number of states in the table").admit(rows)?;
    let names = cells.iter().map(|&cell| library.cells[cell].written.clone()).collect();
    let (mut before, mut budget) = (library.initial_values(), execution_budget(limits));
    for counts in cells.iter().map(|cell| 0..=last(cell)).multi_cartesian_product() {
        for (&cell, count) in cells.iter().zip(counts) {
            before.0[cell] = library.domain(cell).value(count);
        }
        budget.spend(library.cells.len())?;
        row(&names, &before, execute(transaction, &before, &mut budget)?.ending);
    }
    Ok(())
}
