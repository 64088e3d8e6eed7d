//! The branches that the analysis knows of. Each is stored once, and a list holds only numbers, so
//! that every start of a long list can have a list of its own.

use std::ops::Index;

use smallvec::SmallVec;

use crate::branches::Branch;
use crate::term::{Bag, Equality};

/// A place in [`Branches`]. Equal branches may have several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BranchId(u32);

pub type List = SmallVec<[BranchId; 4]>;

#[derive(Default)]
pub struct Branches {
    all: Vec<Branch>,
    /// For each, a bit for each name that it reads. Most guards are told apart by these alone.
    signatures: Vec<u64>,
}

impl Index<BranchId> for Branches {
    type Output = Branch;

    fn index(&self, id: BranchId) -> &Branch {
        &self.all[id.0 as usize]
    }
}

impl Branches {
    pub fn with_capacity(room: usize) -> Branches {
        Branches { all: Vec::with_capacity(room), signatures: Vec::with_capacity(room) }
    }

    pub fn add(&mut self, branch: Branch) -> BranchId {
        let bits = branch.reads.iter().fold(0, |bits, name| bits | 1 << (name.index() % 64));
        self.signatures.push(bits);
        self.all.push(branch);
        BranchId(self.all.len() as u32 - 1)
    }

    /// Adds the branch `id` with these further actions.
    pub fn add_longer(&mut self, id: BranchId, reads: &Bag, writes: &Bag) -> BranchId {
        let Branch { reads: own_reads, writes: own_writes, tail } = &self[id];
        self.add(Branch {
            reads: own_reads.sum(reads),
            writes: own_writes.sum(writes),
            tail: *tail,
        })
    }

    pub fn are_equal(&self, left: &[BranchId], right: &[BranchId]) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| a == b || self[a] == self[b])
    }

    /// Whether some branch of `before` shadows `later`.
    pub fn is_shadowed(&self, before: &[BranchId], later: BranchId) -> bool {
        self.reading_only(before, self.signature(later)).any(|other| other.shadows(&self[later]))
    }

    /// Whether the rule `exchange` swaps two neighbours, where they follow `before`.
    pub fn may_exchange(
        &self,
        before: &[BranchId],
        [first, second]: [BranchId; 2],
        equality: Equality,
    ) -> bool {
        let covers = self.reading_only(before, self.signature(first) | self.signature(second));
        self[first].may_exchange(&self[second], covers, equality)
    }

    /// For each branch, a number that compares as it does.
    pub fn ranks(&self) -> Ranks {
        let mut sorted: Vec<usize> = (0..self.all.len()).collect();
        sorted.sort_unstable_by_key(|&id| &self.all[id]);
        let mut ranks = vec![0; self.all.len()];
        for (equal, rank) in sorted.chunk_by(|&a, &b| self.all[a] == self.all[b]).zip(0..) {
            equal.iter().for_each(|&id| ranks[id] = rank);
        }
        Ranks(ranks)
    }

    fn signature(&self, id: BranchId) -> u64 {
        self.signatures[id.0 as usize]
    }

    fn reading_only(&self, list: &[BranchId], signature: u64) -> impl Iterator<Item = &Branch> {
        list.iter().filter(move |&&id| self.signature(id) & !signature == 0).map(|&id| &self[id])
    }
}

#[derive(Default)]
pub struct Ranks(Vec<u32>);

impl Ranks {
    pub fn of(&self, id: BranchId) -> u32 {
        self.0[id.0 as usize]
    }
}
