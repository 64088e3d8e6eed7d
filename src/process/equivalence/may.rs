//! May-testing. `P <=may Q` when Q passes the observer O(s) for every trace s of P.
//!
//! The search follows P's steps, and keeps every situation that Q may be in with O(s) along the
//! way. Two facts make it close for finite-state processes. An output never stops another step, so
//! each side may emit its outputs at once. And more messages never stop Q, so a set of situations
//! need not be followed if a poorer one has been; by Dickson's lemma that happens in the end.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::laws::Unanswered;
use crate::process::evidence::StatePair;
use crate::process::explore::{Edge, LabelId, Space, TAU};
use crate::process::semantics::{Label, StateId};
use crate::term::{Bag, Limit};

/// A state of Q, and the messages that nobody has taken yet.
type Situation = (StateId, Bag);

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
    /// For each step that is followed, a node that stands for where it leads, unless Q can be P itself there.
    next: Vec<Option<usize>>,
}

/// A trace of the left process whose observer the right one fails. None if the left refines the right.
pub fn refutation(
    space: &mut Space,
    [left, right]: StatePair,
) -> Result<Option<Vec<Label>>, Unanswered> {
    // An observer that waits for no output is passed by every process.
    let most = usize::try_from(space.limits.max_states / 8).unwrap_or(usize::MAX);
    if left == right
        || space.finite_part(&[left], most, |label| matches!(label, Label::Input(_))).is_some()
    {
        return Ok(None);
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
                return Ok(Some(
                    labels.into_iter().rev().map(|label| space.label(label).clone()).collect(),
                ));
            }
            let known = by_state.entry(step.to).or_default();
            space.budget.spend(known.len() * situations.0.len())?;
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
            nodes[current].next.push(next);
        }
        current += 1;
    }
    if confirm(space, &nodes, right)? {
        Ok(None)
    } else {
        Err(Unanswered::Internal("the evidence for may-testing failed its check".to_owned()))
    }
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
        space.budget.spend(16 + bag.len() * (1 + found.0.get(&state).map_or(0, Vec::len)))?;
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

/// Checks that `nodes` are an invariant: no node is empty, and after each step of P, Q can really
/// get to every situation of the node that stands for the result.
fn confirm(space: &mut Space, nodes: &[AfterTrace], right: StateId) -> Result<bool, Limit> {
    let all = |node: &AfterTrace| {
        node.situations.iter().map(|(state, bag)| (state, bag.clone())).collect::<Vec<_>>()
    };
    let mut is_invariant = reaches(space, vec![(right, Bag::default())], all(&nodes[0]))?;
    for node in nodes {
        let steps = steps_to_follow(space, node.state)?;
        is_invariant &= !node.situations.0.is_empty() && steps.len() == node.next.len();
        for (step, &next) in steps.into_iter().zip(&node.next) {
            let goals = next.map_or(vec![(step.to, Bag::default())], |next| all(&nodes[next]));
            let starts = after(&node.situations, space.label(step.label));
            is_invariant &= next.is_none_or(|next| nodes[next].state == step.to)
                && reaches(space, starts, goals)?;
        }
    }
    Ok(is_invariant)
}

/// Whether each goal, or the same with more messages, is reached by plain search.
fn reaches(
    space: &mut Space,
    starts: Vec<Situation>,
    goals: Vec<Situation>,
) -> Result<bool, Limit> {
    let mut unmet: FxHashMap<StateId, Vec<Bag>> = FxHashMap::default();
    let mut left = goals.len();
    goals.into_iter().for_each(|(state, bag)| unmet.entry(state).or_default().push(bag));
    let (mut seen, mut queue) = (rustc_hash::FxHashSet::default(), VecDeque::from(starts));
    while let Some((state, bag)) = queue.pop_front().filter(|_| left > 0) {
        if seen.insert((state, bag.clone())) {
            left -= unmet
                .get_mut(&state)
                .map_or(0, |bags| bags.extract_if(.., |goal| goal.is_within(&bag)).count());
            queue.extend(
                steps_to_follow(space, state)?
                    .into_iter()
                    .filter_map(|step| reduce(space, &bag, step)),
            );
        }
    }
    Ok(left == 0)
}
