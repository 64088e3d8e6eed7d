//! Checking that the states in each class of a partition are bisimilar.
//!
//! The quotient has every step of every state, so it is enough that each state can answer each
//! step of its class. By silent steps within its class, a state comes to a *bottom*: a set of
//! states that such steps connect and cannot leave. So only the bottoms need to answer. A bottom
//! may do that by a step of its own and then steps of the quotient. That is no circle, because
//! the quotient must have no silent cycle: by induction on it, first every silent step of a class
//! is answered, and then every other.

use petgraph::Graph;
use petgraph::algo::{kosaraju_scc, toposort};
use rustc_hash::FxHashSet;

use crate::process::common::{MANY_ITEMS, StateId, wait_for, work};
use crate::process::explore::{Edge, StateGraph, TAU};
use crate::term::{Budget, Limit, Limits, Watcher};

/// The quotient, if `classes` is a weak bisimulation or, unless `is_weak`, a strong one. Classes
/// must be numbered from 0 as they first appear.
pub fn confirm_partition(
    graph: &StateGraph,
    classes: &[u32],
    is_weak: bool,
    limits: &Limits,
) -> Result<Option<StateGraph>, Limit> {
    let count =
        classes.iter().try_fold(0, |count, &class| (class <= count).then(|| count.max(class + 1)));
    let Some(count) = count.filter(|_| classes.len() == graph.len()) else { return Ok(None) };
    let class = |state: StateId| classes[state as usize];
    let is_within =
        |from, edge: Edge| is_weak && edge.label == TAU && class(from) == class(edge.to);
    let steps_out = |from: StateId| {
        let edges = graph.edges(from).iter().filter(move |&&edge| !is_within(from, edge));
        edges.map(|edge| Edge { label: edge.label, to: class(edge.to) })
    };

    let mut by_class: Vec<StateId> = graph.states().collect();
    by_class.sort_by_key(|&state| class(state));
    let mut quotient = StateGraph::with_labels(graph.labels.clone());
    for members in by_class.chunk_by(|&a, &b| class(a) == class(b)) {
        Watcher::poll()?;
        quotient.push(distinct(members.iter().flat_map(|&state| steps_out(state))));
    }
    let silent = subgraph(&quotient, |_, edge| is_weak && edge.label == TAU)?;
    let is_large = |graph: &Graph<(), ()>| graph.node_count() + graph.edge_count() >= MANY_ITEMS;
    let has_silent_cycle = wait_for(is_large(&silent), move || toposort(&silent, None).is_err())?;
    if quotient.len() != count as usize || has_silent_cycle {
        return Ok(None);
    }

    let mut budget = work("the work of checking the classes, in states of ordinary size,", limits);
    let within = subgraph(graph, is_within)?;
    let (components, within) =
        wait_for(is_large(&within), move || (kosaraju_scc(&within), within))?;
    for mut members in components {
        Watcher::poll()?;
        members.sort_unstable();
        let mut targets = members.iter().flat_map(|&member| within.neighbors(member));
        if targets.any(|target| members.binary_search(&target).is_err()) {
            continue;
        }
        let own = distinct(members.iter().flat_map(|member| steps_out(member.index() as StateId)));
        let wanted = quotient.edges(class(members[0].index() as StateId));
        budget.spend(1 + wanted.len() / 8)?;
        if own != wanted && !(is_weak && answers(&quotient, &own, wanted, &mut budget)?) {
            return Ok(None);
        }
    }
    Ok(Some(quotient))
}

fn distinct(edges: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let mut edges: Vec<Edge> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

fn subgraph(
    graph: &StateGraph,
    keeps: impl Fn(StateId, Edge) -> bool,
) -> Result<Graph<(), ()>, Limit> {
    let mut kept = Graph::new();
    graph.states().for_each(|_| _ = kept.add_node(()));
    for (from, edge) in graph.steps().filter(|&(from, edge)| keeps(from, edge)) {
        Watcher::poll_at(kept.add_edge(from.into(), edge.to.into(), ()).index())?;
    }
    Ok(kept)
}

/// Whether each of `wanted` is one of `own` and then steps of the quotient, one visible at most.
fn answers(
    quotient: &StateGraph,
    own: &[Edge],
    wanted: &[Edge],
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let mut missing: FxHashSet<Edge> = wanted.iter().copied().collect();
    let (mut seen, mut queue) =
        (FxHashSet::default(), std::collections::VecDeque::from(own.to_vec()));
    while let Some(so_far) = queue.pop_front().filter(|_| !missing.is_empty()) {
        if !seen.insert(so_far) {
            continue;
        }
        missing.remove(&so_far);
        budget.spend(1 + quotient.edges(so_far.to).len() / 8)?;
        for &edge in quotient.edges(so_far.to) {
            if edge.label == TAU {
                queue.push_back(Edge { label: so_far.label, to: edge.to });
            } else if so_far.label == TAU {
                queue.push_back(edge);
            }
        }
    }
    Ok(missing.is_empty())
}
