//! A transition system that has been explored, in a few bytes for each step.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use rustc_hash::FxBuildHasher;

use crate::process::common::{Label, MANY_ITEMS, StateId, wait_for};
use crate::term::{Limit, Watcher};

/// A label's number in its system.
pub type LabelId = u32;
pub const TAU: LabelId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub label: LabelId,
    pub to: StateId,
}

/// The labels of a system, by number.
pub type Labels = IndexSet<Label, FxBuildHasher>;

/// The steps of the states from 0 up to some number. If it is truncated, they lead to later ones.
pub struct StateGraph {
    pub labels: Labels,
    /// Where the steps of each state start, and where the last one's end.
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Default for StateGraph {
    fn default() -> StateGraph {
        StateGraph::with_labels(Labels::from_iter([Label::tau()]))
    }
}

impl StateGraph {
    pub fn with_labels(labels: Labels) -> StateGraph {
        StateGraph { labels, starts: vec![0], edges: Vec::new() }
    }

    /// How many states have their steps here.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn states(&self) -> std::ops::Range<StateId> {
        0..self.len() as StateId
    }

    pub fn edges(&self, state: StateId) -> &[Edge] {
        &self.edges[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    /// Each step, with its source.
    pub fn steps(&self) -> impl Iterator<Item = (StateId, Edge)> + Clone {
        self.states().flat_map(|from| self.edges(from).iter().map(move |&edge| (from, edge)))
    }

    /// Adds the next state's steps.
    pub fn push(&mut self, edges: impl IntoIterator<Item = Edge>) {
        self.edges.extend(edges);
        self.starts.push(self.edges.len());
    }

    /// Gives each step another number for its label.
    pub fn relabel(&mut self, new: impl Fn(LabelId) -> LabelId) {
        self.edges.iter_mut().for_each(|edge| edge.label = new(edge.label));
    }

    /// Adds the states of `other` after its own.
    pub fn append(&mut self, other: StateGraph) {
        let offset = self.len() as StateId;
        let number = |label: &Label| self.labels.insert_full(label.clone()).0 as LabelId;
        let labels: Vec<LabelId> = other.labels.iter().map(number).collect();
        let moved = |edge: &Edge| Edge { label: labels[edge.label as usize], to: offset + edge.to };
        other.states().for_each(|state| self.push(other.edges(state).iter().map(moved)));
    }

    /// A graph with the same labels, and these `steps` among so many `states`, each once.
    pub fn with_steps(
        &self,
        states: usize,
        steps: impl Iterator<Item = (StateId, Edge)> + Clone,
    ) -> Result<StateGraph, Limit> {
        let mut ends = vec![0; states + 1];
        steps.clone().enumerate().try_for_each(|(turn, (from, _))| {
            ends[from as usize + 1] += 1;
            Watcher::poll_at(turn)
        })?;
        (0..states).for_each(|state| ends[state + 1] += ends[state]);
        let mut edges = vec![Edge { label: TAU, to: 0 }; ends[states]];
        steps.enumerate().try_for_each(|(turn, (from, edge))| {
            edges[ends[from as usize]] = edge;
            ends[from as usize] += 1;
            Watcher::poll_at(turn)
        })?;
        let (mut starts, mut start, mut kept) = (vec![0], 0, 0);
        for &end in &ends[..states] {
            Watcher::poll_at(starts.len())?;
            edges[start..end].sort_unstable();
            for index in start..end {
                if index == start || edges[index] != edges[kept - 1] {
                    edges[kept] = edges[index];
                    kept += 1;
                }
            }
            starts.push(kept);
            start = end;
        }
        edges.truncate(kept);
        edges.shrink_to_fit();
        Ok(StateGraph { labels: self.labels.clone(), starts, edges })
    }

    /// Each step, from its target to its source.
    pub fn reversed(&self) -> Result<StateGraph, Limit> {
        let back = |(from, edge): (StateId, Edge)| (edge.to, Edge { to: from, ..edge });
        self.with_steps(self.len(), self.steps().map(back))
    }

    /// One state for each class. If `is_weak`, silent steps within a class are left out.
    pub fn quotient(&self, classes: &[u32], is_weak: bool) -> Result<StateGraph, Limit> {
        let class = |state: StateId| classes[state as usize];
        let steps =
            self.steps().map(|(from, edge)| (class(from), Edge { to: class(edge.to), ..edge }));
        let steps = steps.filter(|&(from, edge)| !is_weak || edge != Edge { label: TAU, to: from });
        self.with_steps(classes.iter().max().map_or(0, |&last| last as usize + 1), steps)
    }

    /// Each state's strongly connected component, by the steps that `counts` accepts. Those steps
    /// never lead to a component with a greater number.
    pub fn components(&self, counts: impl Fn(StateId, Edge) -> bool) -> Result<Vec<u32>, Limit> {
        let mut graph = petgraph::Graph::<(), ()>::with_capacity(self.len(), 0);
        self.states().for_each(|_| _ = graph.add_node(()));
        for (from, edge) in self.steps().filter(|&(from, edge)| counts(from, edge)) {
            Watcher::poll_at(graph.add_edge(from.into(), edge.to.into(), ()).index())?;
        }
        let is_large = graph.node_count() + graph.edge_count() >= MANY_ITEMS;
        let components = wait_for(is_large, move || kosaraju_scc(&graph))?;
        let mut numbers = vec![0; self.len()];
        for (members, number) in components.into_iter().zip(0..) {
            members.into_iter().for_each(|member| numbers[member.index()] = number);
        }
        Ok(numbers)
    }
}
