//! A table as an expression of the calculus: one branch for each box.
//!
//! A branch reads its box's lower corner, and writes that back plus the effect. No guard exceeds a
//! range, so a state outside the ranges acts as the nearest one inside. Hence two translations are
//! equal just when their transactions are.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use itertools::Itertools;

use super::ordered::ordered;
use super::{Keep, Refusal};
use crate::term::stm::{Effect, Library, Table, Value};
use crate::term::{Action, Budget, Expr, Terms};

/// Up to so many boxes stay in the order in which the code tests them, so that the proof of an
/// equality is the kernel's to check, and does not rest on the ordering.
const MAX_UNORDERED: u64 = 500;

/// The names that say how a transaction ended, where its effect does not. A retry needs one, since
/// an expression that commits in a state also commits in every larger one.
struct Markers {
    blocked: String,
    error: String,
    /// The start of each result's name.
    result: String,
}

impl Markers {
    fn new(library: &Library) -> Markers {
        let unused = |stem: &str| {
            let mut stem = stem.to_owned();
            while library.cells.iter().any(|cell| cell.spelling.starts_with(&stem)) {
                stem.insert(0, '_');
            }
            stem
        };
        Markers { blocked: unused("blocked"), error: unused("error"), result: unused("result_") }
    }

    fn of(&self, effect: &Effect) -> Option<String> {
        let stem = &self.result;
        Some(match effect {
            Effect::Blocked => self.blocked.clone(),
            Effect::RangeError => self.error.clone(),
            Effect::Commit { result, .. } => match result.as_ref()? {
                Value::Number(number @ 0..) => format!("{stem}{number}"),
                Value::Number(number) => format!("{stem}minus_{}", number.unsigned_abs()),
                other => format!("{stem}is_{other}"),
            },
        })
    }
}

/// The expression of `table`, in `terms`. Where only blocking is kept, a range error is no retry.
pub fn expression(
    library: &Library,
    (table, keep): (&Table, Keep),
    terms: &mut Terms,
    budget: &mut Budget,
) -> Result<Expr, Refusal> {
    let (markers, mut branches) = (Markers::new(library), Vec::new());
    let count = table.box_count();
    let ordered = (count > MAX_UNORDERED).then(|| ordered(table)).flatten();
    let ordered = ordered.filter(|ordered| ordered.box_count() / 2 <= count);
    for (intervals, effect) in ordered.as_ref().unwrap_or(table).boxes() {
        let reads: BTreeMap<usize, u64> =
            intervals.iter().map(|(&cell, it)| (cell, it.least)).collect();
        let mut writes = reads.clone();
        if let Effect::Commit { changes, .. } = effect {
            for &(cell, change) in changes {
                let count = writes.entry(cell).or_default();
                *count = count.strict_add_signed(change);
            }
        }
        let size = reads.values().chain(writes.values()).map(|&count| count.max(1)).sum::<u64>();
        budget
            .spend_u64(1 + size)
            .map_err(|limit| Refusal::Limit(limit, tested(library, table)))?;
        let mut actions = Vec::new();
        for (verb, counts) in [(Action::Rd as fn(_) -> _, reads), (Action::Wt, writes)] {
            for (cell, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
                let name = terms.names.intern(&library.cells[cell].spelling);
                actions.extend(repeat_n(verb(name), count as usize));
            }
        }
        let marker =
            markers.of(effect).filter(|_| keep != Keep::Blocking || *effect == Effect::Blocked);
        actions.extend(marker.map(|marker| Action::Wt(terms.names.intern(&marker))));
        branches.push(terms.prefixes(actions.into_iter(), Expr::END));
    }
    Ok(terms.alternatives(&branches))
}

/// The variables that `table` tests or changes, those with the greatest counts first.
fn tested(library: &Library, table: &Table) -> Vec<String> {
    let by_count = table.tests().sorted_by_key(|test| !test.count).map(|test| test.cell);
    let variables = by_count.chain(table.cells()).map(|cell| library.cells[cell].variable).unique();
    variables.map(|variable| library.variables[variable].name.clone()).collect()
}
