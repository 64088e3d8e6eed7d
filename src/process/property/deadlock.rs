//! Can some visible step always still happen?

use std::collections::VecDeque;

use indexmap::IndexMap;
use petgraph::Graph;
use petgraph::algo::kosaraju_scc;

use crate::process::explore::{Edge, Explored, LabelId, Space, TAU};
use crate::process::semantics::StateId;
use crate::term::Limit;

pub enum Searched {
    /// There is no deadlock, among this many states.
    Free(usize),
    Doomed(Doom),
}

/// A run after which no visible step can happen.
pub struct Doom {
    /// It has the fewest visible steps, among the states that were explored. It ends in a state
    /// with no step if it can, and otherwise on a silent loop that cannot be left.
    pub path: Vec<Edge>,
    /// The first state on it that no visible step can follow.
    pub state: StateId,
    /// Whether its silent loop, if it ends on one, does more than restart transactions.
    pub loops: bool,
}

/// Searches an open world. A deadlock that is found is real even if the search was cut short.
pub fn deadlock(space: &mut Space, root: StateId) -> Result<Searched, Limit> {
    let Explored { states, truncated } = space.explore_all(root);
    let size = states.iter().max().map_or(0, |&last| last as usize + 1);
    // A state that was not expanded might have a visible step.
    let has_visible = |&state: &StateId| {
        space.known_edges(state).is_none_or(|edges| edges.iter().any(|edge| edge.label != TAU))
    };
    let (mut live, silent): (Vec<StateId>, Vec<StateId>) =
        states.iter().copied().partition(has_visible);
    let mut into: Vec<(StateId, StateId)> = Vec::new();
    for &from in &silent {
        into.extend(
            space
                .known_edges(from)
                .into_iter()
                .flat_map(|edges| edges.iter())
                .map(|edge| (edge.to, from)),
        );
    }
    into.sort_unstable();
    let mut is_dead = vec![false; size];
    silent.iter().for_each(|&state| is_dead[state as usize] = true);
    while let Some(state) = live.pop() {
        let sources = into[into.partition_point(|&(to, _)| to < state)..]
            .iter()
            .take_while(|&&(to, _)| to == state);
        live.extend(
            sources
                .map(|&(_, from)| from)
                .filter(|&from| std::mem::take(&mut is_dead[from as usize])),
        );
    }
    if !is_dead.contains(&true) {
        return truncated.map_or(Ok(Searched::Free(states.len())), Err);
    }

    // Silent steps cost nothing, so they go to the front of the queue.
    let mut reached_by: Vec<Option<(StateId, LabelId)>> = vec![None; size];
    let mut queue = VecDeque::from([(root, (root, TAU))]);
    while let Some((state, step)) = queue.pop_front() {
        if reached_by[state as usize].is_some() {
            continue;
        }
        reached_by[state as usize] = Some(step);
        if is_dead[state as usize] {
            let (mut path, mut to) = (Vec::new(), state);
            while to != root {
                let (from, label) = reached_by[to as usize].expect("it was reached before");
                path.push(Edge { label, to });
                to = from;
            }
            path.reverse();
            path.extend(way_to_the_end(space, state)?);
            let end = path.last().map_or(root, |edge| edge.to);
            let loops = !space.edges(end)?.is_empty() && !space.semantics.only_restarts(end)?;
            return Ok(Searched::Doomed(Doom { path, state, loops }));
        }
        for edge in space.known_edges(state).into_iter().flat_map(|edges| edges.iter()) {
            if edge.label == TAU {
                queue.push_front((edge.to, (state, TAU)))
            } else {
                queue.push_back((edge.to, (state, edge.label)))
            }
        }
    }
    unreachable!("every explored state is reachable from the root")
}

/// Silent steps from a doomed state to the nearest with no step, or else to a loop with no way out.
fn way_to_the_end(space: &mut Space, start: StateId) -> Result<Vec<Edge>, Limit> {
    // Each state with the position of the one before it.
    let mut found = IndexMap::<StateId, usize>::from_iter([(start, 0)]);
    let (mut graph, mut next) = (Graph::<(), ()>::new(), 0);
    let mut end = loop {
        let Some((&state, _)) = found.get_index(next) else {
            // Each component comes after those that it reaches.
            let bottom = kosaraju_scc(&graph).swap_remove(0);
            break bottom.into_iter().min().expect("a component has a state").index();
        };
        let edges = space.edges(state)?;
        if edges.is_empty() {
            break next;
        }
        for edge in edges.iter() {
            let entry = found.entry(edge.to);
            graph.extend_with_edges([(next as u32, entry.index() as u32)]);
            entry.or_insert(next);
        }
        next += 1;
    };
    let mut path = Vec::new();
    while end != 0 {
        let (&to, &before) = found.get_index(end).expect("it was found");
        path.push(Edge { label: TAU, to });
        end = before;
    }
    path.reverse();
    Ok(path)
}
