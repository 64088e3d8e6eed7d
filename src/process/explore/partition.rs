//! The bisimilarity classes of a finite transition system, by refining signatures.

use itertools::Itertools;
use petgraph::Graph;
use petgraph::algo::kosaraju_scc;
use rustc_hash::FxHashMap;

use super::space::{LabelId, Space, TAU};
use crate::process::semantics::{StateId, work};
use crate::term::Limit;

/// The class of each state, numbered in order of first appearance.
pub type Classes = FxHashMap<StateId, u32>;

/// Partitions `states`, which must be closed under steps, by weak bisimilarity or else by strong.
pub fn classes(space: &mut Space, states: &[StateId], is_weak: bool) -> Result<Classes, Limit> {
    let is_silent = |label: LabelId| is_weak && label == TAU;
    let mut silent = Graph::<StateId, ()>::new();
    let nodes: FxHashMap<StateId, _> =
        states.iter().map(|&state| (state, silent.add_node(state))).collect();
    for &state in states {
        for edge in space.edges(state)?.iter().filter(|edge| is_silent(edge.label)) {
            silent.add_edge(nodes[&state], nodes[&edge.to], ());
        }
    }
    // States on one silent cycle are equal. Each component comes after those that it reaches.
    let components = kosaraju_scc(&silent);
    let component_of: FxHashMap<StateId, usize> = components
        .iter()
        .enumerate()
        .flat_map(|(index, members)| members.iter().map(move |node| (*node, index)))
        .map(|(node, index)| (silent[node], index))
        .collect();
    let mut edges: Vec<Vec<(LabelId, usize)>> = vec![Vec::new(); components.len()];
    for &state in states {
        edges[component_of[&state]]
            .extend(space.edges(state)?.iter().map(|edge| (edge.label, component_of[&edge.to])));
    }

    let mut budget = work(&space.limits);
    let (mut class, mut count) = (vec![0u32; components.len()], 1);
    loop {
        // For each component: the classes that it reaches silently, and by each other label.
        let mut reached: Vec<Vec<u32>> = Vec::new();
        for (from, edges) in edges.iter().enumerate() {
            let further = edges
                .iter()
                .filter(|&&(label, to)| is_silent(label) && to != from)
                .flat_map(|&(_, to)| &reached[to]);
            let all = further.copied().chain([class[from]]).sorted_unstable();
            budget.spend(4 * all.len())?;
            reached.push(all.dedup().collect());
        }
        let mut offers: Vec<Vec<(LabelId, u32)>> = Vec::new();
        for (from, edges) in edges.iter().enumerate() {
            let mut all = Vec::new();
            for &(label, to) in edges {
                match is_silent(label) {
                    true if to == from => {}
                    true => all.extend(&offers[to]),
                    false => all.extend(reached[to].iter().map(|&class| (label, class))),
                }
            }
            budget.spend(4 * all.len())?;
            offers.push(all.into_iter().sorted_unstable().dedup().collect());
        }
        class = number(itertools::izip!(&class, &reached, &offers));
        if std::mem::replace(&mut count, class.iter().max().map_or(0, |last| last + 1)) == count {
            return Ok(states
                .iter()
                .copied()
                .zip(number(states.iter().map(|state| class[component_of[state]])))
                .collect());
        }
    }
}

/// Gives equal keys equal numbers, from 0.
fn number<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}
