//! May-testing. `P <=may Q` when Q passes the observer O(s) for every trace s of P.
//!
//! The search follows P's steps, and keeps every situation that Q may be in with O(s) along the
//! way. Two facts make it close for finite-state processes. An output never stops another step, so
//! each side may emit its outputs at once. And more messages never stop Q, so a set of situations
//! need not be followed if a poorer one has been; by Dickson's lemma that happens in the end.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::process::common::{Label, StateId};
use crate::process::evidence::{MayEntry, Situation, StatePair};
use crate::process::explore::{Edge, LabelId, Space, TAU};
use crate::term::{Bag, Limit, Progress};

/// Situations in which Q has nothing to emit, by state. None is poorer than another.
#[derive(Default)]
struct Situations(BTreeMap<StateId, Vec<Bag>>);

impl Situations {
    fn iter(&self) -> impl Iterator<Item = (StateId, &Bag)> {
        self.0.iter().flat_map(|(&state, bags)| bags.iter().map(move |bag| (state, bag)))
    }

    fn has_at_least(&self, state: StateId, bag: &Bag) -> bool {
        self.0.get(&state).is_some_and(|bags| bags.iter().any(|held| bag.is_within(held)))
    }
}

/// A state of P, and what Q may be in after the same trace.
struct AfterTrace {
    state: StateId,
    situations: Rc<Situations>,
    /// The node before it, and P's step from there.
    from: (usize, LabelId),
    /// As in [`MayEntry`].
    next: Vec<(Edge, Option<usize>)>,
}

/// What the search finds.
pub enum Refining {
    /// The two are one state.
    Same,
    /// The left process never outputs, and an observer that waits for nothing is passed by all.
    NeverOutputs,
    /// An invariant, whose first entry is for the empty trace.
    Invariant(Vec<MayEntry>),
    /// A trace of the left process whose observer the right one fails.
    Refuted(Vec<Label>),
}

/// Whether the left process refines the right one.
pub fn refine(space: &mut Space, [left, right]: StatePair) -> Result<Refining, Limit> {
    if left == right {
        return Ok(Refining::Same);
    }
    let most = usize::try_from(space.limits.max_states / 8).unwrap_or(usize::MAX);
    if space.finite_part(&[left], most, |label| matches!(label, Label::Input(_))).is_some() {
        return Ok(Refining::NeverOutputs);
    }
    let start = Rc::new(close(space, vec![(right, Bag::default())])?);
    let mut nodes =
        vec![AfterTrace { state: left, situations: start, from: (0, TAU), next: Vec::new() }];
    let mut by_state = FxHashMap::from_iter([(left, vec![0])]);
    let mut current = 0;
    while current < nodes.len() {
        for step in steps_to_follow(space, nodes[current].state)? {
            let situations = match space.label(step.label).clone() {
                _ if step.label == TAU => nodes[current].situations.clone(),
                label => Rc::new(close(space, after(&nodes[current].situations, &label))?),
            };
            if situations.0.is_empty() {
                let way = std::iter::successors(Some((current, step.label)), |&(node, _)| {
                    (node > 0).then(|| nodes[node].from)
                });
                let labels: Vec<LabelId> =
                    way.map(|(_, label)| label).filter(|&label| label != TAU).collect();
                return Ok(Refining::Refuted(
                    labels.into_iter().rev().map(|label| space.label(label).clone()).collect(),
                ));
            }
            let known = by_state.entry(step.to).or_default();
            space.budget.spend_u64(known.len() as u64 * situations.0.len() as u64)?;
            let is_poorer = |&node: &usize| {
                nodes[node]
                    .situations
                    .iter()
                    .all(|(state, bag)| situations.has_at_least(state, bag))
            };
            let next = (!situations.0.contains_key(&step.to))
                .then(|| known.iter().copied().find(is_poorer).unwrap_or(nodes.len()));
            if next == Some(nodes.len()) {
                known.push(nodes.len());
                nodes.push(AfterTrace {
                    state: step.to,
                    situations,
                    from: (current, step.label),
                    next: Vec::new(),
                });
                space.limits.states("the number of traces to follow").admit(nodes.len() as u64)?;
            }
            nodes[current].next.push((step, next));
        }
        current += 1;
        if current.is_multiple_of(1024) {
            Progress::report("traces", current as u64, None)?;
        }
    }
    let entry = |node: AfterTrace| MayEntry {
        state: node.state,
        situations: node.situations.iter().map(|(state, bag)| (state, bag.clone())).collect(),
        next: node.next,
    };
    Ok(Refining::Invariant(nodes.into_iter().map(entry).collect()))
}

/// One output if there is any, and otherwise every step.
fn steps_to_follow(space: &mut Space, state: StateId) -> Result<Vec<Edge>, Limit> {
    let edges = space.edges(state)?;
    Ok(edges
        .iter()
        .find(|edge| matches!(space.label(edge.label), Label::Output(_)))
        .map_or_else(|| edges.to_vec(), |&output| vec![output]))
}

/// The observer supplies what P inputs, and takes what P outputs.
fn after(situations: &Situations, label: &Label) -> Vec<Situation> {
    let observed = |bag: &Bag| match label {
        Label::Input(supplied) => Some(bag.sum(supplied)),
        Label::Output(name) => bag.contains(name).then(|| bag.minus(&Bag::from_iter([*name]))),
    };
    situations.iter().filter_map(|(state, bag)| Some((state, observed(bag)?))).collect()
}

/// Where Q's own step leads, if the messages allow it.
fn reduce(space: &Space, bag: &Bag, step: Edge) -> Option<Situation> {
    match space.label(step.label) {
        Label::Output(name) => Some((step.to, bag.sum(&Bag::from_iter([*name])))),
        Label::Input(reads) => reads.is_within(bag).then(|| (step.to, bag.minus(reads))),
    }
}

/// All that Q can reach by itself from `pending`.
fn close(space: &mut Space, mut pending: Vec<Situation>) -> Result<Situations, Limit> {
    let mut found = Situations::default();
    while let Some((state, bag)) = pending.pop() {
        let rivals = found.0.get(&state).map_or(0, Vec::len) as u64;
        space.budget.spend_u64(16 + bag.len() as u64 * (1 + rivals))?;
        if found.has_at_least(state, &bag) {
            continue;
        }
        let steps = steps_to_follow(space, state)?;
        pending.extend(steps.iter().filter_map(|&step| reduce(space, &bag, step)));
        if !steps.iter().any(|step| matches!(space.label(step.label), Label::Output(_))) {
            let bags = found.0.entry(state).or_default();
            bags.retain(|poorer| !poorer.is_within(&bag));
            bags.push(bag);
        }
    }
    Ok(found)
}
