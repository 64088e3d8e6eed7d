//! Can some visible step always still happen?
//!
//! A state with a pending free output is live, and whatever a thread could do by receiving that
//! output, it can do by an input after the output has gone. So the verdict is the same if every
//! free output is drained at once, and then a server that replies has finitely many states.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::forward::FIRST_STATES;
use super::walks::{Effort, Target, Walker};
use crate::process::common::{Explorer, Label, MANY_ITEMS, Origins, StateId, Stop, wait_for};
use crate::process::explore::{Edge, Enumerator, Explored, Extent, Setting, StateGraph, TAU};
use crate::process::reduced::{Net, has_free_output};
use crate::process::trace::Trace;
use crate::term::{Limit, Limits, Proc, Watcher};

/// Once there is known to be a deadlock, steps are listed for the sake of a shortest run until their
/// number times the size of the program is this.
const WORK_BESIDE_A_RUN: u64 = 50_000_000;
const DEADLOCK_IS_KNOWN: Limit = Limit::other("a deadlock is known");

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
    /// Whether it is known that no run to a deadlock has fewer visible steps.
    pub is_shortest: bool,
}

impl FoundDeadlock {
    fn visible_steps(&self) -> usize {
        self.trace.steps.iter().filter(|step| step.label != Label::tau()).count()
    }
}

/// Lists the states, and walks meanwhile. A deadlock that is found is real even if the list was cut
/// short.
pub fn find_deadlock(setting: &Setting, root: Proc, origins: &Origins) -> Result<Searched, Stop> {
    let drains = setting.explorer != Explorer::Literal;
    let explorer = if drains { Explorer::Draining } else { setting.explorer };
    let drained = Setting { explorer, ..*setting };
    let net = drained.net(root)?;
    let mut lookout = Lookout::new(&drained, net.as_deref());
    let (extent, found) = list(drained.enumerator(root, net.clone())?, &mut lookout, origins)?;
    let mut found = match (found, extent.truncated) {
        (Some(found), _) => found,
        (None, None) => return Ok(Searched::Free(extent.states)),
        (None, Some(limit)) => return Ok(Searched::Found(lookout.walked(origins)?.ok_or(limit)?)),
    };
    if drains
        && found.visible_steps() > 0
        && has_free_output(setting.program, root, &setting.limits)?
    {
        let setting = setting.at_most(SHORTENING_STATES + SHORTENING_FACTOR * extent.states as u64);
        let other = nearest_deadlock(&mut setting.explore(root)?, origins)?;
        if let Some(other) = other.filter(|other| other.visible_steps() <= found.visible_steps()) {
            return Ok(Searched::Found(other));
        }
        found.is_shortest = false;
    }
    Ok(Searched::Found(found))
}

/// Lists states until `lookout` has enough, and finds the nearest deadlock among them.
fn list(
    mut enumerator: Box<dyn Enumerator + '_>,
    lookout: &mut Lookout,
    origins: &Origins,
) -> Result<(Extent, Option<FoundDeadlock>), Stop> {
    // Most processes have no deadlock, and showing that needs none of the visible steps kept.
    let mut explored = if enumerator.is_quick() {
        let extent = enumerator.enumerate_while(&mut |edges| lookout.see(edges))?;
        let silent = std::mem::take(&mut lookout.silent);
        let mut left = silent.visited;
        if !silent.deadlocked(extent.states)?.contains(&true) {
            return Ok((extent, None));
        }
        Explored::watched(enumerator, &mut |_| {
            left -= 1;
            extent.truncated.as_ref().filter(|_| left == 0).cloned().map_or(Ok(()), Err)
        })?
    } else {
        Explored::watched(enumerator, &mut |edges| lookout.see(edges))?
    };
    let found = nearest_deadlock(&mut explored, origins)?;
    Ok((explored.extent, found))
}

/// Sees the states as they are listed, walks now and then, and says when the list may end.
struct Lookout<'n> {
    net: Option<&'n Net<'n>>,
    walker: Option<Walker<'n>>,
    limits: Limits,
    /// The states between two turns of walking, and the steps that are enough once a deadlock is known.
    interval: u64,
    enough: u64,
    /// What has been listed.
    silent: SilentStates,
    steps: u64,
    is_deadlock_known: bool,
    /// A walk to a state with no step.
    walk: Option<Vec<usize>>,
}

impl<'n> Lookout<'n> {
    fn new(setting: &Setting, net: Option<&'n Net<'n>>) -> Lookout<'n> {
        let is_literal = setting.explorer == Explorer::Literal;
        Lookout {
            net,
            walker: None,
            limits: setting.limits,
            interval: setting.in_proportion(FIRST_STATES),
            enough: if is_literal {
                u64::MAX
            } else {
                WORK_BESIDE_A_RUN / setting.program.len() as u64
            },
            silent: SilentStates::default(),
            steps: 0,
            is_deadlock_known: false,
            walk: None,
        }
    }

    fn see(&mut self, edges: &[Edge]) -> Result<(), Limit> {
        self.silent.note(edges);
        let had_enough = self.steps >= self.enough;
        self.steps += edges.len() as u64;
        let has_enough = self.steps >= self.enough;
        let states = u64::from(self.silent.visited);
        // A silent loop takes longer to notice than a state with no step.
        self.is_deadlock_known |=
            edges.is_empty() || has_enough && !had_enough && self.silent.has_deadlock()?;
        if self.is_deadlock_known {
            return if has_enough { Err(DEADLOCK_IS_KNOWN) } else { Ok(()) };
        }
        if states.is_multiple_of(self.interval) {
            self.walk(Effort::Beside { states, steps: self.steps })?;
        }
        Ok(())
    }

    fn walk(&mut self, effort: Effort) -> Result<(), Limit> {
        if let (Some(net), None) = (self.net, &self.walk) {
            let walker = self.walker.get_or_insert_with(|| Walker::new(net, Target::Dead));
            self.walk = walker.search(effort, &self.limits)?;
            self.is_deadlock_known = self.walk.is_some();
        }
        Ok(())
    }

    /// The deadlock that a walk has found, or finds now.
    fn walked(mut self, origins: &Origins) -> Result<Option<FoundDeadlock>, Limit> {
        self.walk(Effort::Full)?;
        let (Some(net), Some(fired)) = (self.net, self.walk) else { return Ok(None) };
        let (trace, state) = (net.trace(&fired, origins)?, net.show(&net.after(&fired)));
        Ok(Some(FoundDeadlock { trace, state, loops: false, is_shortest: false }))
    }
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
    let (mut path, is_shortest) = path_to_deadlock(graph, &is_deadlocked)?;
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
        is_shortest,
    }))
}

/// The states that have only silent steps. No other can be deadlocked, so no more need be kept.
#[derive(Clone, Default)]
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

    /// Whether some state so far is deadlocked.
    fn has_deadlock(&self) -> Result<bool, Limit> {
        let found = self.into.iter().map(|&(to, _)| to + 1).fold(self.visited, StateId::max);
        Ok(self.clone().deadlocked(found as usize)?.contains(&true))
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

/// A way from the start to a deadlocked state, with the fewest visible steps. There must be one. Also
/// says whether no state that was left unvisited is nearer.
fn path_to_deadlock(
    graph: &StateGraph,
    is_deadlocked: &[bool],
) -> Result<(Vec<Edge>, bool), Limit> {
    let mut reached_by = vec![None; is_deadlocked.len()];
    // Silent steps cost nothing, so they go to the front of the queue.
    let mut queue = VecDeque::from([(0, Edge { label: TAU, to: 0 }, 0)]);
    let mut nearest_unvisited = u32::MAX;
    let (mut state, distance) = loop {
        Watcher::poll()?;
        let (from, step, distance) = queue.pop_front().expect("every state is reachable");
        if step.to as usize >= graph.len() {
            nearest_unvisited = nearest_unvisited.min(distance);
            continue;
        } else if reached_by[step.to as usize].is_some() {
            continue;
        }
        reached_by[step.to as usize] = Some((from, step));
        if is_deadlocked[step.to as usize] {
            break (step.to, distance);
        }
        for &edge in graph.edges(step.to) {
            if edge.label == TAU {
                queue.push_front((step.to, edge, distance))
            } else {
                queue.push_back((step.to, edge, distance + 1))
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
    Ok((path, distance <= nearest_unvisited))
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
