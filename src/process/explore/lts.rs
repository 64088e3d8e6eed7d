//! A transition system that has been explored, for Graphviz and for `.aut` readers.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::partition::classes;
use super::space::{Explored, Space, TAU};
use crate::process::semantics::StateId;
use crate::term::Limit;

/// States keep their text, for pictures, if there are at most this many.
const MAX_DESCRIBED: usize = 500;

/// States are numbered from 0, which is the initial one.
#[derive(Clone, Debug)]
pub struct Lts {
    pub states: usize,
    /// Source, position in `labels`, and target.
    pub transitions: Vec<(u32, u32, u32)>,
    pub labels: Vec<String>,
    /// The limit that ended the exploration, if it did not close.
    pub truncated: Option<Limit>,
    /// The states whose steps are not known.
    pub(super) frontier: Vec<u32>,
    /// Each state as a process, if there are few.
    pub(super) descriptions: Vec<String>,
}

impl Lts {
    /// All that `root` reaches. With `minimize`, a complete system gets a state for each weak class.
    pub fn explore(space: &mut Space, root: StateId, minimize: bool) -> Result<Lts, Limit> {
        let Explored { states, truncated } = space.explore_all(root);
        let is_quotient = minimize && truncated.is_none();
        let numbers: FxHashMap<StateId, u32> = if is_quotient {
            classes(space, &states, true)?
        } else {
            states.iter().copied().zip(0..).collect()
        };
        let (mut transitions, mut frontier) = (Vec::new(), Vec::new());
        for state in &states {
            match space.known_edges(*state) {
                Some(edges) => transitions.extend(
                    edges.iter().map(|edge| (numbers[state], edge.label, numbers[&edge.to])),
                ),
                None => frontier.push(numbers[state]),
            }
        }
        if is_quotient {
            transitions = transitions
                .into_iter()
                .filter(|&(from, label, to)| label != TAU || from != to)
                .sorted_unstable()
                .dedup()
                .collect();
        }
        let labels = (0..=transitions.iter().map(|&(_, label, _)| label).max().unwrap_or(TAU))
            .map(|label| space.show_label(label))
            .collect();
        let shown: Vec<StateId> = states.into_iter().unique_by(|state| numbers[state]).collect();
        let descriptions = shown
            .iter()
            .filter(|_| shown.len() <= MAX_DESCRIBED)
            .map(|&state| space.semantics.show(state))
            .collect();
        Ok(Lts { states: shown.len(), transitions, labels, truncated, frontier, descriptions })
    }

    /// In the Aldebaran format.
    pub fn aut(&self) -> String {
        let transitions = self.transitions.iter().map(|&(from, label, to)| {
            format!("({from}, \"{}\", {to})", self.labels[label as usize])
        });
        std::iter::once(format!("des (0, {}, {})", self.transitions.len(), self.states))
            .chain(transitions)
            .join("\n")
    }
}
