//! Which guards lie below a state? A set trie whose leaves are buckets of bit signatures.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use smallvec::SmallVec;

use super::Branch;
use super::probe::{Need, Probe};
use crate::term::{Budget, Limit};

/// A bucket is split when it holds more guards than this.
const BUCKET: usize = 24;

/// Keeps neighbouring names in neighbouring slots. With a million names below one node, a
/// scattering hash would miss the cache on every step.
#[derive(Default)]
struct Nearby(u64);

impl Hasher for Nearby {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = u64::from_ne_bytes(bytes.try_into().expect("a need hashes as one word"));
    }

    /// The table takes its slot from the low bits, and a tag from the top seven of a `usize`.
    fn finish(&self) -> u64 {
        let tag = self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 57;
        self.0.wrapping_mul(2) ^ tag << (usize::BITS - 7)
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
                    let further = probe.needs().filter(|&need| Some(need) > reached_by);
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
