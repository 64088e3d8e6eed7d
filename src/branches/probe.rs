//! A state in the form that an [`Index`](super::index::Index) is asked about.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use super::Branch;
use crate::term::{Bag, Name};

/// A bag is the set of its copies, which turns ⊆ on bags into ⊆ on sets. A branch's variable
/// counts as one more thing that it needs. The derived order is the order along the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// The n-th copy of a name, from 1.
    Copy(Name, u32),
    Variable(Name),
}

impl Hash for Need {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.number());
    }
}

impl Need {
    fn number(self) -> u64 {
        match self {
            Need::Copy(name, copy) => name.index() as u64 + 29 * u64::from(copy),
            Need::Variable(name) => name.index() as u64,
        }
    }

    pub(super) fn bit(self) -> u64 {
        1 << (self.number() % 64)
    }

    /// The need of `branch` at `depth` along the trie.
    pub(super) fn at(branch: &Branch, depth: usize) -> Option<Need> {
        match branch.reads.get(depth) {
            Some(&name) => Some(Need::Copy(
                name,
                (depth + 1 - branch.reads.partition_point(|&other| other < name)) as u32,
            )),
            None => branch.tail.filter(|_| depth == branch.reads.len()).map(Need::Variable),
        }
    }
}

/// A state that grows and shrinks like a stack, at constant cost.
#[derive(Default)]
pub struct Probe {
    counts: SmallVec<[u32; 32]>,
    /// Each need that it meets, with the signature of all those up to there.
    met: SmallVec<[(Need, u64); 16]>,
    variable: Option<Name>,
}

impl Probe {
    /// The number of copies in it, and one more for a variable.
    pub fn len(&self) -> usize {
        self.met.len()
    }

    /// Adds a copy of `name`.
    pub fn push(&mut self, name: Name) {
        if self.counts.len() <= name.index() {
            self.counts.resize(name.index() + 1, 0);
        }
        self.counts[name.index()] += 1;
        self.meet(Need::Copy(name, self.counts[name.index()]));
    }

    /// Lets branches that end in `variable` count too.
    pub fn push_variable(&mut self, variable: Option<Name>) {
        if let Some(name) = variable {
            self.variable = variable;
            self.meet(Need::Variable(name));
        }
    }

    fn meet(&mut self, need: Need) {
        self.met.push((need, self.signature() | need.bit()));
    }

    /// Undoes everything since it had this length.
    pub fn truncate(&mut self, length: usize) {
        for (need, _) in self.met.drain(length..) {
            match need {
                Need::Copy(name, _) => self.counts[name.index()] -= 1,
                Need::Variable(_) => self.variable = None,
            }
        }
    }

    /// Becomes the join of `bags`.
    pub fn set(&mut self, bags: &[&Bag]) -> &mut Probe {
        self.truncate(0);
        for (name, count) in bags.iter().flat_map(|bag| bag.counts()) {
            (self.count(name)..count).for_each(|_| self.push(name));
        }
        self
    }

    /// Becomes what exactly the branches that shadow `branch` are below.
    pub fn set_branch(&mut self, branch: &Branch) -> &mut Probe {
        self.set(&[&branch.reads]).push_variable(branch.tail);
        self
    }

    /// The names in it.
    pub fn bag(&self) -> Bag {
        let mut names = SmallVec::<[Name; 32]>::new();
        for &(need, _) in &self.met {
            if let Need::Copy(name, _) = need {
                names.push(name);
            }
        }
        Bag::of(&names)
    }

    /// The needs that it meets.
    pub(super) fn needs(&self) -> impl Iterator<Item = Need> {
        self.met.iter().map(|&(need, _)| need)
    }

    fn count(&self, name: Name) -> u32 {
        self.counts.get(name.index()).copied().unwrap_or(0)
    }

    pub(super) fn signature(&self) -> u64 {
        self.met.last().map_or(0, |&(_, signature)| signature)
    }

    /// Whether it meets every need of `branch`, and how many names it took to tell. The last
    /// names go first, since the trie has already matched the others.
    pub(super) fn is_above(&self, branch: &Branch) -> (bool, usize) {
        let (mut rest, mut compared) = (&branch.reads[..], 1);
        while let Some(&name) = rest.last() {
            let start = rest.partition_point(|&other| other < name);
            if (self.count(name) as usize) < rest.len() - start {
                return (false, compared);
            }
            (rest, compared) = (&rest[..start], compared + 1);
        }
        (branch.tail.is_none() || branch.tail == self.variable, compared)
    }

    pub(super) fn meets(&self, need: Need) -> bool {
        match need {
            Need::Copy(name, copy) => self.count(name) >= copy,
            Need::Variable(name) => self.variable == Some(name),
        }
    }
}
