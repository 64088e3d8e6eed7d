//! Looking through the states of a process, nearest first, for one that settles a property.

use itertools::Itertools;

use super::decide::Inquiry;
use crate::process::common::{Explorer, Label, StateId};
use crate::process::explore::{Edge, Enumerator, Setting, StateGraph};
use crate::process::trace::Trace;
use crate::term::{Limit, Modality, Watcher};

/// What one sweep showed.
pub struct Sighting {
    pub states: usize,
    pub truncated: Option<Limit>,
    pub found: Option<Lookout>,
}

/// The way to a state that refutes `always` or `always reaches`, or proves `reaches`.
pub struct Lookout {
    pub trace: Trace,
    /// The watched counts there.
    pub counts: Vec<u64>,
    /// Whether no such state is nearer, in this explorer's steps.
    pub is_nearest: bool,
}

pub fn look(setting: &Setting, inquiry: &Inquiry) -> Result<Sighting, Limit> {
    let is_literal = setting.explorer == Explorer::Literal;
    let mut enumerator =
        setting.enumerator(if is_literal { inquiry.plain } else { inquiry.guarded })?;
    let needs_graph = inquiry.modality == Modality::AlwaysReaches;
    // For each state after the first, the step that found it, with its source for a target.
    let (mut graph, mut ways_back, mut visited) = (StateGraph::default(), Vec::new(), 0);
    let extent = enumerator.enumerate(&mut |edges| {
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
    let counts = enumerator.count_reader(inquiry.counted);
    let is_true = |state| Watcher::poll().map(|()| inquiry.is_true(&counts(state)));
    let truths = (0..extent.states as StateId).map(is_true);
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
        let trace = enumerator.trace(&path(&*enumerator, &ways_back, state), inquiry.origins)?;
        found = Some(Lookout { trace, counts, is_nearest });
    }
    Ok(Sighting { states: extent.states, truncated: extent.truncated, found })
}

fn path(
    enumerator: &dyn Enumerator,
    ways_back: &[Edge],
    mut state: usize,
) -> Vec<(Label, StateId)> {
    let mut path = Vec::new();
    while state > 0 {
        let Edge { label, to: from } = ways_back[state - 1];
        path.push((enumerator.labels()[label as usize].clone(), state as StateId));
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
