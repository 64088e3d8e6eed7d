//! A process on the page: its picture, a run to step through, or its outcomes.

use super::LIMITS;
use super::answer::{Answer, Part, Picture};
use super::run::Stepper;
use crate::api::{
    Bag, Error, Limits, Process, ProcessOptions, TransitionSystem, explore_with, outcomes,
};
use crate::report::run::{DEFAULT_STEPS, Run};
use crate::report::{self, Report, counted, unless_truncated};

const OPTIONS: ProcessOptions =
    ProcessOptions { literal: false, serial: false, threads: None, limits: LIMITS };

/// A picture is worth no more states than this, even if they might merge into few.
const MAX_EXPLORED: u64 = 20_000;
/// What is drawn of a system that is larger.
const FIRST_STATES: u64 = 16;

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
    Ok(match Stepper::of_rules(&run) {
        Some(stepper) => Answer { parts: vec![Part::Run(stepper)], ..run.summary().into() },
        None => run.report().into(),
    })
}
