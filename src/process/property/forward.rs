//! Looking through the states of a process, nearest first, for one that settles a property.

use itertools::Itertools;

use super::decide::Inquiry;
use crate::process::explore::{Edge, Setting, StateGraph, Sweeper};
use crate::process::semantics::{Explorer, Label, StateId, Story};
use crate::term::{Limit, Modality, Watcher};

/// What one sweep showed.
pub struct Sighting {
    pub states: usize,
    pub truncated: Option<Limit>,
    pub found: Option<Lookout>,
}

/// The way to a state that refutes `always` or `always reaches`, or proves `reaches`.
pub struct Lookout {
    pub story: Story,
    /// The watched counts there.
    pub counts: Vec<u64>,
    /// Whether no such state is nearer, in this explorer's steps.
    pub is_nearest: bool,
}

pub fn look(setting: &Setting, inquiry: &Inquiry) -> Result<Sighting, Limit> {
    let is_literal = setting.explorer == Explorer::Literal;
    let mut sweeper = setting.sweeper(if is_literal { inquiry.plain } else { inquiry.guarded })?;
    let needs_graph = inquiry.modality == Modality::AlwaysReaches;
    // For each state after the first, the step that found it, with its source for a target.
    let (mut graph, mut ways_back, mut visited) = (StateGraph::default(), Vec::new(), 0);
    let swept = sweeper.sweep(&mut |edges| {
        for edge in edges {
            if edge.to as usize == ways_back.len() + 1 {
                ways_back.push(Edge { to: visited, ..*edge });
            }
        }
        visited += 1;
        if needs_graph {
            graph.push(edges.iter().copied());
        }
    })?;
    let counts = sweeper.watched(inquiry.watch);
    let is_true = |state| Watcher::poll().map(|()| inquiry.is_true(&counts(state)));
    let truths = (0..swept.states as StateId).map(is_true);
    let first = |wanted: bool| {
        let position = truths.clone().process_results(|mut all| all.position(|it| it == wanted));
        position.map(|found| found.map(|state| (state, true)))
    };
    let nearest = match inquiry.modality {
        Modality::Always => first(false)?,
        Modality::Reaches => first(true)?,
        Modality::AlwaysReaches => point_of_no_return(graph, truths.try_collect()?)?,
    };
    let nearest = nearest.map(|(state, is_nearest)| (state, is_nearest, counts(state as StateId)));
    drop(counts);
    let mut found = None;
    if let Some((state, is_nearest, counts)) = nearest {
        let story = sweeper.tell(&path(&*sweeper, &ways_back, state), inquiry.origins)?;
        found = Some(Lookout { story, counts, is_nearest });
    }
    Ok(Sighting { states: swept.states, truncated: swept.truncated, found })
}

fn path(sweeper: &dyn Sweeper, ways_back: &[Edge], mut state: usize) -> Vec<(Label, StateId)> {
    let mut path = Vec::new();
    while state > 0 {
        let Edge { label, to: from } = ways_back[state - 1];
        path.push((sweeper.labels()[label as usize].clone(), state as StateId));
        state = from as usize;
    }
    path.reverse();
    path
}

/// The first state that surely leads to no good one, and whether all before it surely do. A state
/// whose steps are not in `graph` may lead anywhere.
fn point_of_no_return(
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
