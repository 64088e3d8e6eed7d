//! Whether a list is shortest. No step depends on this: it is a further fact about a goal.
//!
//! A guard is *essential* if, with any one of its names taken away, the list retries or has
//! another effect. Every equal list needs a branch on each such guard. So if all guards are
//! essential, none has fewer branches or fewer actions. `proofs/Essential.v` proves that.

use rustc_hash::FxHashMap;

use crate::term::{Action, Budget, Equality, Expr, Limit, Name, Node, Terms};

/// A branch of a list. Its reads are sorted.
struct Row {
    reads: Vec<Name>,
    writes: Vec<Name>,
}

/// Whether `side` is written as a closed list, with no branch shadowed and every guard essential.
/// Under `===` every guard is, since a log names its guard.
pub fn is_shortest(
    terms: &Terms,
    side: Expr,
    equality: Equality,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let Some(rows) = rows(terms, side, budget)? else { return Ok(false) };
    // A guard that is within another has its first name in the other.
    let mut by_first_name: FxHashMap<Option<Name>, Vec<usize>> = FxHashMap::default();
    for (position, row) in rows.iter().enumerate() {
        by_first_name.entry(row.reads.first().copied()).or_default().push(position);
    }
    for (position, row) in rows.iter().enumerate() {
        let names = || row.reads.chunk_by(Name::eq).map(|run| run[0]);
        let mut within = Vec::new();
        for &other in
            names().map(Some).chain([None]).filter_map(|first| by_first_name.get(&first)).flatten()
        {
            budget.spend(1 + rows[other].reads.len())?;
            within.extend(is_within(&rows[other].reads, &row.reads).then_some(other));
        }
        within.sort_unstable();
        if within[0] < position {
            return Ok(false);
        }
        for name in names().filter(|_| equality == Equality::Effects) {
            budget.spend(within.len())?;
            let fires_without = |other: &&Row| count(&other.reads, name) < count(&row.reads, name);
            if let Some(firing) = within.iter().map(|&other| &rows[other]).find(fires_without) {
                budget.spend(row.reads.len() + row.writes.len() + firing.writes.len())?;
                if sum(&row.writes, &firing.reads) == sum(&firing.writes, &row.reads) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

/// The branches of `retry`, or of chains that end in `end` and are nested to the right.
fn rows(terms: &Terms, side: Expr, budget: &mut Budget) -> Result<Option<Vec<Row>>, Limit> {
    let (mut rows, mut rest) = (Vec::new(), Some(side).filter(|&side| side != Expr::RETRY));
    while let Some(list) = rest {
        let mut chain;
        (chain, rest) = match terms[list] {
            Node::OrElse(first, later) => (first, Some(later)),
            _ => (list, None),
        };
        let mut row = Row { reads: Vec::new(), writes: Vec::new() };
        while chain != Expr::END {
            budget.spend(1)?;
            chain = match terms[chain] {
                Node::Prefix(Action::Rd(name), body) => {
                    row.reads.push(name);
                    body
                }
                Node::Prefix(Action::Wt(name), body) => {
                    row.writes.push(name);
                    body
                }
                _ => return Ok(None),
            };
        }
        row.reads.sort_unstable();
        rows.push(row);
    }
    Ok(Some(rows))
}

fn count(bag: &[Name], name: Name) -> usize {
    bag.partition_point(|&other| other <= name) - bag.partition_point(|&other| other < name)
}

fn is_within(small: &[Name], large: &[Name]) -> bool {
    small.chunk_by(Name::eq).all(|run| run.len() <= count(large, run[0]))
}

fn sum(a: &[Name], b: &[Name]) -> Vec<Name> {
    let mut both = [a, b].concat();
    both.sort_unstable();
    both
}
