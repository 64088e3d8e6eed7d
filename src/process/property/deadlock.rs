//! Can some visible step always still happen?
//!
//! A state with a pending free output is live, and whatever a thread could do by receiving that
//! output, it can do by an input after the output has gone. So the verdict is the same if every
//! free output is drained at once, and then a server that replies has finitely many states.

use super::doom::{Silence, way_to_doom, way_to_the_end};
use crate::process::explore::{Chart, Setting};
use crate::process::semantics::{Explorer, Label, Origins, Story, has_free_output};
use crate::term::{Limit, Proc};

/// The search for a shorter run, with outputs left pending, may have so many states, and so many
/// more for each that the verdict took.
const SHORTENING_STATES: u64 = 20_000;
const SHORTENING_FACTOR: u64 = 8;

pub enum Searched {
    /// There is no deadlock, among this many states.
    Free(usize),
    Doomed(Doom),
}

/// A run after which no visible step can happen.
pub struct Doom {
    /// It has the fewest visible steps, among the states that were explored. It ends in a state
    /// with no step if it can, and otherwise on a silent loop that cannot be left.
    pub story: Story,
    /// The first state on it that no visible step can follow.
    pub state: String,
    /// Whether its silent loop, if it ends on one, does more than restart transactions.
    pub loops: bool,
}

impl Doom {
    fn visible_steps(&self) -> usize {
        self.story.steps.iter().filter(|step| step.label != Label::tau()).count()
    }
}

/// A deadlock that is found is real even if the search was cut short.
pub fn deadlock(setting: &Setting, root: Proc, origins: &Origins) -> Result<Searched, Limit> {
    let drains = setting.explorer != Explorer::Literal;
    let explorer = if drains { Explorer::Draining } else { setting.explorer };
    let mut sweeper = Setting { explorer, ..*setting }.sweeper(root)?;
    if sweeper.is_quick() {
        let mut silence = Silence::default();
        let swept = sweeper.sweep(&mut |edges| silence.note(edges))?;
        if !silence.doomed(swept.states)?.contains(&true) {
            return swept.truncated.map_or(Ok(Searched::Free(swept.states)), Err);
        }
    }
    let mut chart = Chart::new(sweeper)?;
    let states = chart.swept.states;
    let Some(found) = doom(&mut chart, origins)? else {
        return chart.swept.truncated.map_or(Ok(Searched::Free(states)), Err);
    };
    drop(chart);
    if drains
        && found.visible_steps() > 0
        && has_free_output(setting.program, root, &setting.limits)?
    {
        let setting = setting.at_most(SHORTENING_STATES + SHORTENING_FACTOR * states as u64);
        let other = doom(&mut setting.chart(root)?, origins)?;
        if let Some(other) = other.filter(|other| other.visible_steps() <= found.visible_steps()) {
            return Ok(Searched::Doomed(other));
        }
    }
    Ok(Searched::Doomed(found))
}

fn doom(
    Chart { graph, swept, sweeper }: &mut Chart,
    origins: &Origins,
) -> Result<Option<Doom>, Limit> {
    let mut silence = Silence::default();
    graph.states().for_each(|state| silence.note(graph.edges(state)));
    let is_doomed = silence.doomed(swept.states)?;
    if !is_doomed.contains(&true) {
        return Ok(None);
    }
    let mut path = way_to_doom(graph, &is_doomed)?;
    let first = path.last().map_or(0, |edge| edge.to);
    path.extend(way_to_the_end(graph, first)?);
    let end = path.last().map_or(0, |edge| edge.to);
    let loops = !graph.edges(end).is_empty() && !sweeper.only_restarts(end)?;
    let path: Vec<_> =
        path.iter().map(|edge| (graph.labels[edge.label as usize].clone(), edge.to)).collect();
    Ok(Some(Doom { story: sweeper.tell(&path, origins)?, state: sweeper.show(first), loops }))
}
