//! The tree with the fewest nodes that has a given list of branches.
//!
//! Every such tree has the same leaves and as many `orElse`s, so only prefixes can be saved. What
//! all the branches of a part share is best taken out in front of it, which saves it once at each
//! `orElse` inside. So the best tree on a range of the list is the best split into two ranges, and
//! a table of ranges finds it. A list that is too long for the table is first cut greedily.

use std::collections::BTreeMap;
use std::ops::Range;

use super::branch::Branch;
use crate::term::{Action, Expr, Name, Node, Terms};

/// The longest list that is factored exactly, which takes cubic time.
pub(super) const MAX_EXACT: usize = 48;
/// Greedy groups are nested no deeper than this. With [`MAX_EXACT`], that bounds the recursion.
const MAX_DEPTH: usize = 32;

/// A branch, with its actions in the order in which they are to be written.
#[derive(Clone, Debug)]
pub struct Row {
    written: Vec<Action>,
    sorted: Vec<Action>,
    tail: Option<Name>,
}

impl Row {
    /// The branch in printed order.
    pub fn of(branch: &Branch) -> Row {
        Row::new(branch.actions().collect(), branch.tail)
    }

    fn new(written: Vec<Action>, tail: Option<Name>) -> Row {
        let mut sorted = written.clone();
        sorted.sort_unstable();
        Row { written, sorted, tail }
    }

    /// The branches of `root`, as its author wrote them.
    pub(super) fn all_of(terms: &Terms, root: Expr) -> Vec<Row> {
        let (mut rows, mut path, mut pending) = (Vec::new(), Vec::new(), vec![(root, 0)]);
        while let Some((expr, depth)) = pending.pop() {
            path.truncate(depth);
            match terms[expr] {
                Node::End | Node::Var(_) => rows.push(Row::new(path.clone(), terms[expr].name())),
                Node::Prefix(action, _) => path.push(action),
                Node::Retry | Node::OrElse(..) => {}
            }
            pending.extend(terms[expr].children().rev().map(|child| (child, path.len())));
        }
        rows
    }

    pub(super) fn branch(&self) -> Branch {
        let first_write = self.sorted.partition_point(|action| matches!(action, Action::Rd(_)));
        let names = |actions: &[Action]| actions.iter().map(|action| action.name()).collect();
        let (reads, writes) = self.sorted.split_at(first_write);
        Branch { reads: names(reads), writes: names(writes), tail: self.tail }
    }

    /// Takes out the first uses of the sorted actions `shared`, and returns them as written.
    fn take(&mut self, shared: &[Action]) -> Vec<Action> {
        let mut used = vec![0; shared.len()];
        let is_shared = |action: &mut Action| {
            let first = shared.partition_point(|other| other < action);
            let is_left = first < shared.len() && shared.get(first + used[first]) == Some(action);
            if is_left {
                used[first] += 1;
            }
            is_left
        };
        let taken = self.written.extract_if(.., is_shared).collect();
        *self = Row::new(std::mem::take(&mut self.written), self.tail);
        taken
    }
}

/// A tree whose branches are `rows`.
pub fn factor(terms: &mut Terms, mut rows: Vec<Row>) -> Expr {
    if rows.is_empty() { Expr::RETRY } else { group(terms, &mut rows, MAX_DEPTH) }
}

/// How many prefixes [`factor`] saves on a list that is short, and not empty.
pub(super) fn saving(rows: &[Row]) -> usize {
    Ranges::of(rows).entry(0..rows.len()).saving
}

fn group(terms: &mut Terms, rows: &mut [Row], depth: usize) -> Expr {
    if let [row] = rows {
        let tail = row.tail.map_or(Expr::END, |variable| terms.add(Node::Var(variable)));
        return terms.prefixes(row.written.iter().copied(), tail);
    }
    let mut shared = rows[0].sorted.clone();
    rows[1..].iter().for_each(|row| keep_shared(&mut shared, row));
    let in_front = rows[0].take(&shared);
    rows[1..].iter_mut().for_each(|row| drop(row.take(&shared)));
    let runs = if rows.len() <= MAX_EXACT {
        Ranges::of(rows).runs()
    } else {
        greedy_runs(rows, depth > 0)
    };
    let alternatives: Vec<Expr> =
        runs.into_iter().map(|run| group(terms, &mut rows[run], depth.saturating_sub(1))).collect();
    let body = terms.alternatives(&alternatives);
    terms.prefixes(in_front.into_iter(), body)
}

/// Keeps those of the sorted `actions` that `row` has too.
fn keep_shared(actions: &mut Vec<Action>, row: &Row) {
    let mut others = row.sorted.iter().peekable();
    actions.retain(|action| {
        while others.next_if(|&other| other < action).is_some() {}
        others.next_if_eq(&action).is_some()
    });
}

/// The best tree on one range of the list.
#[derive(Clone, Copy, Default)]
struct Best {
    /// How many actions all its branches share.
    shared: usize,
    saving: usize,
    /// Where its second operand starts.
    split: usize,
}

/// The best tree on each range.
struct Ranges {
    length: usize,
    table: Vec<Best>,
}

impl Ranges {
    fn of(rows: &[Row]) -> Ranges {
        let length = rows.len();
        let mut ranges = Ranges { length, table: vec![Best::default(); length * length] };
        for start in (0..length).rev() {
            let mut shared = rows[start].sorted.clone();
            for end in start + 2..=length {
                keep_shared(&mut shared, &rows[end - 1]);
                let inside =
                    |split| ranges.entry(start..split).saving + ranges.entry(split..end).saving;
                // Of equal splits this is the earliest, which nests to the right.
                let splits = (start + 1..end).rev();
                let split = splits.max_by_key(|&split| inside(split)).expect("two branches");
                let best =
                    Best { shared: shared.len(), saving: shared.len() + inside(split), split };
                ranges.table[start * length + end - 1] = best;
            }
        }
        ranges
    }

    fn entry(&self, range: Range<usize>) -> Best {
        self.table[range.start * self.length + range.end - 1]
    }

    /// The alternatives of the best tree, on a list whose branches have nothing all in common.
    fn runs(&self) -> Vec<Range<usize>> {
        let (mut runs, mut pending) = (Vec::new(), Vec::from_iter(Some(0..self.length)));
        while let Some(range) = pending.pop() {
            let Best { shared, split, .. } = self.entry(range.clone());
            if range.len() == 1 || shared > 0 {
                runs.push(range);
            } else {
                pending.extend([split..range.end, range.start..split]);
            }
        }
        runs
    }
}

/// Cuts the rows into runs, each as long as some action of its first row goes on appearing.
fn greedy_runs(rows: &[Row], may_nest: bool) -> Vec<Range<usize>> {
    let mut lengths = vec![1; rows.len()];
    let mut streaks: BTreeMap<Action, usize> = BTreeMap::new();
    for (position, row) in rows.iter().enumerate().rev().filter(|_| may_nest) {
        let longer = |&action| (action, streaks.get(&action).map_or(1, |length| length + 1));
        streaks = row.sorted.iter().map(longer).collect();
        lengths[position] = streaks.values().copied().max().unwrap_or(1);
    }
    let run_from = |start: usize| Some(start..start + lengths.get(start)?);
    std::iter::successors(run_from(0), |run| run_from(run.end)).collect()
}
