//! A transition system that is built as far as it is looked at.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::graph::{Edge, LabelId, Labels};
use super::interpreter::Semantics;
use crate::process::common::{Label, StateId, work};
use crate::term::{Budget, Limit, Limits, Program, Watcher};

pub struct Space<'a> {
    pub program: &'a Program,
    pub semantics: Box<dyn Semantics + 'a>,
    pub limits: Limits,
    /// It numbers new labels after those that are here.
    pub labels: Labels,
    edges: Vec<Option<Rc<[Edge]>>>,
    /// For walking the graph, which can cost far more than building it.
    pub budget: Budget,
}

fn walking(limits: &Limits) -> Budget {
    work("the work of comparing, in states of ordinary size,", limits)
}

impl<'a> Space<'a> {
    pub fn new(
        program: &'a Program,
        semantics: Box<dyn Semantics + 'a>,
        limits: &Limits,
    ) -> Space<'a> {
        let (labels, budget) = (Labels::from_iter([Label::tau()]), walking(limits));
        Space { program, semantics, limits: *limits, labels, edges: Vec::new(), budget }
    }

    /// Gives the next walk a full budget: checking evidence should not pay for finding it.
    pub fn renew_budget(&mut self) {
        self.budget = walking(&self.limits);
        self.semantics.limit_work(None);
    }

    /// Until then, allows only so many steps for walking, and so many for making states.
    pub fn limit_work(&mut self, steps: u64) {
        self.budget = Budget::of(steps, self.budget.limit());
        self.semantics.limit_work(Some(steps));
    }

    pub fn label(&self, label: LabelId) -> &Label {
        &self.labels[label as usize]
    }

    pub fn show_label(&self, label: LabelId) -> String {
        self.label(label).show(&self.program.terms.names)
    }

    /// The steps from `state`, each once.
    pub fn edges(&mut self, state: StateId) -> Result<Rc<[Edge]>, Limit> {
        if let Some(Some(known)) = self.edges.get(state as usize).cloned() {
            self.budget.spend(4 + known.len())?;
            return Ok(known);
        }
        Watcher::poll()?;
        let steps = self.semantics.steps(state)?.into_iter();
        // In the order of the semantics, which does not depend on what has been explored.
        let edges: IndexSet<Edge, FxBuildHasher> = steps
            .map(|(label, to)| Edge { label: self.labels.insert_full(label).0 as LabelId, to })
            .collect();
        self.edges.resize(self.edges.len().max(state as usize + 1), None);
        Ok(self.edges[state as usize].insert(edges.into_iter().collect()).clone())
    }

    /// All that `roots` reach, if that is at most `most` states, by labels that are all allowed.
    pub fn finite_part(
        &mut self,
        roots: &[StateId],
        most: usize,
        is_allowed: impl Fn(&Label) -> bool,
    ) -> Option<Vec<StateId>> {
        let (mut found, mut next) =
            (IndexSet::<_, FxBuildHasher>::from_iter(roots.iter().copied()), 0);
        while let Some(&state) = found.get_index(next) {
            let edges = self.edges(state).ok()?;
            found.extend(edges.iter().map(|edge| edge.to));
            if found.len() > most || !edges.iter().all(|edge| is_allowed(self.label(edge.label))) {
                return None;
            }
            next += 1;
        }
        Some(found.into_iter().collect())
    }
}
