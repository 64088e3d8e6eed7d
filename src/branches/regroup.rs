//! Of the orders that exchanges reach, the one that factors best.
//!
//! Whether a branch may come next depends only on the set of those that are placed, and placing
//! more never forbids it. So the best tree on a set of branches depends only on that set and on the
//! set before it. Its first operand can be taken to be one branch, or some that share more than
//! the whole set does, and a search over those finds it. If that takes too long, the same search
//! is run on short stretches of the list.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::branch::Branch;
use super::factor::{MAX_EXACT, Row, saving};
use crate::term::Equality;

/// The operands that one search may try.
const MAX_STEPS: usize = 20_000;
/// A stretch this long can be searched whatever its branches are.
const STRETCH: usize = 7;

/// Some branches: a bit for each position in the list.
type Set = u64;
const _: () = assert!(MAX_EXACT <= Set::BITS as usize);

/// Some actions: a bit for each copy of one that several branches have. The search overlooks those
/// that find no room.
type Actions = u128;

/// `rows`, in which no branch is shadowed, in an order in which more can be shared.
pub(super) fn better_order(rows: &[Row], equality: Equality) -> Option<Vec<Row>> {
    if !(3..=MAX_EXACT).contains(&rows.len()) {
        return None;
    }
    let list = rows.iter().map(Row::branch).collect_vec();
    if !(1..list.len()).any(|at| list[at - 1].may_exchange(&list[at], &list[..at - 1], equality)) {
        return None;
    }
    let mut search = Search::new(&list, equality);
    let in_order = |order: &[usize]| order.iter().map(|&row| rows[row].clone()).collect_vec();
    let (mut order, at_first) = (Vec::from_iter(0..rows.len()), saving(rows));
    let mut most = at_first;
    let mut improve = |start: usize, end: usize| {
        let stretch = search.order(set_of(&order[..start]), set_of(&order[start..end]))?;
        if stretch != order[start..end] {
            let tried = [&order[..start], &stretch, &order[end..]].concat();
            let saved = saving(&in_order(&tried));
            if saved > most {
                (order, most) = (tried, saved);
            }
        }
        Some(())
    };
    if improve(0, rows.len()).is_none() {
        for stretch in [STRETCH, 2 * STRETCH].into_iter().filter(|&length| length < rows.len()) {
            for start in (0..rows.len() - stretch / 2).step_by(stretch / 2) {
                improve(start, rows.len().min(start + stretch));
            }
        }
    }
    (most > at_first).then(|| in_order(&order))
}

fn set_of(positions: &[usize]) -> Set {
    positions.iter().fold(0, |set, position| set | 1 << position)
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |&rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The best tree on some branches.
#[derive(Clone, Copy)]
struct Best {
    saving: u32,
    first_operand: Set,
}

struct Search {
    actions: Vec<Actions>,
    /// For each branch, some sets. It may come next once one branch of each is placed.
    awaited: Vec<Vec<Set>>,
    /// By the branches that are placed, and those of the tree.
    known: FxHashMap<(Set, Set), Best>,
    steps_left: usize,
}

impl Search {
    fn new(list: &[Branch], equality: Equality) -> Search {
        // A branch passes an earlier one if they agree, or a cover of their join comes before both.
        let awaited = |(later, branch): (usize, &Branch)| {
            let rivals = (0..later).filter(|&rival| !list[rival].agrees_with(branch, equality));
            let with_covers = |rival: usize| {
                let covers = |other: &Branch| {
                    other.tail.is_none()
                        && other.reads.is_within_join(&list[rival].reads, &branch.reads)
                };
                let set = list.iter().positions(covers).fold(1 << rival, |set, at| set | 1 << at);
                (Set::trailing_zeros(set) as usize == rival).then_some(set)
            };
            rivals.filter_map(with_covers).collect()
        };
        Search {
            actions: shared_actions(list),
            awaited: list.iter().enumerate().map(awaited).collect(),
            known: FxHashMap::default(),
            steps_left: 0,
        }
    }

    /// The best order of `set`, where it follows `placed`. None if the search takes too long.
    fn order(&mut self, mut placed: Set, set: Set) -> Option<Vec<usize>> {
        self.steps_left = MAX_STEPS;
        self.saving(placed, set)?;
        let (mut order, mut pending) = (Vec::new(), vec![set]);
        while let Some(set) = pending.pop() {
            if set.is_power_of_two() {
                order.extend(members(set));
                placed |= set;
            } else {
                let first = self.known[&(placed, set)].first_operand;
                pending.extend([set & !first, first]);
            }
        }
        Some(order)
    }

    fn may_follow(&self, placed: Set, branch: usize) -> bool {
        self.awaited[branch].iter().all(|awaited| awaited & placed != 0)
    }

    /// The prefixes that the best tree on `set` saves. It recurses once for each branch.
    fn saving(&mut self, placed: Set, set: Set) -> Option<u32> {
        if set.is_power_of_two() {
            return Some(0);
        } else if let Some(best) = self.known.get(&(placed, set)) {
            return Some(best.saving);
        }
        let common = members(set).fold(Actions::MAX, |all, branch| all & self.actions[branch]);
        let mut best: Option<Best> = None;
        // Of equal trees the first wins, which keeps branches near their places.
        for first in self.first_operands(placed, set, common)? {
            let inside = self.saving(placed, first)? + self.saving(placed | first, set & !first)?;
            let saving = common.count_ones() + inside;
            if best.is_none_or(|best| saving > best.saving) {
                best = Some(Best { saving, first_operand: first });
            }
        }
        let best = best.expect("some branch of the set may come next");
        self.known.insert((placed, set), best);
        Some(best.saving)
    }

    /// The parts of `set` that may come next, and are one branch or share more than `common`.
    fn first_operands(&mut self, placed: Set, set: Set, common: Actions) -> Option<Vec<Set>> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(0, Actions::MAX)];
        while let Some((part, shared)) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            found.extend((part != 0).then_some(part));
            let start = pending.len();
            for branch in members(set & !part) {
                let (larger, shared) = (part | 1 << branch, shared & self.actions[branch]);
                if (part == 0 || shared != common)
                    && self.may_follow(placed | part, branch)
                    && (part == 0 || seen.insert(larger))
                {
                    pending.push((larger, shared));
                }
            }
            pending[start..].reverse();
        }
        Some(found)
    }
}

fn shared_actions(list: &[Branch]) -> Vec<Actions> {
    let mut copies = Vec::new();
    for (position, branch) in list.iter().enumerate() {
        for (count, action) in branch.actions().dedup_with_count() {
            copies.extend((0..count).map(|copy| ((copy, action), position)));
        }
    }
    copies.sort_unstable();
    let shared = copies.chunk_by(|a, b| a.0 == b.0).filter(|holders| holders.len() > 1);
    let mut actions = vec![0; list.len()];
    for (holders, bit) in shared.zip(0..Actions::BITS) {
        holders.iter().for_each(|&(_, position)| actions[position] |= 1 << bit);
    }
    actions
}
