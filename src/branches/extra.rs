//! The exact search for guards that a minimal list needs beside the essential ones.
//!
//! When no essential branch may come next, an extra one must. Its guard can be taken minimal
//! among those that may come next, since a smaller one covers more with fewer actions. The number
//! of extra guards is raised from a lower bound until some set of them places everything.

use rustc_hash::FxHashSet;

use super::Branch;
use super::forced::{Forced, Obstacles, Shortage};
use super::index::Index;
use super::intervals::{Interval, disjoint_intervals};
use super::next_guards::{Extra, NextGuards};
use super::order::order;
use super::probe::Probe;
use crate::term::{Budget, Limit};

/// Charged for each set that is stored, so that the budget bounds memory too.
const SET_COST: usize = 100;

/// A list to minimise, in which no branch is shadowed.
pub(super) struct GuardSearch<'a> {
    pub list: &'a [Branch],
    /// A number for each branch's effect.
    pub effects: &'a [u32],
    pub essential: &'a [bool],
    /// On all of `list`, unless every branch is essential: it is not needed then.
    pub index: &'a Index,
    pub budget: Budget,
    /// Every smaller number of extra guards has been ruled out.
    pub fewest_extras: usize,
}

impl GuardSearch<'_> {
    /// The minimal form.
    pub fn run(&mut self) -> Result<Vec<Branch>, Limit> {
        if let (placed, true) = self.place(&[])? {
            return Ok(placed);
        }
        self.fewest_extras = 1;
        let obstacles =
            Obstacles::of(self.list, self.index, self.effects, self.essential, &mut self.budget)?;
        let mut intervals = Vec::new();
        // The list's own inessential guards are a set that works, so this ends.
        loop {
            if let Some(least) = self.least_with(self.fewest_extras, &obstacles, &intervals)? {
                return Ok(least);
            }
            self.fewest_extras += 1;
            // They take quadratic time to find, and are of use only from here on.
            if self.fewest_extras == 2 {
                let GuardSearch { list, index, effects, essential, .. } = *self;
                intervals = disjoint_intervals(list, index, effects, essential, &mut self.budget)?;
            }
        }
    }

    /// The least list with `allowed` extra guards, given that there is none with fewer.
    fn least_with(
        &mut self,
        allowed: usize,
        obstacles: &Obstacles,
        intervals: &[Interval],
    ) -> Result<Option<Vec<Branch>>, Limit> {
        let list = self.list;
        let size = |(firing, guard): &Extra| {
            list[*firing].size() + 2 * (guard.len() - list[*firing].reads.len())
        };
        let mut best: Option<(usize, Vec<Branch>)> = None;
        let (mut seen, mut pending) = (FxHashSet::default(), vec![Vec::new()]);
        while let Some(extras) = pending.pop() {
            let forced = self.forced(&extras, obstacles, intervals)?;
            let fewest = extras.len() + forced.values().map(|it| it.guards).sum::<usize>();
            let actions: usize = extras.iter().map(size).sum();
            if fewest > allowed
                || best
                    .as_ref()
                    .is_some_and(|(fewest, _)| actions + self.fewest_actions(&forced) > *fewest)
            {
                continue;
            }
            let (placed, is_complete) = self.place(&extras)?;
            if is_complete {
                best = best.into_iter().chain([(actions, placed)]).min();
            } else if extras.len() < allowed {
                // With none to spare, each further guard must be one that a forced effect needs.
                let mut next = self.next_guards(&placed, (fewest == allowed).then_some(&forced))?;
                next.sort_by_key(|extra| std::cmp::Reverse(size(extra)));
                for extra in next {
                    self.budget.spend(SET_COST)?;
                    let mut larger = extras.clone();
                    larger.insert(larger.partition_point(|known| *known < extra), extra);
                    pending.extend(seen.insert(larger.clone()).then_some(larger));
                }
            }
        }
        Ok(best.map(|(_, least)| least))
    }

    /// What is needed beside `extras`: for each effect, the greater of the two lower bounds.
    fn forced(
        &mut self,
        extras: &[Extra],
        obstacles: &Obstacles,
        intervals: &[Interval],
    ) -> Result<Forced, Limit> {
        let effects = self.effects;
        let extras = extras.iter().map(|(firing, guard)| (effects[*firing], guard));
        self.budget.spend(intervals.len() * (1 + extras.len()))?;
        let mut empty = Forced::new();
        for interval in intervals {
            if !extras.clone().any(|(effect, guard)| interval.holds(effect, guard)) {
                let shortage: &mut Shortage = empty.entry(interval.effect).or_default();
                shortage.guards += 1;
                shortage.below.push(interval.most.clone());
                shortage.actions += interval.actions;
            }
        }
        let mut forced = obstacles.forced(self.list, extras, &mut self.budget)?;
        forced.append(&mut empty);
        Ok(forced)
    }

    /// A lower bound on the actions of the guards that `forced` still needs.
    fn fewest_actions(&self, forced: &Forced) -> usize {
        let with_effect = |effect: u32| {
            (0..self.list.len()).filter(move |&branch| self.effects[branch] == effect)
        };
        let size =
            |branch: usize| self.list[branch].size() + 2 * usize::from(self.essential[branch]);
        let of_effect = |(&effect, shortage): (&u32, &Shortage)| {
            let least = with_effect(effect).map(size).min().unwrap_or(0);
            shortage.actions.max(shortage.guards * least)
        };
        forced.iter().map(of_effect).sum()
    }

    /// Places what it can of the essential and extra branches, and says whether that is all.
    fn place(&mut self, extras: &[Extra]) -> Result<(Vec<Branch>, bool), Limit> {
        let mut run = |list: &[Branch], effects: &[u32], wanted: &[bool]| {
            let ordered = order(list, effects, wanted, &mut self.budget)?;
            Ok((
                ordered.placed.into_iter().map(|branch| list[branch].clone()).collect(),
                ordered.complete,
            ))
        };
        if extras.is_empty() {
            return run(self.list, self.effects, self.essential);
        }
        // Just behind the branch that fires at its guard, an extra branch changes nothing.
        let (mut list, mut effects, mut wanted) =
            (self.list.to_vec(), self.effects.to_vec(), self.essential.to_vec());
        for (firing, guard) in extras.iter().rev() {
            list.insert(firing + 1, self.list[*firing].raised_to(guard.clone()));
            effects.insert(firing + 1, self.effects[*firing]);
            wanted.insert(firing + 1, true);
        }
        run(&list, &effects, &wanted)
    }

    /// The minimal guards that may come after `placed`. With `only`, those below a state that it
    /// gives for their effect.
    fn next_guards(
        &mut self,
        placed: &[Branch],
        only: Option<&Forced>,
    ) -> Result<Vec<Extra>, Limit> {
        let next = NextGuards {
            list: self.list,
            effects: self.effects,
            in_list: self.index,
            placed,
            in_placed: Index::of(placed),
            only,
            probe: Probe::default(),
            budget: &mut self.budget,
        };
        next.find()
    }
}
