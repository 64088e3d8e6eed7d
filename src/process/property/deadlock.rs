//! Can some visible step always still happen?
//!
//! A state with a pending free output is live, and whatever a thread could do by receiving that
//! output, it can do by an input after the output has gone. So the verdict is the same if every
//! free output is drained at once, and then a server that replies has finitely many states.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::walks::{Effort, Target, walk_to};
use crate::process::common::{
    Explorer, Label, MANY_ITEMS, Origins, StateId, Stop, wait_for, within_limits,
};
use crate::process::explore::{Edge, Explored, Setting, StateGraph, TAU};
use crate::process::reduced::{Net, has_free_output};
use crate::process::trace::Trace;
use crate::term::{Limit, Proc, Watcher};

/// The states that are listed before any walk, and for the sake of a shortest run once one is known.
const FIRST_STATES: u64 = 2_000;
const STATES_BESIDE_A_RUN: u64 = 100_000;

/// The search for a shorter run, with outputs left pending, may have so many states, and so many
/// more for each that the verdict took.
const SHORTENING_STATES: u64 = 20_000;
const SHORTENING_FACTOR: u64 = 8;

pub enum Searched {
    /// There is no deadlock, among this many states.
    Free(usize),
    Found(FoundDeadlock),
}

/// A run after which no visible step can happen.
pub struct FoundDeadlock {
    /// It ends in a state with no step if it can, and otherwise on a silent loop that cannot be left.
    pub trace: Trace,
    /// The first state on it that is known to have no visible step after it.
    pub state: String,
    /// Whether its silent loop, if it ends on one, does more than restart transactions.
    pub loops: bool,
    /// Whether every state was explored, so that no run to a deadlock has fewer visible steps.
    pub is_shortest: bool,
}

impl FoundDeadlock {
    fn visible_steps(&self) -> usize {
        self.trace.steps.iter().filter(|step| step.label != Label::tau()).count()
    }
}

/// Lists a few states, walks, lists them all, and walks again. A deadlock that is found is real even
/// if the search was cut short.
pub fn find_deadlock(setting: &Setting, root: Proc, origins: &Origins) -> Result<Searched, Stop> {
    let among = |states| within_limits(among_states(&setting.at_most(states), root, origins));
    if setting.explorer == Explorer::Literal {
        return among_states(setting, root, origins);
    }
    let found = match among(FIRST_STATES)? {
        Ok(Searched::Found(found)) if !found.is_shortest => Some(found),
        Ok(searched) => return Ok(searched),
        Err(_) => by_walks(setting, root, origins, Effort::Brief)?,
    };
    if let Some(found) = found {
        return Ok(among(STATES_BESIDE_A_RUN)?.unwrap_or(Searched::Found(found)));
    }
    among(u64::MAX)?.or_else(|limit| {
        by_walks(setting, root, origins, Effort::Full)?.map(Searched::Found).ok_or(limit.into())
    })
}

/// A run to a state with no step, if the process is a net and a walk finds one.
fn by_walks(
    setting: &Setting,
    root: Proc,
    origins: &Origins,
    effort: Effort,
) -> Result<Option<FoundDeadlock>, Stop> {
    let walked = || -> Result<_, Stop> {
        let Some(net) = Net::new(setting.program, root, Explorer::Draining, &setting.limits)?
        else {
            return Ok(None);
        };
        let Some(fired) = walk_to(&net, &Target::Dead, effort, &setting.limits)? else {
            return Ok(None);
        };
        let (trace, state) = (net.trace(&fired, origins)?, net.show(&net.after(&fired)));
        Ok(Some(FoundDeadlock { trace, state, loops: false, is_shortest: false }))
    };
    Ok(within_limits(walked())?.ok().flatten())
}

fn among_states(setting: &Setting, root: Proc, origins: &Origins) -> Result<Searched, Stop> {
    let drains = setting.explorer != Explorer::Literal;
    let explorer = if drains { Explorer::Draining } else { setting.explorer };
    let mut enumerator = Setting { explorer, ..*setting }.enumerator(root)?;
    // Most processes have no deadlock, and showing that needs none of the visible steps kept.
    if enumerator.is_quick() {
        let mut silent = SilentStates::default();
        let extent = enumerator.enumerate(&mut |edges| silent.note(edges))?;
        if !silent.deadlocked(extent.states)?.contains(&true) {
            return extent
                .truncated
                .map_or(Ok(Searched::Free(extent.states)), |limit| Err(limit.into()));
        }
    }
    let mut explored = Explored::new(enumerator)?;
    let states = explored.extent.states;
    let Some(mut found) = nearest_deadlock(&mut explored, origins)? else {
        return explored
            .extent
            .truncated
            .map_or(Ok(Searched::Free(states)), |limit| Err(limit.into()));
    };
    drop(explored);
    if drains
        && found.visible_steps() > 0
        && has_free_output(setting.program, root, &setting.limits)?
    {
        let setting = setting.at_most(SHORTENING_STATES + SHORTENING_FACTOR * states as u64);
        let other = nearest_deadlock(&mut setting.explore(root)?, origins)?;
        if let Some(other) = other.filter(|other| other.visible_steps() <= found.visible_steps()) {
            return Ok(Searched::Found(other));
        }
        found.is_shortest = false;
    }
    Ok(Searched::Found(found))
}

fn nearest_deadlock(
    Explored { graph, extent, enumerator }: &mut Explored,
    origins: &Origins,
) -> Result<Option<FoundDeadlock>, Limit> {
    let mut silent = SilentStates::default();
    graph.states().for_each(|state| silent.note(graph.edges(state)));
    let is_deadlocked = silent.deadlocked(extent.states)?;
    if !is_deadlocked.contains(&true) {
        return Ok(None);
    }
    let mut path = path_to_deadlock(graph, &is_deadlocked)?;
    let first = path.last().map_or(0, |edge| edge.to);
    path.extend(path_to_the_end(graph, first)?);
    let end = path.last().map_or(0, |edge| edge.to);
    let loops = !graph.edges(end).is_empty() && !enumerator.only_restarts(end)?;
    let path: Vec<_> =
        path.iter().map(|edge| (graph.labels[edge.label as usize].clone(), edge.to)).collect();
    Ok(Some(FoundDeadlock {
        trace: enumerator.trace(&path, origins)?,
        state: enumerator.show(first),
        loops,
        is_shortest: extent.truncated.is_none(),
    }))
}

/// The states that have only silent steps. No other can be deadlocked, so no more need be kept.
#[derive(Default)]
struct SilentStates {
    visited: StateId,
    states: Vec<StateId>,
    /// Their steps, each as target and source.
    into: Vec<(StateId, StateId)>,
}

impl SilentStates {
    /// Takes the next state's steps.
    fn note(&mut self, edges: &[Edge]) {
        if edges.iter().all(|edge| edge.label == TAU) {
            self.states.push(self.visited);
            self.into.extend(edges.iter().map(|edge| (edge.to, self.visited)));
        }
        self.visited += 1;
    }

    /// Whether each of so many `states` is deadlocked. One that was not visited may not be.
    fn deadlocked(self, states: usize) -> Result<Vec<bool>, Limit> {
        wait_for(self.into.len() >= MANY_ITEMS, move || self.spread(states))
    }

    fn spread(mut self, states: usize) -> Vec<bool> {
        let mut is_deadlocked = vec![false; states];
        self.states.iter().for_each(|&state| is_deadlocked[state as usize] = true);
        self.into.sort_unstable();
        let targets = self.into.iter().map(|&(to, _)| to);
        let mut live: Vec<StateId> = targets.filter(|&to| !is_deadlocked[to as usize]).collect();
        live.dedup();
        while let Some(state) = live.pop() {
            let first = self.into.partition_point(|&(to, _)| to < state);
            let sources = self.into[first..].iter().take_while(|&&(to, _)| to == state);
            let sources = sources.map(|&(_, from)| from);
            live.extend(sources.filter(|&from| std::mem::take(&mut is_deadlocked[from as usize])));
        }
        is_deadlocked
    }
}

/// A way from the start to a deadlocked state, with the fewest visible steps. There must be one.
fn path_to_deadlock(graph: &StateGraph, is_deadlocked: &[bool]) -> Result<Vec<Edge>, Limit> {
    let mut reached_by = vec![None; is_deadlocked.len()];
    // Silent steps cost nothing, so they go to the front of the queue.
    let mut queue = VecDeque::from([(0, Edge { label: TAU, to: 0 })]);
    let mut state = loop {
        Watcher::poll()?;
        let (from, step) = queue.pop_front().expect("every state is reachable");
        if step.to as usize >= graph.len() || reached_by[step.to as usize].is_some() {
            continue;
        }
        reached_by[step.to as usize] = Some((from, step));
        if is_deadlocked[step.to as usize] {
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

/// Silent steps from a deadlocked state to the nearest with no step, or else to a loop that cannot
/// be left.
fn path_to_the_end(graph: &StateGraph, start: StateId) -> Result<Vec<Edge>, Limit> {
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
