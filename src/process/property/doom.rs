//! The states that no visible step can follow, and the way to one of them.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::process::explore::{Edge, StateGraph, TAU};
use crate::process::semantics::StateId;
use crate::process::waiting::{MANY_ITEMS, wait_for};
use crate::term::{Limit, Watcher};

/// The states that have only silent steps. No other can be doomed, so a sweep need keep no more.
#[derive(Default)]
pub struct Silence {
    visited: StateId,
    states: Vec<StateId>,
    /// Their steps, each as target and source.
    into: Vec<(StateId, StateId)>,
}

impl Silence {
    /// Takes the next state's steps.
    pub fn note(&mut self, edges: &[Edge]) {
        if edges.iter().all(|edge| edge.label == TAU) {
            self.states.push(self.visited);
            self.into.extend(edges.iter().map(|edge| (edge.to, self.visited)));
        }
        self.visited += 1;
    }

    /// Whether each of so many `states` is doomed. One that was not visited may not be.
    pub fn doomed(self, states: usize) -> Result<Vec<bool>, Limit> {
        wait_for(self.into.len() >= MANY_ITEMS, move || self.spread(states))
    }

    fn spread(mut self, states: usize) -> Vec<bool> {
        let mut is_doomed = vec![false; states];
        self.states.iter().for_each(|&state| is_doomed[state as usize] = true);
        self.into.sort_unstable();
        let targets = self.into.iter().map(|&(to, _)| to);
        let mut live: Vec<StateId> = targets.filter(|&to| !is_doomed[to as usize]).collect();
        live.dedup();
        while let Some(state) = live.pop() {
            let first = self.into.partition_point(|&(to, _)| to < state);
            let sources = self.into[first..].iter().take_while(|&&(to, _)| to == state);
            let sources = sources.map(|&(_, from)| from);
            live.extend(sources.filter(|&from| std::mem::take(&mut is_doomed[from as usize])));
        }
        is_doomed
    }
}

/// A way from the start to a doomed state, with the fewest visible steps. There must be one.
pub fn way_to_doom(graph: &StateGraph, is_doomed: &[bool]) -> Result<Vec<Edge>, Limit> {
    let mut reached_by = vec![None; is_doomed.len()];
    // Silent steps cost nothing, so they go to the front of the queue.
    let mut queue = VecDeque::from([(0, Edge { label: TAU, to: 0 })]);
    let mut state = loop {
        Watcher::poll()?;
        let (from, step) = queue.pop_front().expect("every state is reachable");
        if step.to as usize >= graph.len() || reached_by[step.to as usize].is_some() {
            continue;
        }
        reached_by[step.to as usize] = Some((from, step));
        if is_doomed[step.to as usize] {
            break step.to;
        }
        for &edge in graph.edges(step.to) {
            if edge.label == TAU {
                queue.push_front((step.to, edge))
            } else {
                queue.push_back((step.to, edge))
            }
        }
    };
    let mut path = Vec::new();
    while state != 0 {
        let (from, step) = reached_by[state as usize].expect("it was reached before");
        path.push(step);
        state = from;
    }
    path.reverse();
    Ok(path)
}

/// Silent steps from a doomed state to the nearest with no step, or else to a loop with no way out.
pub fn way_to_the_end(graph: &StateGraph, start: StateId) -> Result<Vec<Edge>, Limit> {
    // Each state with the position of the one before it.
    let mut found = IndexMap::<StateId, usize>::from_iter([(start, 0)]);
    let mut region = StateGraph::default();
    let mut end = loop {
        let next = region.len();
        Watcher::poll_at(next)?;
        let Some((&state, _)) = found.get_index(next) else {
            let components = region.components(|_, _| true)?;
            break components.iter().position(|&number| number == 0).expect("one comes first");
        };
        if graph.edges(state).is_empty() {
            break next;
        }
        region.push(graph.edges(state).iter().map(|edge| {
            let entry = found.entry(edge.to);
            let to = entry.index() as StateId;
            entry.or_insert(next);
            Edge { label: TAU, to }
        }));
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
