//! The exact search for guards that a minimal list needs beside the essential ones.
//!
//! When no essential branch may come next, an extra one must. Its guard can be taken minimal
//! among those that may come next, since a smaller one covers more with fewer actions. Sets of
//! extra guards are tried by size, and the best of the first size that works is the minimal form.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Branch;
use super::order::order;
use crate::term::{Bag, Budget, Limit};

/// An extra branch: the position of the branch that fires at its guard, and the guard.
type Extra = (usize, Bag);

/// Charged for each set that is stored, so that the budget bounds memory too.
const SET_COST: usize = 100;

/// The minimal form of `list`.
pub(super) fn search(
    list: &[Branch],
    effects: &[u32],
    essential: &[bool],
    budget: &mut Budget,
) -> Result<Vec<Branch>, Limit> {
    let mut level: BTreeSet<Vec<Extra>> = BTreeSet::from([Vec::new()]);
    loop {
        let (mut complete, mut stuck) = (Vec::new(), Vec::new());
        for extras in level {
            match place(list, effects, essential, &extras, budget)? {
                (placed, true) => {
                    complete.push((placed.iter().map(Branch::size).sum::<usize>(), placed))
                }
                (placed, false) => stuck.push((extras, placed)),
            }
        }
        if let Some((_, least)) = complete.into_iter().min() {
            return Ok(least);
        }
        level = BTreeSet::new();
        for (extras, placed) in stuck {
            for extra in next_guards(list, effects, &placed, budget)? {
                budget.spend(SET_COST)?;
                let mut larger = extras.clone();
                larger.insert(larger.partition_point(|known| *known < extra), extra);
                level.insert(larger);
            }
        }
        // The first unplaced branch of the list may always come next, so `level` is not empty.
        budget.spend(1)?;
    }
}

/// Places what it can of the essential and extra branches, and says whether that is all.
fn place(
    list: &[Branch],
    effects: &[u32],
    essential: &[bool],
    extras: &[Extra],
    budget: &mut Budget,
) -> Result<(Vec<Branch>, bool), Limit> {
    let mut run = |list: &[Branch], effects: &[u32], wanted: &[bool]| {
        let ordered = order(list, effects, wanted, budget)?;
        Ok((
            ordered.placed.into_iter().map(|branch| list[branch].clone()).collect(),
            ordered.complete,
        ))
    };
    if extras.is_empty() {
        return run(list, effects, essential);
    }
    // Just behind the branch that fires at its guard, an extra branch changes nothing.
    let (mut list_with, mut effects_with, mut wanted) =
        (list.to_vec(), effects.to_vec(), essential.to_vec());
    for (firing, guard) in extras.iter().rev() {
        list_with.insert(firing + 1, list[*firing].raised_to(guard.clone()));
        effects_with.insert(firing + 1, effects[*firing]);
        wanted.insert(firing + 1, true);
    }
    run(&list_with, &effects_with, &wanted)
}

/// The minimal guards that may come after `placed`: above each, every state that `placed` does
/// not cover has one effect.
fn next_guards(
    list: &[Branch],
    effects: &[u32],
    placed: &[Branch],
    budget: &mut Budget,
) -> Result<Vec<Extra>, Limit> {
    let mut is_covered = |state: &Bag, bound: usize| {
        budget.spend(2 * (placed.len() + bound) + state.len())?;
        Ok::<_, Limit>(
            placed.iter().chain(&list[..bound]).any(|branch| branch.reads.is_within(state)),
        )
    };
    let mut found: Vec<Extra> = Vec::new();
    for (firing, branch) in list.iter().enumerate() {
        let mut seen = FxHashSet::default();
        let mut pending = vec![branch.reads.clone()];
        'guards: while let Some(guard) = pending.pop() {
            if is_covered(&guard, firing)?
                || found.iter().any(|(_, smaller)| smaller.is_within(&guard))
            {
                continue;
            }
            for rival in (0..firing).filter(|&rival| effects[rival] != effects[firing]) {
                if is_covered(&guard.join(&list[rival].reads), rival)? {
                    continue;
                }
                // The rival fires above the guard. Raise the guard until something else does first.
                let allies = (0..rival)
                    .filter(|&ally| effects[ally] == effects[firing])
                    .map(|ally| &list[ally]);
                for cover in placed.iter().chain(allies) {
                    let lacking = cover.reads.minus(&list[rival].reads);
                    let needed: Bag =
                        cover.reads.iter().copied().filter(|name| lacking.contains(name)).collect();
                    let raised = guard.join(&needed);
                    if seen.insert(raised.clone()) {
                        pending.push(raised);
                    }
                }
                continue 'guards;
            }
            found.retain(|(_, larger)| !guard.is_within(larger));
            found.push((firing, guard));
        }
    }
    Ok(found)
}
