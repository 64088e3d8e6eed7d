//! The minimal form of a closed list: the fewest branches, then the fewest actions, then the least.

use rustc_hash::FxHashMap;

use super::Branch;
use super::extra::GuardSearch;
use super::index::Index;
use super::order::order;
use super::probe::Probe;
use crate::term::{Bag, Budget, Equality, Limit, LimitField, Limits};

/// Steps allowed for each branch on top of `max_steps`, so that length alone never spends them all.
const STEPS_PER_BRANCH: u64 = 1_000;

/// Up to this length, comparing every pair of branches is cheaper than building an index.
const MAX_SHORT: usize = 12;

/// A list that equals the input.
pub struct Minimised {
    pub list: Vec<Branch>,
    /// None if it is the minimal form. Otherwise no branch of the list can be dropped.
    pub unproved: Option<Unproved>,
}

/// How far a search for the minimal form had come when its budget ended.
#[derive(Clone, Debug)]
pub struct Unproved {
    pub limit: Limit,
    /// No equal list has fewer branches.
    pub fewest_branches: usize,
}

/// Minimises a closed list in which no branch is shadowed.
pub fn minimal_list(
    list: &[Branch],
    equality: Equality,
    limits: &Limits,
) -> Result<Minimised, Limit> {
    if list.len() <= MAX_SHORT && is_rigid(list, equality) {
        return Ok(Minimised { list: list.to_vec(), unproved: None });
    }
    let mut work = limits.work("the work of minimising", 40);
    if equality == Equality::Logs {
        return Ok(Minimised { list: least_order(list, &mut work)?, unproved: None });
    }
    let Survey { effects, essential, index } = Survey::of(list, &mut work)?;

    let limit =
        Limit::new("the search for the minimal form", limits.max_steps, LimitField::MaxSteps);
    let budget =
        Budget::of(limits.max_steps.saturating_add(STEPS_PER_BRANCH * list.len() as u64), limit);
    let mut search = GuardSearch {
        list,
        effects: &effects,
        essential: &essential,
        index: &index,
        budget,
        fewest_extras: 0,
    };
    let spent = match search.run() {
        Ok(list) => return Ok(Minimised { list, unproved: None }),
        Err(spent) => spent,
    };
    let fewest_branches = essential.iter().filter(|&&is| is).count() + search.fewest_extras;
    let kept = irredundant(list, &effects, &essential, &index, &mut work)?;
    // Sorting is a courtesy here: the list is as good without it.
    let mut budget = Budget::of(limits.max_steps / 10, spent.clone());
    let list = least_order_of(list, &effects, &kept, &mut budget)
        .unwrap_or_else(|_| kept.iter().map(|&branch| list[branch].clone()).collect());
    Ok(Minimised { list, unproved: Some(Unproved { limit: spent, fewest_branches }) })
}

/// An equal list from which no branch can be dropped, in its least order. `list` is closed, and
/// has no shadowed branch. There is no search, so it need not be the minimal form.
pub fn irredundant_list(
    mut list: Vec<Branch>,
    equality: Equality,
    budget: &mut Budget,
) -> Result<Vec<Branch>, Limit> {
    if equality == Equality::Logs {
        return least_order(&list, budget);
    }
    // In another order, other branches may be spare.
    loop {
        let Survey { effects, essential, index } = Survey::of(&list, budget)?;
        let kept = irredundant(&list, &effects, &essential, &index, budget)?;
        let sorted = least_order_of(&list, &effects, &kept, budget)?;
        if sorted == list {
            return Ok(list);
        }
        list = sorted;
    }
}

/// Whether `list`, in which no branch is shadowed, is closed, has only essential guards, and is in
/// its least order. It is then the minimal form.
pub fn is_plainly_minimal(list: &[Branch], equality: Equality, limits: &Limits) -> bool {
    let mut work = limits.work("the work of minimising", 1);
    let mut in_order = || match equality {
        Equality::Logs => least_order(list, &mut work).ok(),
        Equality::Effects => {
            let Survey { effects, essential, .. } = Survey::of(list, &mut work).ok()?;
            let all = (!essential.contains(&false)).then(|| Vec::from_iter(0..list.len()))?;
            least_order_of(list, &effects, &all, &mut work).ok()
        }
    };
    list.iter().all(|branch| branch.tail.is_none()) && in_order().is_some_and(|least| least == list)
}

/// What both ways of shortening a list need to know of it.
struct Survey {
    /// A number for each branch's effect.
    effects: Vec<u32>,
    essential: Vec<bool>,
    /// Empty if no two effects are equal.
    index: Index,
}

impl Survey {
    fn of(list: &[Branch], budget: &mut Budget) -> Result<Survey, Limit> {
        let (effects, is_unique) = number_effects(list);
        let index = if is_unique.contains(&false) { Index::of(list) } else { Index::default() };
        let (mut essential, mut probe) = (is_unique, Probe::default());
        for (branch, verdict) in essential.iter_mut().enumerate().filter(|(_, known)| !**known) {
            let guard = probe.set(&[&list[branch].reads]);
            *verdict = is_essential(list, &effects, &index, guard, branch, budget)?;
        }
        Ok(Survey { effects, essential, index })
    }
}

/// The least order of the branches at the positions `kept`, which equal the whole list.
fn least_order_of(
    list: &[Branch],
    effects: &[u32],
    kept: &[usize],
    budget: &mut Budget,
) -> Result<Vec<Branch>, Limit> {
    let (list, effects): (Vec<Branch>, Vec<u32>) =
        kept.iter().map(|&branch| (list[branch].clone(), effects[branch])).unzip();
    let sorted = order(&list, &effects, &vec![true; list.len()], budget)?;
    Ok(sorted.placed.into_iter().map(|branch| list[branch].clone()).collect())
}

/// Whether no two branches agree, so that all are essential, and no neighbours may change places.
/// Such a list is the only one of its length.
fn is_rigid(list: &[Branch], equality: Equality) -> bool {
    (1..list.len()).all(|at| {
        list[..at].iter().all(|earlier| !earlier.agrees_with(&list[at], equality))
            && !list[at - 1].may_exchange(&list[at], &list[..at - 1], equality)
    })
}

/// The least list with the same logs. A log names its guard, so every branch is essential, no two
/// are alike, and there is nothing to search for.
fn least_order(list: &[Branch], budget: &mut Budget) -> Result<Vec<Branch>, Limit> {
    let logs: Vec<u32> = (0..list.len() as u32).collect();
    let ordered = order(list, &logs, &vec![true; list.len()], budget)?;
    assert!(ordered.complete, "the first branch that is left may always come next");
    Ok(ordered.placed.into_iter().map(|branch| list[branch].clone()).collect())
}

/// Gives equal effects equal numbers, and says which branches share theirs with no other.
fn number_effects(list: &[Branch]) -> (Vec<u32>, Vec<bool>) {
    let mut numbers = FxHashMap::with_capacity_and_hasher(list.len(), Default::default());
    let effects: Vec<u32> = list
        .iter()
        .zip(0..)
        .map(|(branch, own)| *numbers.entry(branch.effect()).or_insert(own))
        .collect();
    let mut is_unique = vec![true; list.len()];
    for (branch, &first) in
        effects.iter().enumerate().filter(|&(branch, &first)| first as usize != branch)
    {
        (is_unique[branch], is_unique[first as usize]) = (false, false);
    }
    (effects, is_unique)
}

/// Whether taking any one name from the branch's guard, which `guard` holds, changes the outcome.
/// Every equivalent list has a branch on such a guard.
fn is_essential(
    list: &[Branch],
    effects: &[u32],
    index: &Index,
    guard: &Probe,
    branch: usize,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let mut below = Vec::new();
    index.search(list, guard, list.len(), budget, |other| {
        below.push(other);
        list.len()
    })?;
    below.sort_unstable();
    // The names whose removal no branch so far survives.
    let mut open: Vec<_> = list[branch].reads.counts().collect();
    for other in below {
        budget.spend(list[branch].reads.len())?;
        let spare: Bag = list[branch].reads.minus(&list[other].reads);
        let before = open.len();
        open.retain(|(name, _)| spare.binary_search(name).is_err());
        if open.len() < before && effects[other] == effects[branch] {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Drops branches until none can go. Returns the positions that stay.
fn irredundant(
    list: &[Branch],
    effects: &[u32],
    essential: &[bool],
    index: &Index,
    budget: &mut Budget,
) -> Result<Vec<usize>, Limit> {
    let mut is_kept = vec![true; list.len()];
    let mut probe = Probe::default();
    // A branch can go if, wherever it fires, the next branch to fire has its effect.
    let mut can_go = |branch: usize, is_kept: &[bool]| {
        for later in (branch + 1..list.len()).filter(|&later| is_kept[later]) {
            budget.spend(list[branch].size() + list[later].size())?;
            let mut is_harmless = effects[later] == effects[branch];
            if !is_harmless {
                index.search(
                    list,
                    probe.set(&[&list[branch].reads, &list[later].reads]),
                    later,
                    budget,
                    |cover| {
                        is_harmless |= cover != branch && is_kept[cover];
                        if is_harmless { 0 } else { later }
                    },
                )?;
            }
            if !is_harmless || list[later].shadows(&list[branch]) {
                return Ok(is_harmless);
            }
        }
        Ok::<_, Limit>(false)
    };
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for branch in (0..list.len()).rev().filter(|&branch| !essential[branch]) {
            if is_kept[branch] && can_go(branch, &is_kept)? {
                (is_kept[branch], changed) = (false, true);
            }
        }
    }
    Ok((0..list.len()).filter(|&branch| is_kept[branch]).collect())
}
