//! Deciding whether two lists are equal, with evidence either way.
//!
//! Each list is padded with the branches that only the other has, each just after the first
//! branch that shadows it. The padded lists then hold the same branches, and one is sorted into
//! the other by exchanging neighbours. Take two that must change places. If nothing before them
//! covers the join of their guards, then in that state one fires in the first list and the other
//! in the second. So either their effects are equal and the exchange is sound, or the join is a
//! counterexample. Every counterexample lies above such a join, or above a guard that the other
//! list does not shadow: the least of those is a smallest one. Different branches have different
//! logs, so under `===` every such join is a counterexample.

use rustc_hash::FxHashMap;

use super::Branch;
use super::covers::Covers;
use super::index::Index;
use super::probe::Probe;
use crate::term::{Bag, Budget, Equality, Limit};

/// Charged for each exchange that is recorded, so that the budget bounds the certificate too.
const EXCHANGE_COST: usize = 64;

/// A state in which two lists differ, for some values of their variables.
#[derive(Clone, Debug)]
pub struct Difference {
    pub state: Bag,
    /// The branches that fire there: one from each list, or one alone if the other list retries.
    pub firing: Vec<Branch>,
    /// False if the budget ended before smaller states were ruled out.
    pub smallest: bool,
}

/// A list with shadowed branches added.
pub(super) struct Padded {
    pub list: Vec<Branch>,
    /// For each added branch in order: its position, and where its shadow is in the original.
    pub added: Vec<(usize, u32)>,
}

/// How one list becomes the other: pad it, exchange neighbours, and take the other's padding away.
pub(super) struct Alignment {
    pub padded: [Padded; 2],
    pub moves: Vec<(u32, u32)>,
}

/// Compares two lists in which no branch is shadowed.
pub(super) fn align(
    left: &[Branch],
    right: &[Branch],
    equality: Equality,
    budget: &mut Budget,
) -> Result<Result<Alignment, Difference>, Limit> {
    let mut least = None;
    match (attempt(left, right, equality, &mut least, budget), least) {
        (outcome, Some(difference)) => {
            Ok(Err(Difference { smallest: outcome.is_ok(), ..difference }))
        }
        (outcome, None) => outcome.map(Ok),
    }
}

/// Goes on past a difference, to find the least. The alignment is then of no use.
fn attempt(
    left: &[Branch],
    right: &[Branch],
    equality: Equality,
    least: &mut Option<Difference>,
    budget: &mut Budget,
) -> Result<Alignment, Limit> {
    let positions: FxHashMap<&Branch, usize> = left.iter().zip(0..).collect();
    let twins: Vec<Option<usize>> =
        right.iter().map(|branch| positions.get(branch).copied()).collect();
    drop(positions);
    let mut is_shared = vec![false; left.len()];
    twins.iter().flatten().for_each(|&twin| is_shared[twin] = true);

    // A branch is known by its position in `left`, or else by `left.len()` plus that in `right`.
    let right_ids: Vec<usize> =
        twins.iter().zip(left.len()..).map(|(twin, own)| twin.unwrap_or(own)).collect();
    let only_right = right
        .iter()
        .zip(&right_ids)
        .filter(|&(_, &id)| id >= left.len())
        .map(|(branch, &id)| (branch, id));
    let only_left = left.iter().zip(0..).filter(|&(_, id)| !is_shared[id]);
    let (from, from_ids) = pad(left, 0..left.len(), only_right.collect(), least, budget)?;
    let (to, to_ids) = pad(right, right_ids.iter().copied(), only_left.collect(), least, budget)?;

    let mut in_from = vec![None; left.len() + right.len()];
    from_ids.iter().zip(0..).for_each(|(&id, position)| in_from[id] = Some(position));
    let target: Vec<usize> = to_ids.iter().filter_map(|&id| in_from[id]).collect();
    let moves = sort(&from.list, &target, equality, least, budget)?;
    Ok(Alignment { padded: [from, to], moves })
}

/// Adds `others` to `list`, and returns the ids of the result. One that `list` does not shadow
/// is a difference.
fn pad(
    list: &[Branch],
    ids: impl Iterator<Item = usize>,
    others: Vec<(&Branch, usize)>,
    least: &mut Option<Difference>,
    budget: &mut Budget,
) -> Result<(Padded, Vec<usize>), Limit> {
    let index = if others.is_empty() { Index::default() } else { Index::of(list) };
    let mut probe = Probe::default();
    let mut shadowed = Vec::new();
    for (branch, id) in others {
        match index.first(list, probe.set_branch(branch), budget)? {
            Some(shadow) => shadowed.push((shadow, branch, id)),
            None => record(least, branch.reads.clone(), &[branch]),
        }
    }
    shadowed.sort_by_key(|&(shadow, ..)| shadow);
    let mut shadowed = shadowed.into_iter().peekable();
    let (mut padded, mut padded_ids) = (Padded { list: Vec::new(), added: Vec::new() }, Vec::new());
    for (position, (branch, id)) in list.iter().zip(ids).enumerate() {
        padded.list.push(branch.clone());
        padded_ids.push(id);
        while let Some((_, branch, id)) = shadowed.next_if(|&(shadow, ..)| shadow == position) {
            padded.added.push((padded.list.len(), position as u32));
            padded.list.push(branch.clone());
            padded_ids.push(id);
        }
    }
    Ok((padded, padded_ids))
}

/// Keeps the earlier of two states of one size. Unshadowed guards are recorded first, and must
/// win ties: [`sort`] does not know that they cover joins.
fn record(least: &mut Option<Difference>, state: Bag, firing: &[&Branch]) {
    if least.as_ref().is_none_or(|known| state.len() < known.state.len()) {
        *least = Some(Difference {
            state,
            firing: firing.iter().copied().cloned().collect(),
            smallest: true,
        });
    }
}

/// Brings the branches of `list` to the front in the order `target`.
fn sort(
    list: &[Branch],
    target: &[usize],
    equality: Equality,
    least: &mut Option<Difference>,
    budget: &mut Budget,
) -> Result<Vec<(u32, u32)>, Limit> {
    let mut moves = Vec::new();
    if target.iter().copied().eq(0..target.len()) {
        return Ok(moves);
    }
    let mut covers = Covers::new(list);
    let mut order: Vec<usize> = (0..list.len()).collect();
    let mut place = order.clone();
    for (goal, &mover) in target.iter().enumerate() {
        for position in (goal..place[mover]).rev() {
            let passed = order[position];
            let (first, second) = (&list[passed], &list[mover]);
            budget.spend(
                first.size() + second.size() + if least.is_none() { EXCHANGE_COST } else { 1 },
            )?;
            let too_large = least.as_ref().is_some_and(|known| {
                first.reads.len().max(second.reads.len()) >= known.state.len()
            });
            let hint = if too_large || first.agrees_with(second, equality) {
                Some(position)
            } else {
                covers.find(passed, mover, budget)?.map(|cover| place[cover])
            };
            match hint {
                Some(hint) if least.is_none() => moves.push((position as u32, hint as u32)),
                Some(_) => {}
                None => record(least, first.reads.join(&second.reads), &[first, second]),
            }
            order.swap(position, position + 1);
            place.swap(passed, mover);
        }
        covers.place(mover);
    }
    Ok(moves)
}
