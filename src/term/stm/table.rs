//! What a transaction does for all values of the variables, as a decision diagram.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Library, Statement, Value};

/// Tests that lead to leaves. Equal parts are shared, a part comes before its users, and the last
/// is the root.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decision<T, L>(pub Vec<Fork<T, L>>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fork<T, L> {
    Leaf(L),
    Test { test: T, yes: usize, no: usize },
}

impl<T, L> Decision<T, L> {
    /// The leaf that the answers to its tests lead to.
    #[inline]
    pub fn decide(&self, mut passes: impl FnMut(&T) -> bool) -> &L {
        let mut at = self.0.len() - 1;
        loop {
            match &self.0[at] {
                Fork::Leaf(leaf) => return leaf,
                Fork::Test { test, yes, no } => at = if passes(test) { *yes } else { *no },
            }
        }
    }

    pub fn leaves(&self) -> impl Iterator<Item = &L> {
        self.0.iter().filter_map(|fork| if let Fork::Leaf(leaf) = fork { Some(leaf) } else { None })
    }

    pub fn tests(&self) -> impl Iterator<Item = &T> {
        let forks = self.0.iter();
        forks.filter_map(|fork| if let Fork::Test { test, .. } = fork { Some(test) } else { None })
    }

    /// The same shape, with other tests and leaves. The leaves come in the order of
    /// [`leaves`](Self::leaves).
    pub fn map<U, M>(
        &self,
        mut new_test: impl FnMut(&T) -> U,
        mut new_leaf: impl FnMut(&L) -> M,
    ) -> Decision<U, M> {
        let fork = |fork: &Fork<T, L>| match *fork {
            Fork::Leaf(ref leaf) => Fork::Leaf(new_leaf(leaf)),
            Fork::Test { ref test, yes, no } => Fork::Test { test: new_test(test), yes, no },
        };
        Decision(self.0.iter().map(fork).collect())
    }
}

/// Whether the count of a cell is at least this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AtLeast {
    pub cell: usize,
    pub count: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Blocked,
    RangeError,
    /// It adds to the counts of these cells, which are in order.
    Commit {
        changes: Vec<(usize, i64)>,
        result: Option<Value>,
    },
}

impl Effect {
    pub const NOTHING: Effect = Effect::Commit { changes: Vec::new(), result: None };
}

pub type Table = Decision<AtLeast, Effect>;

/// The counts that a box allows for one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub least: u64,
    pub most: Option<u64>,
}

impl Table {
    /// Each box of states with its effect, depth first and higher interval first. So the first box
    /// whose lower corner a state covers is the one that holds it.
    pub fn boxes(&self) -> impl Iterator<Item = (BTreeMap<usize, Interval>, &Effect)> {
        let mut pending = vec![(self.0.len() - 1, BTreeMap::<usize, Interval>::new())];
        std::iter::from_fn(move || {
            let (mut at, mut intervals) = pending.pop()?;
            loop {
                match self.0[at] {
                    Fork::Leaf(ref effect) => return Some((intervals, effect)),
                    Fork::Test { test: AtLeast { cell, count }, yes, no } => {
                        let mut below = intervals.clone();
                        below.entry(cell).or_default().most = Some(count - 1);
                        pending.push((no, below));
                        (intervals.entry(cell).or_default().least, at) = (count, yes);
                    }
                }
            }
        })
    }

    /// How many boxes it has, or the greatest number.
    pub fn box_count(&self) -> u64 {
        let mut counts: Vec<u64> = Vec::new();
        for fork in &self.0 {
            counts.push(match *fork {
                Fork::Leaf(_) => 1,
                Fork::Test { yes, no, .. } => counts[yes].saturating_add(counts[no]),
            });
        }
        counts[counts.len() - 1]
    }

    /// The cells that it tests or changes.
    pub fn cells(&self) -> BTreeSet<usize> {
        let changes = self.leaves().flat_map(|effect| match effect {
            Effect::Commit { changes, .. } => &changes[..],
            _ => &[],
        });
        changes.map(|&(cell, _)| cell).chain(self.tests().map(|test| test.cell)).collect()
    }
}

/// A transaction that is ready to run: its code, and the translation of that.
#[derive(Debug)]
pub struct Transaction {
    pub library: Arc<Library>,
    /// It has no parameter left.
    pub code: Statement,
    /// Its source on one line, with the values of a process's parameters put in.
    pub text: String,
    pub table: Table,
}

impl PartialEq for Transaction {
    fn eq(&self, other: &Transaction) -> bool {
        std::ptr::eq(self, other)
            || (&self.text, &self.table, &self.library.variables)
                == (&other.text, &other.table, &other.library.variables)
    }
}

impl Eq for Transaction {}

impl Hash for Transaction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}
