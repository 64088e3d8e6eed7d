//! The minimal guards that may come after some placed branches: above each, every state that those
//! do not cover has one effect.
//!
//! Start from each branch's own guard. If a rival with another effect fires above it, raise the
//! guard, in each least way, until something else fires before that rival.

use rustc_hash::FxHashSet;

use super::branch::Branch;
use super::forced::Forced;
use super::index::Index;
use super::probe::Probe;
use crate::term::{Bag, Budget, Limit};

/// An extra branch: the position of the branch that fires at its guard, and the guard.
pub(super) type Extra = (usize, Bag);

/// One such question about a list.
pub(super) struct NextGuards<'a> {
    pub list: &'a [Branch],
    /// A number for each branch's effect.
    pub effects: &'a [u32],
    pub in_list: &'a Index,
    pub placed: &'a [Branch],
    pub in_placed: Index,
    /// If given, only guards below a state that it has for their effect are wanted.
    pub only: Option<&'a Forced>,
    pub probe: Probe,
    pub budget: &'a mut Budget,
}

impl NextGuards<'_> {
    pub fn find(mut self) -> Result<Vec<Extra>, Limit> {
        let mut found = Vec::new();
        for firing in 0..self.list.len() {
            self.find_above(firing, &mut found)?;
        }
        Ok(found)
    }

    /// Adds the guards at which the branch `firing` fires, and keeps only the minimal ones.
    fn find_above(&mut self, firing: usize, found: &mut Vec<Extra>) -> Result<(), Limit> {
        let own = &self.list[firing].reads;
        let mut pending = Vec::from_iter(self.is_wanted(own, firing).then(|| own.clone()));
        let mut seen = FxHashSet::default();
        while let Some(guard) = pending.pop() {
            self.budget.spend(found.len())?;
            if self.is_covered(&[&guard], firing)?
                || found.iter().any(|(_, smaller)| smaller.is_within(&guard))
            {
                continue;
            }
            if let Some(rival) = self.rival_above(&guard, firing)? {
                let mut raised = self.raised_past(rival, &guard, firing)?;
                raised.retain(|guard| self.is_wanted(guard, firing) && seen.insert(guard.clone()));
                pending.append(&mut raised);
            } else {
                found.retain(|(_, larger)| !guard.is_within(larger));
                found.push((firing, guard));
            }
        }
        Ok(())
    }

    fn is_wanted(&self, guard: &Bag, firing: usize) -> bool {
        let Some(forced) = self.only else { return true };
        let shortage = forced.get(&self.effects[firing]);
        shortage.is_some_and(|shortage| shortage.below.iter().any(|top| guard.is_within(top)))
    }

    /// Whether a placed branch, or one before `bound`, fires at the join of `guards`.
    fn is_covered(&mut self, guards: &[&Bag], bound: usize) -> Result<bool, Limit> {
        let (state, placed) = (self.probe.set(guards), self.placed);
        self.budget.spend(2 * state.len())?;
        Ok(self.in_placed.any(placed, state, placed.len(), self.budget)?.is_some()
            || self.in_list.any(self.list, state, bound, self.budget)?.is_some())
    }

    /// The last branch before `firing` that has another effect, and fires somewhere above `guard`.
    fn rival_above(&mut self, guard: &Bag, firing: usize) -> Result<Option<usize>, Limit> {
        let (list, effects) = (self.list, self.effects);
        for rival in (0..firing).rev().filter(|&rival| effects[rival] != effects[firing]) {
            if !self.is_covered(&[guard, &list[rival].reads], rival)? {
                return Ok(Some(rival));
            }
        }
        Ok(None)
    }

    /// `guard`, raised so that one placed branch, or one ally of `firing`, fires before `rival`.
    fn raised_past(&mut self, rival: usize, guard: &Bag, firing: usize) -> Result<Vec<Bag>, Limit> {
        let joined = (self.placed.len() as u64 + 1) * (guard.len() as u64 + 1);
        self.budget.spend_u64(4 * joined + rival as u64)?;
        let allies = (0..rival).filter(|&ally| self.effects[ally] == self.effects[firing]);
        let covers = self.placed.iter().chain(allies.map(|ally| &self.list[ally]));
        let raise = |cover: &Branch| {
            let lacking = cover.reads.minus(&self.list[rival].reads);
            let needed = cover.reads.iter().filter(|name| lacking.binary_search(name).is_ok());
            guard.join(&needed.copied().collect())
        };
        Ok(covers.map(raise).collect())
    }
}
