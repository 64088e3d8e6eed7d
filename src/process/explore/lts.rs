//! A transition system that has been explored, for Graphviz and for `.aut` readers.

use itertools::Itertools;

use super::partition::weak_classes;
use super::setting::{Chart, Setting};
use super::sweep::Swept;
use crate::term::{Limit, Proc, Watcher};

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
    /// So many states have their steps known.
    pub(super) expanded: usize,
    /// Each state as a process, if there are few.
    pub(super) descriptions: Vec<String>,
}

impl Lts {
    /// All that `root` reaches. With `minimize`, a complete system gets a state for each class.
    pub fn explore(setting: &Setting, root: Proc, minimize: bool) -> Result<Lts, Limit> {
        let Chart { mut graph, swept: Swept { mut states, truncated }, sweeper } =
            setting.chart(root)?;
        let mut shown = (0..states as u32).collect_vec();
        if minimize && truncated.is_none() {
            let classes = weak_classes(&graph, &setting.limits)?;
            graph = graph.quotient(&classes, true)?;
            shown = shown.into_iter().unique_by(|&state| classes[state as usize]).collect();
            states = graph.len();
        }
        let described = shown.iter().filter(|_| states <= MAX_DESCRIBED);
        let describe = |&state| Watcher::poll().map(|()| sweeper.show(state));
        Ok(Lts {
            states,
            transitions: graph.steps().map(|(from, edge)| (from, edge.label, edge.to)).collect(),
            labels: graph
                .labels
                .iter()
                .map(|label| label.show(&setting.program.terms.names))
                .collect(),
            truncated,
            expanded: graph.len(),
            descriptions: described.map(describe).try_collect()?,
        })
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
