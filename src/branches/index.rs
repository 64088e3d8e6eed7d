//! Which guards lie below a state? A set trie whose leaves are buckets of bit signatures.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use smallvec::SmallVec;

use super::Branch;
use crate::term::{Bag, Budget, Limit, Name};

/// A bucket is split when it holds more guards than this.
const BUCKET: usize = 24;

/// A bag is the set of its copies, which turns ⊆ on bags into ⊆ on sets. A branch's variable
/// counts as one more thing that it needs. The derived order is the order along the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// The n-th copy of a name, from 1.
    Copy(Name, u32),
    Variable(Name),
}

impl Hash for Need {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.number());
    }
}

/// Keeps neighbouring names in neighbouring slots. With a million names below one node, a
/// scattering hash would miss the cache on every step.
#[derive(Default)]
struct Nearby(u64);

impl Hasher for Nearby {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(0, u64::from_ne_bytes);
    }

    /// The table takes its slot from the low bits, and a tag from the top seven.
    fn finish(&self) -> u64 {
        self.0.wrapping_mul(2) ^ (self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 57 << 57)
    }
}

impl Need {
    fn number(self) -> u64 {
        match self {
            Need::Copy(name, copy) => name.index() as u64 + 29 * u64::from(copy),
            Need::Variable(name) => name.index() as u64,
        }
    }

    fn bit(self) -> u64 {
        1 << (self.number() % 64)
    }

    /// The need of `branch` at `depth` along the trie.
    fn at(branch: &Branch, depth: usize) -> Option<Need> {
        match branch.reads.get(depth) {
            Some(&name) => Some(Need::Copy(
                name,
                (depth + 1 - branch.reads.partition_point(|&other| other < name)) as u32,
            )),
            None => branch.tail.filter(|_| depth == branch.reads.len()).map(Need::Variable),
        }
    }
}

/// The state that an [`Index`] is asked about. It grows and shrinks like a stack, at constant cost.
#[derive(Default)]
pub struct Probe {
    counts: Vec<u32>,
    /// Each need that it meets, with the signature of all those up to there.
    met: Vec<(Need, u64)>,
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
        self.met
            .iter()
            .filter_map(|&(need, _)| if let Need::Copy(name, _) = need { Some(name) } else { None })
            .collect()
    }

    fn count(&self, name: Name) -> u32 {
        self.counts.get(name.index()).copied().unwrap_or(0)
    }

    fn signature(&self) -> u64 {
        self.met.last().map_or(0, |&(_, signature)| signature)
    }

    /// Whether it meets every need of `branch`, and how many names it took to tell. The last
    /// names go first, since the trie has already matched the others.
    fn is_above(&self, branch: &Branch) -> (bool, usize) {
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

    fn meets(&self, need: Need) -> bool {
        match need {
            Need::Copy(name, copy) => self.count(name) >= copy,
            Need::Variable(name) => self.variable == Some(name),
        }
    }
}

type Children = HashMap<Need, u32, BuildHasherDefault<Nearby>>;

struct TrieNode {
    /// The least position here or further down.
    first: u32,
    /// The branches that go no further, by signature and position.
    bucket: SmallVec<[(u64, u32); 1]>,
    /// Boxed, because most nodes are leaves.
    children: Option<Box<Children>>,
}

/// An index on some of the branches of one list, which every call is handed.
pub struct Index {
    nodes: Vec<TrieNode>,
}

impl Default for Index {
    fn default() -> Index {
        Index { nodes: vec![TrieNode { first: u32::MAX, bucket: SmallVec::new(), children: None }] }
    }
}

impl Index {
    /// An index on all of `list`.
    pub fn of(list: &[Branch]) -> Index {
        let mut index = Index::default();
        (0..list.len()).for_each(|position| index.insert(list, position));
        index
    }

    /// Adds the branch at `position`.
    pub fn insert(&mut self, list: &[Branch], position: usize) {
        let branch = &list[position];
        let copies = branch
            .reads
            .counts()
            .flat_map(|(name, count)| (1..=count.min(64)).map(move |copy| Need::Copy(name, copy)));
        let signature =
            copies.chain(branch.tail.map(Need::Variable)).fold(0, |bits, need| bits | need.bit());
        let (node, depth) = self.sink(list, 0, 0, (signature, position as u32));
        if self.nodes[node].children.is_none() && self.nodes[node].bucket.len() > BUCKET {
            self.nodes[node].children = Some(Box::default());
            for entry in std::mem::take(&mut self.nodes[node].bucket) {
                self.sink(list, node, depth, entry);
            }
        }
    }

    /// Puts `entry` as far below `node` as the trie is split, and says where.
    fn sink(
        &mut self,
        list: &[Branch],
        mut node: usize,
        mut depth: usize,
        entry: (u64, u32),
    ) -> (usize, usize) {
        loop {
            let new = self.nodes.len();
            let here = &mut self.nodes[node];
            here.first = here.first.min(entry.1);
            let (Some(children), Some(need)) =
                (&mut here.children, Need::at(&list[entry.1 as usize], depth))
            else {
                here.bucket.push(entry);
                return (node, depth);
            };
            node = *children.entry(need).or_insert(new as u32) as usize;
            depth += 1;
            if node == new {
                self.nodes.push(TrieNode {
                    first: entry.1,
                    bucket: SmallVec::new(),
                    children: None,
                });
            }
        }
    }

    /// Shows `found` the positions before `bound` whose guards are below `probe`, in no order.
    /// What it returns is the bound from then on.
    pub fn search(
        &self,
        list: &[Branch],
        probe: &Probe,
        mut bound: usize,
        budget: &mut Budget,
        mut found: impl FnMut(usize) -> usize,
    ) -> Result<(), Limit> {
        let missing = !probe.signature();
        let mut pending: SmallVec<[(u32, Option<Need>); 32]> = smallvec::smallvec![(0, None)];
        while let Some((node, reached_by)) = pending.pop().filter(|_| bound > 0) {
            let node = &self.nodes[node as usize];
            if node.first as usize >= bound {
                continue;
            }
            let mut steps = 1 + node.bucket.len() / 8;
            for &(signature, position) in &node.bucket {
                if signature & missing == 0 && (position as usize) < bound {
                    let (is_below, compared) = probe.is_above(&list[position as usize]);
                    steps += compared;
                    if is_below {
                        bound = found(position as usize);
                    }
                }
            }
            if let Some(children) = &node.children {
                steps += children.len().min(probe.len());
                if children.len() <= probe.len() {
                    pending.extend(
                        children
                            .iter()
                            .filter(|(need, _)| probe.meets(**need))
                            .map(|(&need, &child)| (child, Some(need))),
                    );
                } else {
                    let further = probe
                        .met
                        .iter()
                        .map(|&(need, _)| need)
                        .filter(|&need| Some(need) > reached_by);
                    pending.extend(
                        further.filter_map(|need| Some((*children.get(&need)?, Some(need)))),
                    );
                }
            }
            budget.spend(steps)?;
        }
        Ok(())
    }

    /// The first position whose guard is below `probe`: the branch that fires there.
    pub fn first(
        &self,
        list: &[Branch],
        probe: &Probe,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Limit> {
        let mut first = None;
        self.search(list, probe, list.len(), budget, |position| *first.insert(position))?;
        Ok(first)
    }

    /// Any position before `bound` whose guard is below `probe`.
    pub fn any(
        &self,
        list: &[Branch],
        probe: &Probe,
        bound: usize,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Limit> {
        let mut any = None;
        self.search(list, probe, bound, budget, |position| {
            any = Some(position);
            0
        })?;
        Ok(any)
    }
}
