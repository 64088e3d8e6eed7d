//! Checking the invariant that shows `P <=may Q`: after each trace of P, Q can have kept up with
//! the observer of that trace.
//!
//! One fact is taken on trust: an output that is pending stops no other step, so P's other steps
//! may be put off until after it, though not for ever.

use std::collections::VecDeque;

use petgraph::Graph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::games::StatePair;
use crate::process::common::{Label, StateId};
use crate::process::explore::{Edge, Space};
use crate::term::{Bag, Limit};

/// A state of Q, and the messages that nobody has taken yet.
pub type Situation = (StateId, Bag);

/// A state of P, and what Q can be in after any trace that this entry stands for.
pub struct MayEntry {
    pub state: StateId,
    pub situations: Vec<Situation>,
    /// Steps of P, each with the entry for where it leads, unless Q can be P itself there.
    pub next: Vec<(Edge, Option<usize>)>,
}

/// Whether `invariant` shows that the left process refines the right one.
pub fn confirm_may_invariant(
    space: &mut Space,
    [left, right]: StatePair,
    invariant: &[MayEntry],
) -> Result<bool, Limit> {
    let Some(first) = invariant.first().filter(|first| first.state == left) else {
        return Ok(false);
    };
    if !covers(space, vec![(right, Bag::default())], &first.situations)? {
        return Ok(false);
    }
    let mut postponing = Graph::<(), ()>::new();
    for (entry, number) in invariant.iter().zip(0u32..) {
        let steps = space.edges(entry.state)?;
        let listed: FxHashSet<Edge> = entry.next.iter().map(|&(step, _)| step).collect();
        match entry.next[..] {
            _ if entry.situations.is_empty() => return Ok(false),
            _ if steps.iter().all(|step| listed.contains(step)) => {}
            [(step, next)] if steps.contains(&step) && is_output(space, step) => {
                postponing.extend_with_edges(next.map(|next| (number, next as u32)));
            }
            _ => return Ok(false),
        }
        for &(step, next) in &entry.next {
            let itself = [(step.to, Bag::default())];
            let goals = match next.map(|next| invariant.get(next)) {
                None => &itself[..],
                Some(Some(next)) if next.state == step.to => &next.situations,
                Some(_) => return Ok(false),
            };
            let starts = observed(&entry.situations, space.label(step.label));
            if !covers(space, starts, goals)? {
                return Ok(false);
            }
        }
    }
    Ok(petgraph::algo::toposort(&postponing, None).is_ok())
}

fn is_output(space: &Space, step: Edge) -> bool {
    matches!(space.label(step.label), Label::Output(_))
}

/// What is left of `situations` once the observer has supplied P's inputs, or taken P's output.
fn observed(situations: &[Situation], label: &Label) -> Vec<Situation> {
    let mut after = Vec::new();
    for (state, messages) in situations {
        match label {
            Label::Input(names) => after.push((*state, messages.sum(names))),
            Label::Output(name) if messages.contains(name) => {
                after.push((*state, messages.minus(&Bag::from_iter([*name]))))
            }
            Label::Output(_) => {}
        }
    }
    after
}

/// Whether Q's own steps lead from `starts` to each goal, or to the same with more messages.
fn covers(space: &mut Space, starts: Vec<Situation>, goals: &[Situation]) -> Result<bool, Limit> {
    let mut unmet: FxHashMap<StateId, Vec<&Bag>> = FxHashMap::default();
    goals.iter().for_each(|(state, messages)| unmet.entry(*state).or_default().push(messages));
    let (mut left, mut seen, mut queue) =
        (goals.len(), FxHashSet::default(), VecDeque::from(starts));
    while let Some((state, messages)) = queue.pop_front().filter(|_| left > 0) {
        if !seen.insert((state, messages.clone())) {
            continue;
        }
        if let Some(wanted) = unmet.get_mut(&state) {
            left -= wanted.extract_if(.., |goal| goal.is_within(&messages)).count();
        }
        // Trying fewer steps can only make the check fail, so outputs are tried in one order.
        let steps = space.edges(state)?;
        let output = steps.iter().copied().find(|&step| is_output(space, step));
        for &step in steps.iter().filter(|&&step| output.is_none_or(|output| output == step)) {
            match space.label(step.label) {
                Label::Output(name) => {
                    queue.push_back((step.to, messages.sum(&Bag::from_iter([*name]))))
                }
                Label::Input(reads) if reads.is_within(&messages) => {
                    queue.push_back((step.to, messages.minus(reads)))
                }
                Label::Input(_) => {}
            }
        }
    }
    Ok(left == 0)
}
