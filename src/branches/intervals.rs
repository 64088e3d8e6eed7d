//! A lower bound on the extra guards of one effect: intervals of guards, each of which needs its own.
//!
//! Take a state with effect e. In any equal list, the guard that fires there is within it. If the
//! state less one copy of a name has another outcome, that guard has all the state's copies of the
//! name, or else it would fire there too. So the guard lies in an interval. An interval that holds
//! no essential guard of e needs an extra one, and disjoint intervals need different ones.

use super::Branch;
use super::index::Index;
use super::probe::Probe;
use crate::term::{Bag, Budget, Limit};

/// Every equal list has a branch with this effect, on a guard from `least` to `most`.
pub(super) struct Interval {
    pub effect: u32,
    least: Bag,
    pub most: Bag,
    /// That branch has at least so many actions.
    pub actions: usize,
}

impl Interval {
    pub fn holds(&self, effect: u32, guard: &Bag) -> bool {
        effect == self.effect && self.least.is_within(guard) && guard.is_within(&self.most)
    }

    fn meets(&self, other: &Interval) -> bool {
        self.effect == other.effect
            && self.least.is_within(&other.most)
            && other.least.is_within(&self.most)
    }
}

/// Disjoint intervals that hold no essential guard. They are looked for where an inessential branch
/// keeps a later one from firing.
pub(super) fn disjoint_intervals(
    list: &[Branch],
    index: &Index,
    effects: &[u32],
    essential: &[bool],
    budget: &mut Budget,
) -> Result<Vec<Interval>, Limit> {
    let mut probe = Probe::default();
    let mut firing_at = |state: &Bag, budget: &mut Budget| {
        budget.spend(2 * state.len())?;
        index.first(list, probe.set(&[state]), budget)
    };
    let mut found = Vec::new();
    for (position, branch) in list.iter().enumerate().filter(|&(at, _)| !essential[at]) {
        let effect = effects[position];
        for rival in (position + 1..list.len()).filter(|&rival| effects[rival] != effect) {
            let most = branch.reads.join(&list[rival].reads);
            if firing_at(&most, budget)? != Some(position) {
                continue;
            }
            // The branch itself still fires without a name that it does not read.
            let mut needed = Vec::new();
            for (name, count) in branch.reads.counts() {
                let without = firing_at(&most.minus(&Bag::of(&[name])), budget)?;
                if without.is_none_or(|other| effects[other] != effect) {
                    needed.extend(std::iter::repeat_n(name, count as usize));
                }
            }
            let actions =
                (2 * needed.len() + branch.writes.len()).saturating_sub(branch.reads.len());
            let interval = Interval { effect, least: Bag::of(&needed), most, actions };
            budget.spend(list.len())?;
            let serves = |at: usize| essential[at] && interval.holds(effects[at], &list[at].reads);
            if !(0..list.len()).any(serves) {
                found.push(interval);
            }
        }
    }
    found.sort_by_key(|interval| interval.most.len() - interval.least.len());
    let mut disjoint: Vec<Interval> = Vec::new();
    for interval in found {
        budget.spend(disjoint.len())?;
        if !disjoint.iter().any(|other| other.meets(&interval)) {
            disjoint.push(interval);
        }
    }
    Ok(disjoint)
}
