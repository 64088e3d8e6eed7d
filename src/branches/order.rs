//! The least order in which chosen branches of a list can stand.
//!
//! A branch may come next if it can be exchanged with every unplaced branch before it. Placing
//! one never stops another from coming next, so always taking the least gives the least order.
//! Each branch watches its nearest blocker, and the cost follows the pairs that change places.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Branch;
use super::covers::Covers;
use crate::term::{Budget, Limit};

/// Charged for each pair that changes places, which the certificate must then record.
const PASS_COST: usize = 16;
const NONE: u32 = u32::MAX;

/// What [`order`] could place.
pub(super) struct Ordered {
    /// Positions in the list, in their new order.
    pub placed: Vec<usize>,
    /// Whether they are equal to the whole list.
    pub complete: bool,
}

/// Places the `wanted` branches of a closed list. `effects` numbers the branches' effects.
pub(super) fn order(
    list: &[Branch],
    effects: &[u32],
    wanted: &[bool],
    budget: &mut Budget,
) -> Result<Ordered, Limit> {
    budget.spend(PASS_COST * list.len())?;
    let before: Vec<u32> =
        (0..list.len() as u32).map(|position| position.wrapping_sub(1)).collect();
    let mut placing = Placing {
        list,
        effects,
        covers: Covers::new(list),
        is_gone: vec![false; list.len()],
        before,
        first_watcher: vec![NONE; list.len()],
        next_watcher: vec![NONE; list.len()],
        ready: BinaryHeap::new(),
    };
    for branch in (0..list.len()).filter(|&branch| wanted[branch]) {
        let nearest = placing.remaining_before(branch);
        placing.advance(branch, nearest, budget)?;
    }
    let mut placed = Vec::new();
    while let Some(Reverse((_, branch))) = placing.ready.pop() {
        if !placing.is_gone[branch] {
            placing.place(branch, budget)?;
            placed.push(branch);
        }
    }
    Ok(Ordered {
        placed,
        complete: wanted.iter().zip(&placing.is_gone).all(|(&wanted, &gone)| gone || !wanted),
    })
}

struct Placing<'a> {
    list: &'a [Branch],
    effects: &'a [u32],
    covers: Covers<'a>,
    /// Placed, or shadowed by a placed branch.
    is_gone: Vec<bool>,
    /// An earlier position, with only branches that are gone in between.
    before: Vec<u32>,
    /// For each blocker, a linked list of the branches that wait for it.
    first_watcher: Vec<u32>,
    next_watcher: Vec<u32>,
    ready: BinaryHeap<Reverse<(&'a Branch, usize)>>,
}

impl Placing<'_> {
    /// The nearest branch before `branch` that is not gone.
    fn remaining_before(&mut self, branch: usize) -> Option<usize> {
        loop {
            match self.before[branch] {
                NONE => return None,
                earlier if self.is_gone[earlier as usize] => {
                    self.before[branch] = self.before[earlier as usize]
                }
                earlier => return Some(earlier as usize),
            }
        }
    }

    /// Moves `branch` up from `nearest` until something blocks it, or it is ready.
    fn advance(
        &mut self,
        branch: usize,
        mut nearest: Option<usize>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        while let Some(other) = nearest {
            budget.spend(PASS_COST + self.list[other].size() + self.list[branch].size())?;
            let passes = self.is_gone[other]
                || self.effects[other] == self.effects[branch]
                || self.covers.find(other, branch, budget)?.is_some();
            if !passes {
                self.next_watcher[branch] =
                    std::mem::replace(&mut self.first_watcher[other], branch as u32);
                return Ok(());
            }
            nearest = self.remaining_before(other);
        }
        self.ready.push(Reverse((&self.list[branch], branch)));
        Ok(())
    }

    /// Places `branch`. It may now cover joins with any branch that it overtakes, or shadow one.
    fn place(&mut self, branch: usize, budget: &mut Budget) -> Result<(), Limit> {
        self.covers.place(branch);
        let mut next = Some(branch);
        while let Some(other) = next {
            budget.spend(PASS_COST)?;
            self.is_gone[other] = self.list[branch].shadows(&self.list[other]);
            next = self.remaining_before(other);
            let mut watcher = std::mem::replace(&mut self.first_watcher[other], NONE);
            while watcher != NONE {
                let woken = watcher as usize;
                watcher = self.next_watcher[woken];
                self.advance(woken, Some(other), budget)?;
            }
        }
        Ok(())
    }
}
