//! Finding a fair cycle on which a response never comes.
//!
//! Such a cycle lies in one strongly connected component of the states without the response. A
//! component has one just if each control point that can move is **excused** somewhere in it: left by
//! a step within the component, or blocked, or empty. Taking the threads on a point in the order of
//! their coming, a cycle through all those places is then fair to each. And a point that is excused
//! nowhere can move in every state, so no smaller cycle is fair either.
//!
//! Where steps renumber the channels, a point is followed through the renumberings.

use std::hash::Hash;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::process::common::StateId;
use crate::process::explore::{Edge, LabelId, TurnGraph};
use crate::process::reduced::{Lateness, Point};
use crate::term::{Limit, Watcher};

/// What the conditions are in one state.
#[derive(Clone, Copy)]
pub struct Truths {
    pub trigger: bool,
    pub response: bool,
    /// The position of the first that makes a range error there. No run may pass such a state.
    pub erring: Option<u8>,
}

/// The turns that lead to a cycle, and those of the cycle. It has none if no thread can move.
pub struct FairCycle {
    pub stem: Vec<LabelId>,
    pub cycle: Vec<LabelId>,
}

const NO_COMPONENT: u32 = u32::MAX;

pub struct CycleSearch<'g> {
    explored: &'g TurnGraph<Truths>,
    /// If given, a turn also excuses the points that it may block.
    late: Option<&'g Lateness>,
    /// For each state, one state of its component.
    components: Vec<u32>,
    /// For each point, the last state that was seen to let it move, and how many in that component.
    can_move: Vec<(StateId, usize)>,
    /// For each turn, the last component that was seen to have it.
    within: Vec<u32>,
}

impl<'g> CycleSearch<'g> {
    pub fn new(explored: &'g TurnGraph<Truths>, late: Option<&'g Lateness>) -> CycleSearch<'g> {
        CycleSearch {
            explored,
            late,
            components: vec![NO_COMPONENT; explored.graph.len()],
            can_move: vec![(StateId::MAX, 0); explored.turns.points()],
            within: vec![NO_COMPONENT; explored.turns.len()],
        }
    }

    /// The nearest fair cycle without the response that follows a trigger without one.
    pub fn find(mut self) -> Result<Option<FairCycle>, Limit> {
        let is_fair = self.fair_states()?;
        if !is_fair.contains(&true) {
            return Ok(None);
        }
        // Each state is paired with whether a response is due there.
        let enter = |state: StateId, is_due: bool| {
            let truths =
                self.explored.notes.get(state as usize).filter(|it| it.erring.is_none())?;
            Some((state, (is_due || truths.trigger) && !truths.response))
        };
        let Some(start) = enter(0, false) else { return Ok(None) };
        let is_there = |(state, is_due): (StateId, bool)| is_due && is_fair[state as usize];
        let Some(stem) = self.path(start, |is_due, edge| enter(edge.to, is_due), is_there)? else {
            return Ok(None);
        };
        let cycle = self.cycle(stem.last().map_or(0, |edge| edge.to))?;
        let turns = |edges: Vec<Edge>| edges.iter().map(|edge| edge.label).collect();
        Ok(cycle.map(|cycle| FairCycle { stem: turns(stem), cycle: turns(cycle) }))
    }

    fn edges(&self, state: StateId) -> &'g [Edge] {
        self.explored.graph.edges(state)
    }

    /// Whether a run may wait for the response in `state`, and its steps are known.
    fn is_waiting(&self, state: StateId) -> bool {
        self.explored
            .notes
            .get(state as usize)
            .is_some_and(|it| !it.response && it.erring.is_none())
    }

    /// For each state, whether it is in a fair component that a trigger leads to. This is Tarjan's
    /// algorithm.
    fn fair_states(&mut self) -> Result<Vec<bool>, Limit> {
        let graph = &self.explored.graph;
        // For each state, from 1: the lowest place on `stack` that it is known to reach.
        let (mut lowest, mut is_fair) = (vec![0u32; graph.len()], vec![false; graph.len()]);
        let (mut stack, mut path, mut finished) = (Vec::new(), Vec::new(), 0);
        for root in graph.states() {
            let is_new = lowest[root as usize] == 0;
            let is_root =
                is_new && self.explored.notes[root as usize].trigger && self.is_waiting(root);
            let mut entered = is_root.then_some(root);
            loop {
                if let Some(state) = entered.take() {
                    stack.push(state);
                    lowest[state as usize] = stack.len() as u32;
                    path.push((state, stack.len(), self.edges(state).iter()));
                }
                let Some((state, place, edges)) = path.last_mut() else { break };
                let (state, place) = (*state as usize, *place);
                for edge in edges.filter(|edge| self.is_waiting(edge.to)) {
                    if lowest[edge.to as usize] == 0 {
                        entered = Some(edge.to);
                        break;
                    }
                    lowest[state] = lowest[state].min(lowest[edge.to as usize]);
                }
                if entered.is_some() {
                    continue;
                }
                finished += 1;
                Watcher::poll_at(finished)?;
                path.pop();
                if lowest[state] as usize == place {
                    let verdict = self.is_fair(&stack[place - 1..])?;
                    for member in stack.drain(place - 1..) {
                        (lowest[member as usize], is_fair[member as usize]) = (u32::MAX, verdict);
                    }
                } else if let Some(&(parent, ..)) = path.last() {
                    lowest[parent as usize] = lowest[parent as usize].min(lowest[state]);
                }
            }
        }
        Ok(is_fair)
    }

    /// Whether the component with these `members` has a fair cycle, or is a state with no step.
    fn is_fair(&mut self, members: &[StateId]) -> Result<bool, Limit> {
        let (own, turns) = (members[0], &self.explored.turns);
        members.iter().for_each(|&member| self.components[member as usize] = own);
        if members.len() == 1 && self.edges(own).iter().all(|edge| edge.to != own) {
            return Ok(self.edges(own).is_empty());
        }
        let (points, mut inner) = (self.movers(own), Vec::new());
        points.iter().for_each(|&point| self.can_move[point as usize].1 = 0);
        for (index, &state) in members.iter().enumerate() {
            Watcher::poll_at(index)?;
            for &Edge { label, to } in self.edges(state) {
                for &point in &turns[label].movers {
                    let (last, states) = &mut self.can_move[point as usize];
                    *states += usize::from(std::mem::replace(last, state) != state);
                }
                if self.within[label as usize] != own
                    && self.components.get(to as usize) == Some(&own)
                {
                    self.within[label as usize] = own;
                    inner.push(label);
                }
            }
        }
        if inner.iter().any(|&turn| turns[turn].renumbers()) {
            return Ok(self.cycle(own)?.is_some());
        }
        Ok(points.into_iter().all(|point| {
            self.can_move[point as usize].1 < members.len()
                || inner.iter().any(|&turn| self.excuses(turn, point))
        }))
    }

    /// The points that can move in `state`.
    fn movers(&self, state: StateId) -> Vec<Point> {
        let turns = self.edges(state).iter().map(|edge| &self.explored.turns[edge.label]);
        turns.flat_map(|turn| turn.movers.iter().copied()).unique().collect()
    }

    fn excuses(&self, turn: LabelId, point: Point) -> bool {
        self.explored.turns[turn].movers.contains(&point)
            || self.late.is_some_and(|late| late.may_block(turn, point))
    }

    /// What `point` is after a step, unless that excuses it.
    fn unexcused(&self, point: Point, edge: Edge) -> Option<Point> {
        let turns = &self.explored.turns;
        let point = turns
            .carried(&turns[edge.label], point)
            .filter(|_| !self.excuses(edge.label, point))?;
        let mut next = self.edges(edge.to).iter();
        next.any(|edge| turns[edge.label].movers.contains(&point)).then_some(point)
    }

    /// A cycle from `first`, within its component, that excuses every point that can move there.
    fn cycle(&self, first: StateId) -> Result<Option<Vec<Edge>>, Limit> {
        let own = self.components[first as usize];
        let step = |point: Option<Point>, edge: Edge| {
            let is_inner = self.components.get(edge.to as usize) == Some(&own);
            is_inner.then(|| (edge.to, point.and_then(|point| self.unexcused(point, edge))))
        };
        let (mut owed, mut cycle, mut state) = (self.movers(first), Vec::new(), first);
        while let Some(&point) = owed.first() {
            let Some(path) = self.path((state, Some(point)), step, |(_, it)| it.is_none())? else {
                return Ok(None);
            };
            for edge in path {
                owed = owed.into_iter().filter_map(|point| self.unexcused(point, edge)).collect();
                state = edge.to;
                cycle.push(edge);
            }
        }
        let back = self.path((state, None), step, |(state, _)| state == first)?;
        Ok(back.map(|back| [cycle, back].concat()))
    }

    /// A shortest path to a goal, among states that are paired with something that `step` updates.
    fn path<T: Copy + Eq + Hash>(
        &self,
        start: (StateId, T),
        step: impl Fn(T, Edge) -> Option<(StateId, T)>,
        is_goal: impl Fn((StateId, T)) -> bool,
    ) -> Result<Option<Vec<Edge>>, Limit> {
        let mut parents = IndexMap::<_, _, FxBuildHasher>::from_iter([(start, None)]);
        for index in 0.. {
            Watcher::poll_at(index)?;
            let Some((&(state, paired), &parent)) = parents.get_index(index) else { break };
            if is_goal((state, paired)) {
                let back =
                    std::iter::successors(parent, |&(from, _): &(usize, Edge)| parents[from]);
                return Ok(Some(
                    back.map(|(_, edge)| edge).collect_vec().into_iter().rev().collect(),
                ));
            }
            for &edge in self.edges(state) {
                if let Some(next) = step(paired, edge) {
                    parents.entry(next).or_insert(Some((index, edge)));
                }
            }
        }
        Ok(None)
    }
}
