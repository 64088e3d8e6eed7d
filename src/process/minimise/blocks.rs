//! Refining a partition of states by signatures, in rounds.
//!
//! A round looks only at the states that see one which changed its block in the round before. They
//! differ from the rest of their own block in seeing it, so the rest need not be looked at. A long
//! chain therefore takes many rounds, but small ones.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::process::common::StateId;
use crate::term::{Limit, Progress};

const STATES_BETWEEN_REPORTS: usize = 1 << 14;

/// A partition, and how it came about.
pub struct Blocks {
    /// Each state's block.
    pub of: Vec<u32>,
    sizes: Vec<usize>,
    /// For each block, the one that it was split from, and the round in which it was.
    splits: Vec<(u32, u32)>,
    pub rounds: u32,
}

/// The distinct signatures in one block, which number its groups.
#[derive(Default)]
pub struct Signatures(IndexSet<Box<[u64]>, FxBuildHasher>);

impl Signatures {
    pub fn group(&mut self, signature: &[u64]) -> u32 {
        let known = self.0.get_index_of(signature);
        known.unwrap_or_else(|| self.0.insert_full(signature.into()).0) as u32
    }

    pub fn of_group(&self, group: u32) -> &[u64] {
        &self.0[group as usize]
    }
}

/// What makes states differ.
pub trait Signing {
    /// The group of each of `members`, which are in one block and in ascending order.
    fn groups(&mut self, blocks: &[u32], members: &[StateId]) -> Result<Vec<u32>, Limit>;
    /// The states that see one of `moved`, each once.
    fn affected(&mut self, blocks: &[u32], moved: &[StateId]) -> Result<Vec<StateId>, Limit>;
}

impl Blocks {
    /// One block of so many states.
    pub fn new(states: usize) -> Blocks {
        Blocks { of: vec![0; states], sizes: vec![states], splits: vec![(0, 0)], rounds: 0 }
    }

    pub fn len(&self) -> usize {
        self.sizes.len()
    }

    /// Refines it until it is stable, or `is_enough` holds.
    pub fn refine(
        &mut self,
        signing: &mut impl Signing,
        is_enough: impl Fn(&Blocks) -> bool,
    ) -> Result<(), Limit> {
        let mut affected = (0..self.of.len() as StateId).collect_vec();
        while !affected.is_empty() && !is_enough(self) {
            let moved = self.round(affected, |blocks, members| signing.groups(blocks, members))?;
            affected = signing.affected(&self.of, &moved)?;
        }
        Ok(())
    }

    /// Splits off the `groups` of the `affected` states. Returns those that change their block.
    pub fn round(
        &mut self,
        affected: Vec<StateId>,
        mut groups: impl FnMut(&[u32], &[StateId]) -> Result<Vec<u32>, Limit>,
    ) -> Result<Vec<StateId>, Limit> {
        self.rounds += 1;
        let is_shared = |&state: &StateId| self.sizes[self.of[state as usize] as usize] > 1;
        let keyed =
            affected.into_iter().filter(is_shared).map(|state| (self.of[state as usize], state));
        let (mut moves, mut unreported) = (Vec::new(), 0);
        for chunk in keyed.sorted_unstable().as_slice().chunk_by(|a, b| a.0 == b.0) {
            let members = chunk.iter().map(|&(_, state)| state).collect_vec();
            self.split(&members, &groups(&self.of, &members)?, &mut moves);
            unreported += members.len();
            if unreported >= STATES_BETWEEN_REPORTS {
                Progress::report("classes", self.len() as u64, None)?;
                unreported = 0;
            }
        }
        moves.iter().for_each(|&(state, block)| self.of[state as usize] = block);
        Ok(moves.into_iter().map(|(state, _)| state).collect())
    }

    /// Makes a block for each group. If no state would stay, the largest group does.
    fn split(&mut self, members: &[StateId], groups: &[u32], moves: &mut Vec<(StateId, u32)>) {
        let old = self.of[members[0] as usize];
        let mut sizes = vec![0; members.len()];
        groups.iter().for_each(|&group| sizes[group as usize] += 1);
        let is_whole = members.len() == self.sizes[old as usize];
        let staying = sizes.iter().position_max().filter(|_| is_whole);
        let mut numbers = vec![old; sizes.len()];
        for (group, &size) in sizes.iter().enumerate() {
            if size > 0 && Some(group) != staying {
                numbers[group] = self.sizes.len() as u32;
                self.sizes[old as usize] -= size;
                self.sizes.push(size);
                self.splits.push((old, self.rounds));
            }
        }
        let targets =
            members.iter().zip(groups).map(|(&state, &group)| (state, numbers[group as usize]));
        moves.extend(targets.filter(|&(_, block)| block != old));
    }

    /// The block that `state` was in after so many rounds.
    pub fn after(&self, rounds: u32, state: StateId) -> u32 {
        let mut block = self.of[state as usize];
        while self.splits[block as usize].1 > rounds {
            block = self.splits[block as usize].0;
        }
        block
    }

    /// The round in which two states were first told apart, if they were.
    pub fn separation(&self, states: [StateId; 2]) -> Option<u32> {
        let (mut blocks, mut separation) = (states.map(|state| self.of[state as usize]), None);
        while blocks[0] != blocks[1] {
            let younger = usize::from(blocks[1] > blocks[0]);
            let (parent, round) = self.splits[blocks[younger] as usize];
            (blocks[younger], separation) = (parent, Some(round));
        }
        separation
    }
}
