//! Can some visible step always still happen?

use std::collections::VecDeque;

use crate::process::explore::{Explored, LabelId, Space, TAU};
use crate::process::semantics::StateId;
use crate::term::Limit;

pub enum Deadlock {
    /// There is none, among this many states.
    Free(usize),
    Found {
        /// The fewest visible steps that lead to `state`, among the states that were explored.
        trace: Vec<LabelId>,
        /// No visible step can follow it.
        state: StateId,
    },
}

/// Searches an open world. A deadlock that is found is real even if the search was cut short.
pub fn deadlock(space: &mut Space, root: StateId) -> Result<Deadlock, Limit> {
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
        return truncated.map_or(Ok(Deadlock::Free(states.len())), Err);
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
            let way = std::iter::successors(Some(step), |&(from, _)| {
                reached_by[from as usize].filter(|_| from != root)
            });
            let mut trace: Vec<LabelId> =
                way.map(|(_, label)| label).filter(|&label| label != TAU).collect();
            trace.reverse();
            return Ok(Deadlock::Found { trace, state });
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
