//! Searching the states of a process, nearest first, for one that decides a property.

use itertools::Itertools;

use super::claim::{Property, Witness};
use crate::process::common::{Explorer, Label, StateId, Stop};
use crate::process::explore::{Edge, Enumerator, Extent, Setting, StateGraph};
use crate::term::{Limit, Modality, Watcher};

/// The states, of ordinary size, of the first search. No walk comes before it.
pub const FIRST_STATES: u64 = 2_000;
/// Each search has so many times the states of the one before it.
pub const GROWTH: u64 = 8;

/// Searches `first` states, and then ever more, up to `most`. Returns a witness unless the process
/// has none, and how many states that took.
pub fn search_forward(
    setting: &Setting,
    property: &Property,
    (first, most): (u64, u64),
) -> Result<(Option<Witness>, usize), Stop> {
    let is_literal = setting.explorer == Explorer::Literal;
    let process = property.process;
    let root = if is_literal { process.plain } else { process.with_reader };
    let (mut allowed, most) = (first, most.min(setting.limits.max_states));
    let net = setting.net(root)?;
    loop {
        let mut enumerator = setting.at_most(allowed.min(most)).enumerator(root, net.clone())?;
        let (extent, parents, graph) = enumerate(&mut *enumerator, property.modality)?;
        let found = deciding_state(&*enumerator, property, extent.states, graph)?;
        match (found, extent.truncated) {
            (None | Some((_, false)), Some(limit)) if limit.value == allowed && allowed < most => {
                allowed = allowed.saturating_mul(GROWTH)
            }
            (None, Some(limit)) => return Err(limit.into()),
            (None, None) => return Ok((None, extent.states)),
            (Some((state, is_nearest)), _) => {
                let expected = enumerator.count_reader(&process.counted)(state as StateId);
                let path = path(&*enumerator, &parents, state);
                let trace = enumerator.trace(&path, &process.origins)?;
                let witness = property.witness(setting, trace, |counts| counts == expected)?;
                let witness =
                    witness.ok_or(Stop::Internal("the plain rules could not replay a run"))?;
                let is_shortest =
                    is_nearest && (is_literal || setting.explorer == Explorer::Stepwise);
                return Ok((Some(Witness { is_shortest, ..witness }), extent.states));
            }
        }
    }
}

/// Also returns the step that found each state after the first, with its source for a target, and
/// all the steps if `modality` needs them.
fn enumerate(
    enumerator: &mut dyn Enumerator,
    modality: Modality,
) -> Result<(Extent, Vec<Edge>, StateGraph), Stop> {
    let (mut graph, mut parents, mut visited) = (StateGraph::default(), Vec::new(), 0);
    let extent = enumerator.enumerate(&mut |edges| {
        for edge in edges {
            if edge.to as usize == parents.len() + 1 {
                parents.push(Edge { to: visited, ..*edge });
            }
        }
        visited += 1;
        if modality == Modality::AlwaysReaches {
            graph.push(edges.iter().copied());
        }
    })?;
    Ok((extent, parents, graph))
}

/// The first of so many `states` that decides `property`, and whether none is nearer.
fn deciding_state(
    enumerator: &dyn Enumerator,
    property: &Property,
    states: usize,
    graph: StateGraph,
) -> Result<Option<(usize, bool)>, Limit> {
    let counts = enumerator.count_reader(&property.process.counted);
    let is_true = |state| Watcher::poll().map(|()| property.is_true(&counts(state)));
    let truths = (0..states as StateId).map(is_true);
    let wanted = match property.modality {
        Modality::Always => false,
        Modality::Reaches => true,
        Modality::AlwaysReaches => return first_with_no_way_to_good(graph, truths.try_collect()?),
        Modality::AlwaysEventually => unreachable!("`fairness` decides it"),
    };
    let first = truths.process_results(|mut all| all.position(|it| it == wanted))?;
    Ok(first.map(|state| (state, true)))
}

fn path(enumerator: &dyn Enumerator, parents: &[Edge], mut state: usize) -> Vec<(Label, StateId)> {
    let mut path = Vec::new();
    while state > 0 {
        let Edge { label, to: from } = parents[state - 1];
        path.push((enumerator.labels()[label as usize].clone(), state as StateId));
        state = from as usize;
    }
    path.reverse();
    path
}

/// The first state that surely leads to no good one, and whether all before it surely do. A state
/// whose steps are not in `graph` may lead anywhere.
fn first_with_no_way_to_good(
    mut graph: StateGraph,
    is_good: Vec<bool>,
) -> Result<Option<(usize, bool)>, Limit> {
    let visited = graph.len();
    (visited..is_good.len()).for_each(|_| graph.push([]));
    let reversed = graph.reversed()?;
    let spread = |leads: &mut Vec<bool>| {
        let mut pending = leads.iter().positions(|&leads| leads).collect_vec();
        while let Some(state) = pending.pop() {
            Watcher::poll_at(state)?;
            let sources = reversed.edges(state as StateId).iter().map(|edge| edge.to as usize);
            pending.extend(sources.filter(|&from| !std::mem::replace(&mut leads[from], true)));
        }
        Ok::<_, Limit>(leads.iter().position(|&leads| !leads))
    };
    let mut leads = is_good;
    let Some(first_in_doubt) = spread(&mut leads)? else { return Ok(None) };
    leads[visited..].fill(true);
    Ok(spread(&mut leads)?.map(|state| (state, state == first_in_doubt)))
}
