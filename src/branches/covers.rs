//! The question behind every exchange: does an earlier branch cover the join of two guards?

use super::Branch;
use super::index::Index;
use super::probe::Probe;
use crate::term::{Budget, Limit};

/// A list from which branches are moved to the front, one at a time. The rest keep their order.
pub(super) struct Covers<'a> {
    list: &'a [Branch],
    all: Index,
    /// The moved branches that have overtaken another. The others are found through `all`.
    overtakers: Index,
    is_placed: Vec<bool>,
    /// Every branch before this one is placed.
    front: usize,
    probe: Probe,
}

impl<'a> Covers<'a> {
    pub fn new(list: &'a [Branch]) -> Covers<'a> {
        Covers {
            list,
            all: Index::of(list),
            overtakers: Index::default(),
            is_placed: vec![false; list.len()],
            front: 0,
            probe: Probe::default(),
        }
    }

    /// Notes that `branch` now stands before all that are not placed.
    pub fn place(&mut self, branch: usize) {
        self.is_placed[branch] = true;
        if branch > self.front {
            self.overtakers.insert(self.list, branch);
        }
        while self.is_placed.get(self.front) == Some(&true) {
            self.front += 1;
        }
    }

    /// A branch that now stands before `first`, and commits wherever it and `second` both could.
    pub fn find(
        &mut self,
        first: usize,
        second: usize,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Limit> {
        let list = self.list;
        self.probe.set(&[&list[first].reads, &list[second].reads]);
        let mut cover = self.before(first, budget)?;
        for open in [&list[first], &list[second]].into_iter().filter(|branch| branch.tail.is_some())
        {
            if cover.is_none() {
                self.probe.set_branch(open);
                cover = self.before(first, budget)?;
            }
        }
        Ok(cover)
    }

    fn before(&self, first: usize, budget: &mut Budget) -> Result<Option<usize>, Limit> {
        match self.all.any(self.list, &self.probe, first, budget)? {
            None => self.overtakers.any(self.list, &self.probe, self.list.len(), budget),
            found => Ok(found),
        }
    }
}
