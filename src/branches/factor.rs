//! Pulling shared actions out of a list, greedily. The result has the same branches, and seeds
//! the e-graph's search for the `factored` form.

use std::collections::BTreeMap;

use super::Branch;
use crate::term::{Action, Expr, Terms};

/// Groups are nested no deeper than this, which bounds the recursion.
const MAX_DEPTH: usize = 32;

/// A tree whose branches are those of the closed list `list`.
pub fn factor(terms: &mut Terms, list: &[Branch]) -> Expr {
    let mut rows: Vec<Vec<Action>> = list.iter().map(|branch| branch.actions().collect()).collect();
    group(terms, &mut rows, MAX_DEPTH)
}

fn group(terms: &mut Terms, rows: &mut [Vec<Action>], depth: usize) -> Expr {
    let Some(first) = rows.first() else { return Expr::RETRY };
    let mut shared = first.clone();
    for row in &rows[1..] {
        shared = split(&shared, row).0;
    }
    rows.iter_mut().for_each(|row| *row = split(row, &shared).1);
    let mut alternatives = Vec::new();
    if rows.len() == 1 {
        alternatives.push(Expr::END);
    } else {
        let mut rest = rows;
        for length in runs(rest, depth > 0) {
            let (run, later) = rest.split_at_mut(length);
            alternatives.push(group(terms, run, depth.saturating_sub(1)));
            rest = later;
        }
    }
    let body = terms.alternatives(&alternatives);
    terms.prefixes(shared.into_iter(), body)
}

/// The actions of the sorted `row` that the sorted `other` has too, and the rest.
fn split(row: &[Action], other: &[Action]) -> (Vec<Action>, Vec<Action>) {
    let mut other = other.iter().peekable();
    row.iter().partition(|&action| {
        while other.next_if(|&next| next < action).is_some() {}
        other.next_if_eq(&action).is_some()
    })
}

/// Cuts the rows into runs, each as long as some action of its first row goes on appearing.
fn runs(rows: &[Vec<Action>], may_nest: bool) -> Vec<usize> {
    let mut lengths = vec![1; rows.len()];
    let mut streaks: BTreeMap<Action, usize> = BTreeMap::new();
    for (position, row) in rows.iter().enumerate().rev().filter(|_| may_nest) {
        streaks = row
            .iter()
            .map(|&action| (action, streaks.get(&action).map_or(1, |length| length + 1)))
            .collect();
        lengths[position] = streaks.values().copied().max().unwrap_or(1);
    }
    let starts = std::iter::successors(Some(0), |&start| {
        Some(start + lengths[start]).filter(|&next| next < rows.len())
    });
    starts.map(|start| lengths[start]).collect()
}
