//! A process on the page: its picture, a run to step through, or its outcomes.

use std::collections::BTreeSet;

use super::LIMITS;
use super::answer::{Answer, Moment, Part, Picture};
use crate::api::{
    AsWritten, Bag, Error, Limits, Process, ProcessOptions, TransitionSystem, explore_with,
    outcomes, shorten,
};
use crate::report::run::{DEFAULT_STEPS, Run, rule};
use crate::report::{self, Report, counted, unless_truncated};

const OPTIONS: ProcessOptions =
    ProcessOptions { literal: false, serial: false, threads: None, limits: LIMITS };

/// A picture is worth no more states than this, even if they might merge into few.
const MAX_EXPLORED: u64 = 20_000;
/// What is drawn of a system that is larger.
const FIRST_STATES: u64 = 16;
/// A longer run, or one with more names, is shown as text.
const MAX_MOMENTS: usize = 1 + DEFAULT_STEPS as usize;
const MAX_NAMES: usize = 200;
/// The characters in one cell of a run.
const MAX_CELL: usize = 400;

const LEGEND: &str = "The filled state is the first. A dashed step is silent, and a dotted state \
    is unexplored.";

pub fn drawn(process: &Process) -> Result<Answer, Error> {
    let explore = |max_states, minimize| {
        let limits = Limits { max_states, ..LIMITS };
        explore_with(process, minimize, &ProcessOptions { limits, ..OPTIONS })
    };
    let picture =
        |label, system: &TransitionSystem| Picture::new(label, size(system), system.to_dot());
    let whole = explore(MAX_EXPLORED, false)?;
    let mut pictures = Vec::new();
    if whole.is_complete() {
        pictures.push(picture("every state", &whole));
        let minimised = explore(MAX_EXPLORED, true)?;
        if minimised.states() < whole.states() {
            pictures.push(picture("weakly bisimilar states merged", &minimised));
        }
    }
    let first = pictures.iter().position(|picture| picture.is_small).unwrap_or(pictures.len());
    if first == pictures.len() {
        pictures.push(picture("the first states", &explore(FIRST_STATES, false)?));
    }
    let report =
        unless_truncated(Report { line: size(&whole), ..Report::default() }, whole.truncation());
    let part = Part::Pictures { title: "Its states and steps", legend: LEGEND, pictures, first };
    Ok(Answer { parts: vec![part], ..report.into() })
}

fn size(system: &TransitionSystem) -> String {
    let (states, steps) = (system.states(), system.transition_count());
    let part = if system.is_complete() { "" } else { "the first " };
    format!("{part}{} and {}", counted(states, "state"), counted(steps, "step"))
}

pub fn ends(process: &Process, state: &Bag) -> Result<Answer, Error> {
    Ok(report::outcomes::report(outcomes(process, state, &OPTIONS)?, "\n").into())
}

pub fn run(process: &Process, state: &Bag) -> Result<Answer, Error> {
    let run = Run::at_random(process, state, 0, DEFAULT_STEPS, &OPTIONS)?;
    let start = (String::new(), run.start.process.clone(), &run.start.state);
    let steps = run.steps.iter().map(|it| (rule(it), it.after.process.clone(), &it.after.state));
    let moments = std::iter::once(start).chain(steps).collect();
    Ok(match stepper("The run", Vec::new(), moments, &run.written) {
        Some(part) => Answer { parts: vec![part], ..run.summary().into() },
        None => run.report().into(),
    })
}

/// A run to step through, from who does what and the counts after it. The names that are `wanted`
/// are counted even if they never occur. None if it is too large.
pub fn stepper<'r>(
    title: &'static str,
    wanted: Vec<&'r str>,
    moments: Vec<(String, String, &'r Bag)>,
    written: &AsWritten,
) -> Option<Part> {
    let occurring = moments.iter().flat_map(|(_, _, counts)| counts.iter().map(|(name, _)| name));
    let names: BTreeSet<&str> = occurring.chain(wanted).collect();
    if moments.len() > MAX_MOMENTS || names.len() > MAX_NAMES {
        return None;
    }
    let moment = |(who, what, counts): &(String, String, &Bag)| Moment {
        who: shorten(&written.show(who), MAX_CELL),
        what: shorten(&written.show(what), MAX_CELL),
        counts: names.iter().map(|name| counts.count(name)).collect(),
    };
    let moments = moments.iter().map(moment).collect();
    Some(Part::Run {
        title,
        names: names.iter().map(|it| shorten(&written.show(it), MAX_CELL)).collect(),
        moments,
    })
}
