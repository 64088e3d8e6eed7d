//! A table with its tests in a fixed order. Equal transactions then have the same boxes, and the
//! engines need not compare each of many thousands with each of the others.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::stm::{AtLeast, Decision, Effect, Fork, Table};

/// The ordering recurses once for each cell, so a table with more stays as it is.
const MAX_CELLS: usize = 200;
/// So does one that would take more steps than this for each of its forks.
const STEPS_PER_FORK: usize = 400;

/// `table` with lower cells tested first, and for one cell higher counts first. None if that takes
/// too long.
pub fn ordered(table: &Table) -> Option<Table> {
    if table.cells().len() > MAX_CELLS {
        return None;
    }
    let mut orderer = Orderer {
        forks: IndexSet::default(),
        done: FxHashMap::default(),
        steps_left: STEPS_PER_FORK * table.0.len(),
    };
    let mut copies: Vec<usize> = Vec::new();
    for fork in &table.0 {
        copies.push(match *fork {
            Fork::Leaf(ref effect) => orderer.forks.insert_full(Fork::Leaf(effect)).0,
            Fork::Test { test, yes, no } => orderer.test(test, copies[yes], copies[no]),
        });
    }
    let root = orderer.order(*copies.last()?)?;
    let parts = Vec::from_iter(orderer.parts(root, None)?);
    let position = |part| parts.binary_search(&part).expect("it is a part");
    let fork = |&part: &usize| match orderer.forks[part] {
        Fork::Leaf(effect) => Fork::Leaf(effect.clone()),
        Fork::Test { test, yes, no } => Fork::Test { test, yes: position(yes), no: position(no) },
    };
    Some(Decision(parts.iter().map(fork).collect()))
}

struct Orderer<'a> {
    /// A part comes before its users.
    forks: IndexSet<Fork<AtLeast, &'a Effect>, FxBuildHasher>,
    done: FxHashMap<usize, usize>,
    steps_left: usize,
}

impl Orderer<'_> {
    fn test(&mut self, test: AtLeast, yes: usize, no: usize) -> usize {
        if yes == no { yes } else { self.forks.insert_full(Fork::Test { test, yes, no }).0 }
    }

    fn order(&mut self, root: usize) -> Option<usize> {
        if let Some(&done) = self.done.get(&root) {
            return Some(done);
        }
        let parts = self.parts(root, None)?;
        let test = |part: usize| match self.forks[part] {
            Fork::Test { test, .. } => Some((test.cell, test.count)),
            Fork::Leaf(_) => None,
        };
        let tests: BTreeSet<_> = parts.iter().copied().filter_map(test).collect();
        let Some(&(cell, _)) = tests.first() else { return Some(root) };
        let lowest = self.given(root, AtLeast { cell, count: 0 })?;
        let mut below = self.order(lowest)?;
        let mut all = below;
        for &(_, count) in tests.iter().take_while(|test| test.0 == cell) {
            let from_here = self.given(root, AtLeast { cell, count })?;
            let from_here = self.order(from_here)?;
            if from_here != below {
                (all, below) = (self.test(AtLeast { cell, count }, from_here, all), from_here);
            }
        }
        self.done.insert(root, all);
        Some(all)
    }

    /// The forks that `root` leads to, where the `known` cell has just that count.
    fn parts(&mut self, root: usize, known: Option<AtLeast>) -> Option<BTreeSet<usize>> {
        let (mut parts, mut pending) = (BTreeSet::new(), vec![root]);
        while let Some(part) = pending.pop() {
            self.steps_left = self.steps_left.checked_sub(1)?;
            if let (true, &Fork::Test { test, yes, no }) = (parts.insert(part), &self.forks[part]) {
                match known.filter(|known| known.cell == test.cell) {
                    Some(known) => pending.push(if known.count >= test.count { yes } else { no }),
                    None => pending.extend([yes, no]),
                }
            }
        }
        Some(parts)
    }

    /// What `root` is where the `known` cell has just that count.
    fn given(&mut self, root: usize, known: AtLeast) -> Option<usize> {
        let mut new = FxHashMap::default();
        for part in self.parts(root, Some(known))? {
            let own = match self.forks[part] {
                Fork::Leaf(_) => part,
                Fork::Test { test, yes, no } if test.cell == known.cell => {
                    new[if known.count >= test.count { &yes } else { &no }]
                }
                Fork::Test { test, yes, no } => self.test(test, new[&yes], new[&no]),
            };
            new.insert(part, own);
        }
        Some(new[&root])
    }
}
