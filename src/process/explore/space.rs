//! A transition system that is built as far as it is looked at.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::process::semantics::{
    Explorer, Label, Literal, Reduced, Semantics, StateId, World, work,
};
use crate::term::{Budget, Limit, Limits, Proc, Program, Progress, State};

/// A label's number in its [`Space`].
pub type LabelId = u32;
pub const TAU: LabelId = 0;
const STATES_BETWEEN_REPORTS: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub label: LabelId,
    pub to: StateId,
}

pub struct Space<'a> {
    pub program: &'a Program,
    pub semantics: Box<dyn Semantics + 'a>,
    pub limits: Limits,
    labels: IndexSet<Label, FxBuildHasher>,
    edges: Vec<Option<Rc<[Edge]>>>,
    /// How many states have had their steps computed.
    expanded: u64,
    /// For walking the graph, which can cost far more than building it.
    pub budget: Budget,
}

/// The states that were found, nearest first.
pub struct Explored {
    pub states: Vec<StateId>,
    /// The limit that ended the search, if it did not close.
    pub truncated: Option<Limit>,
}

impl<'a> Space<'a> {
    /// A space for `roots`, which have no derived forms.
    pub fn new(
        program: &'a Program,
        roots: &[Proc],
        explorer: Explorer,
        world: World,
        limits: &Limits,
    ) -> Result<Space<'a>, Limit> {
        let semantics: Box<dyn Semantics> = match explorer {
            Explorer::Literal => Box::new(Literal::new(program, world, limits)),
            Explorer::Reduced => Box::new(Reduced::new(program, roots, world, limits)?),
        };
        Ok(Space {
            program,
            semantics,
            limits: *limits,
            labels: IndexSet::from_iter([Label::tau()]),
            edges: Vec::new(),
            expanded: 0,
            budget: work(limits),
        })
    }

    /// Gives the next walk a full budget: checking evidence should not pay for finding it.
    pub fn renew_budget(&mut self) {
        self.budget = work(&self.limits);
    }

    /// `process`, with an empty store.
    pub fn start(&mut self, process: Proc) -> Result<StateId, Limit> {
        self.semantics.start(process, &State::default())
    }

    pub fn label(&self, label: LabelId) -> &Label {
        &self.labels[label as usize]
    }

    pub fn show_label(&self, label: LabelId) -> String {
        self.label(label).show(&self.program.terms.names)
    }

    /// The steps from `state`, if they have been computed.
    pub fn known_edges(&self, state: StateId) -> Option<&Rc<[Edge]>> {
        self.edges.get(state as usize)?.as_ref()
    }

    /// The steps from `state`, each once.
    pub fn edges(&mut self, state: StateId) -> Result<Rc<[Edge]>, Limit> {
        if let Some(known) = self.known_edges(state).cloned() {
            self.budget.spend(4 + known.len())?;
            return Ok(known);
        }
        self.expanded += 1;
        if self.expanded.is_multiple_of(STATES_BETWEEN_REPORTS) {
            Progress::report("states", self.expanded, None)?;
        }
        let steps = self.semantics.steps(state)?.into_iter();
        // In the order of the semantics, which does not depend on what has been explored.
        let edges: IndexSet<Edge, FxBuildHasher> = steps
            .map(|(label, to)| Edge { label: self.labels.insert_full(label).0 as LabelId, to })
            .collect();
        self.edges.resize(self.edges.len().max(state as usize + 1), None);
        Ok(self.edges[state as usize].insert(edges.into_iter().collect()).clone())
    }

    /// Searches breadth first from `roots`, until it closes or `is_enough` holds of a state.
    pub fn explore(
        &mut self,
        roots: &[StateId],
        mut is_enough: impl FnMut(&Space, StateId) -> bool,
    ) -> Explored {
        let (mut states, mut is_found) = (Vec::new(), Vec::new());
        let mut find = |state: StateId, states: &mut Vec<StateId>| {
            is_found.resize(is_found.len().max(state as usize + 1), false);
            states
                .extend((!std::mem::replace(&mut is_found[state as usize], true)).then_some(state));
        };
        roots.iter().for_each(|&root| find(root, &mut states));
        let mut next = 0;
        while next < states.len() && !is_enough(self, states[next]) {
            match self.edges(states[next]) {
                Ok(edges) => edges.iter().for_each(|edge| find(edge.to, &mut states)),
                Err(limit) => return Explored { states, truncated: Some(limit) },
            }
            next += 1;
        }
        Explored { states, truncated: None }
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

    /// All that `root` reaches, within the limits.
    pub fn explore_all(&mut self, root: StateId) -> Explored {
        self.explore(&[root], |_, _| false)
    }

    /// In a closed world: each store in which some run from `root` can go no further, or can only
    /// restart transactions. Also the limit that ended the search, if one did.
    pub fn outcomes(&mut self, root: StateId) -> (BTreeSet<State>, Option<Limit>) {
        let Explored { states, mut truncated } = self.explore_all(root);
        let mut outcomes = BTreeSet::new();
        for state in states {
            let Some(is_stuck) = self.known_edges(state).map(|edges| edges.is_empty()) else {
                continue;
            };
            match if is_stuck { Ok(true) } else { self.semantics.only_restarts(state) } {
                Ok(true) => _ = outcomes.insert(self.semantics.store(state)),
                Ok(false) => {}
                Err(limit) => truncated = truncated.or(Some(limit)),
            }
        }
        (outcomes, truncated)
    }
}
