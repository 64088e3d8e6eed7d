//! The signatures of states under branching and under weak bisimilarity. With no silent label, both
//! are those of strong bisimilarity.

use itertools::Itertools;

use super::blocks::{Signatures, Signing};
use crate::process::common::{StateId, work};
use crate::process::explore::{Edge, LabelId, StateGraph, TAU};
use crate::term::{Budget, Limit, Limits};

/// In a signature: a silent step within the block, and a target that this round does not look at.
const WITHIN: LabelId = LabelId::MAX;
const UNAFFECTED: u32 = u32::MAX;
/// So many steps of the graph are looked at for one step of the budget.
const EDGES_PER_STEP: usize = 8;

fn entry(label: LabelId, block: u32) -> u64 {
    u64::from(label) << 32 | u64::from(block)
}

/// A graph, to be walked either way.
struct Walker<'g> {
    graph: &'g StateGraph,
    reversed: StateGraph,
    is_weak: bool,
    is_seen: Vec<bool>,
    budget: Budget,
}

impl<'g> Walker<'g> {
    fn new(graph: &'g StateGraph, is_weak: bool, limits: &Limits) -> Result<Walker<'g>, Limit> {
        let budget = work("the work of minimising, in states of ordinary size,", limits);
        Ok(Walker {
            graph,
            reversed: graph.reversed()?,
            is_weak,
            is_seen: vec![false; graph.len()],
            budget,
        })
    }

    fn is_silent(&self, edge: Edge) -> bool {
        self.is_weak && edge.label == TAU
    }

    /// Drops the repeats in `states`, and adds what the silent steps that `may_follow` lead to.
    fn close(
        &mut self,
        states: &mut Vec<StateId>,
        is_backward: bool,
        may_follow: impl Fn(StateId, StateId) -> bool,
    ) -> Result<(), Limit> {
        let graph = if is_backward { &self.reversed } else { self.graph };
        states.retain(|&state| !std::mem::replace(&mut self.is_seen[state as usize], true));
        let (mut next, mut looked_at) = (0, states.len());
        while let Some(&state) = states.get(next).filter(|_| self.is_weak) {
            // The steps of these graphs are sorted, so the silent ones come first.
            for edge in graph.edges(state).iter().take_while(|edge| edge.label == TAU) {
                looked_at += 1;
                if may_follow(state, edge.to)
                    && !std::mem::replace(&mut self.is_seen[edge.to as usize], true)
                {
                    states.push(edge.to);
                }
            }
            next += 1;
        }
        states.iter().for_each(|&state| self.is_seen[state as usize] = false);
        self.budget.spend(looked_at / EDGES_PER_STEP)
    }
}

/// A state's signature is its own steps. If all but a silent one are matched by the state that
/// this leads to, it joins that state's group.
pub struct Branching<'g> {
    walker: Walker<'g>,
    groups: Vec<u32>,
}

impl<'g> Branching<'g> {
    /// The silent steps of `graph` must lead to lower numbers.
    pub fn new(
        graph: &'g StateGraph,
        is_weak: bool,
        limits: &Limits,
    ) -> Result<Branching<'g>, Limit> {
        Ok(Branching {
            walker: Walker::new(graph, is_weak, limits)?,
            groups: vec![UNAFFECTED; graph.len()],
        })
    }
}

impl Signing for Branching<'_> {
    fn groups(&mut self, blocks: &[u32], members: &[StateId]) -> Result<Vec<u32>, Limit> {
        let (mut signatures, mut signature) = (Signatures::default(), Vec::new());
        for &state in members {
            signature.clear();
            // Only the newest of the groups that it steps to can match its steps to the others.
            let mut newest = None;
            for &edge in self.walker.graph.edges(state) {
                let (block, group) = (blocks[edge.to as usize], || self.groups[edge.to as usize]);
                if self.walker.is_silent(edge) && block == blocks[state as usize] {
                    newest = newest.max((group() != UNAFFECTED).then(group));
                    signature.push(entry(WITHIN, group()));
                } else {
                    signature.push(entry(edge.label, block));
                }
            }
            self.walker.budget.spend(1 + signature.len() / EDGES_PER_STEP)?;
            signature.sort_unstable();
            signature.dedup();
            let matches = |&group: &u32| {
                let theirs = signatures.of_group(group);
                signature
                    .iter()
                    .all(|own| *own == entry(WITHIN, group) || theirs.binary_search(own).is_ok())
            };
            self.groups[state as usize] =
                newest.filter(matches).unwrap_or_else(|| signatures.group(&signature));
        }
        Ok(members
            .iter()
            .map(|&state| std::mem::replace(&mut self.groups[state as usize], UNAFFECTED))
            .collect())
    }

    fn affected(&mut self, blocks: &[u32], moved: &[StateId]) -> Result<Vec<StateId>, Limit> {
        let is_within =
            |one: StateId, other: StateId| blocks[one as usize] == blocks[other as usize];
        let mut affected = Vec::new();
        for &state in moved {
            let is_seen =
                |edge: &&Edge| !(self.walker.is_silent(**edge) && is_within(state, edge.to));
            affected.extend(
                self.walker.reversed.edges(state).iter().filter(is_seen).map(|edge| edge.to),
            );
        }
        self.walker.close(&mut affected, true, is_within)?;
        Ok(affected)
    }
}

/// A state's signature is the blocks that its weak steps lead to.
pub struct Weakly<'g>(Walker<'g>);

impl<'g> Weakly<'g> {
    pub fn new(graph: &'g StateGraph, is_weak: bool, limits: &Limits) -> Result<Weakly<'g>, Limit> {
        Walker::new(graph, is_weak, limits).map(Weakly)
    }
}

impl Signing for Weakly<'_> {
    fn groups(&mut self, blocks: &[u32], members: &[StateId]) -> Result<Vec<u32>, Limit> {
        let (Weakly(walker), mut signatures, mut groups) =
            (self, Signatures::default(), Vec::new());
        let (mut signature, mut reached, mut steps) = (Vec::new(), Vec::new(), Vec::<Edge>::new());
        for &state in members {
            reached.splice(.., [state]);
            walker.close(&mut reached, false, |_, _| true)?;
            steps.clear();
            steps.extend(walker.is_weak.then_some(Edge { label: TAU, to: state }));
            let edges = reached.iter().flat_map(|&state| walker.graph.edges(state));
            steps.extend(edges.filter(|&&edge| !walker.is_silent(edge)));
            walker.budget.spend(1 + steps.len() / EDGES_PER_STEP)?;
            steps.sort_unstable_by_key(|edge| edge.label);
            signature.clear();
            for alike in steps.chunk_by(|a, b| a.label == b.label) {
                reached.clear();
                reached.extend(alike.iter().map(|edge| edge.to));
                walker.close(&mut reached, false, |_, _| true)?;
                let targets = reached.iter().map(|&to| entry(alike[0].label, blocks[to as usize]));
                let start = signature.len();
                signature.extend(targets);
                signature[start..].sort_unstable();
            }
            signature.dedup();
            groups.push(signatures.group(&signature));
        }
        Ok(groups)
    }

    fn affected(&mut self, _: &[u32], moved: &[StateId]) -> Result<Vec<StateId>, Limit> {
        let (Weakly(walker), mut after) = (self, moved.to_vec());
        walker.close(&mut after, true, |_, _| true)?;
        let sources = after.iter().flat_map(|&state| walker.reversed.edges(state));
        let mut before = sources.map(|edge| edge.to).collect_vec();
        before.extend(after.into_iter().filter(|_| walker.is_weak));
        walker.close(&mut before, true, |_, _| true)?;
        Ok(before)
    }
}
