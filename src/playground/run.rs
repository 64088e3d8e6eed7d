//! A run to step through, with the values and the counts after each step.

use std::collections::{BTreeSet, HashSet};

use serde::Serialize;

use crate::api::{
    AsWritten, Bag, CountedRun, Deadlock, Process, RemainingThread, RunStep, Values, shorten,
};
use crate::report::run::{DEFAULT_STEPS, Run, rule};
use crate::wording::property;

/// A longer run, or one with more names and variables, is shown as text.
const MAX_MOMENTS: usize = 1 + DEFAULT_STEPS as usize;
const MAX_NAMES: usize = 200;
/// The characters in one cell of a run.
const MAX_CELL: usize = 400;

#[derive(Serialize)]
pub struct Stepper {
    title: &'static str,
    variables: Vec<String>,
    names: Vec<String>,
    moments: Vec<Moment>,
    /// The moments after this one repeat for ever.
    cycle: Option<usize>,
}

/// The start of a run, or one of its steps.
#[derive(Serialize)]
struct Moment {
    /// A thread, or a rule.
    who: String,
    what: String,
    /// For each of the run's variables.
    values: Vec<String>,
    /// For each of its names.
    counts: Vec<u64>,
    /// The threads that are blocked here, and never move in the cycle.
    starved: Vec<String>,
}

/// A moment, before it is known which variables and names are shown.
struct Row<'r> {
    who: String,
    what: String,
    values: &'r Values,
    counts: &'r Bag,
}

impl<'r> Row<'r> {
    fn start(values: &'r Values, counts: &'r Bag) -> Row<'r> {
        Row { who: String::new(), what: "the start".to_owned(), values, counts }
    }

    fn after(step: &'r RunStep, what: String, counts: &'r Bag) -> Row<'r> {
        Row { who: step.thread.clone(), what, values: &step.values, counts }
    }
}

/// Each is None if the run is too large.
impl Stepper {
    /// The names that are `wanted` are counted even if they never occur.
    pub fn of<'r>(run: &'r CountedRun, wanted: Vec<&'r str>) -> Option<Stepper> {
        let steps = run.steps.iter().map(|it| Row::after(&it.step, it.to_string(), &it.state));
        let rows = std::iter::once(Row::start(&run.values, &run.start)).chain(steps).collect();
        let cycle = run.cycle.filter(|&cycle| cycle < run.steps.len());
        let title =
            if cycle.is_some() { "A run that ends in a cycle" } else { property::kind_of(run) };
        let mut stepper = Stepper::new(title, rows, &run.in_condition, wanted, &run.written)?;
        for left in run.threads.iter().take(MAX_NAMES) {
            if let Some(step) = starved_after(left, run) {
                stepper.moments[step].starved.push(cell(&left.thread, &run.written));
            }
        }
        Some(Stepper { cycle, ..stepper })
    }

    /// The counts are left out if the plain rules do not give them.
    pub fn of_deadlock(found: &Deadlock, process: &Process) -> Option<Stepper> {
        let first = process.program.library_of(process.root).map(|it| it.initial_values());
        let (first, none) = (first.unwrap_or_default(), Bag::default());
        let counts = |steps: usize| found.counts.as_ref().map_or(&none, |counts| &counts[steps]);
        let steps = found.run.iter().zip(1..);
        let steps = steps.map(|(step, steps)| Row::after(step, step.to_string(), counts(steps)));
        let rows = std::iter::once(Row::start(&first, counts(0))).chain(steps).collect();
        Stepper::new("The run", rows, &[], Vec::new(), &found.written)
    }

    /// Each row has a rule and what is left of the process, whose text holds any variables.
    pub fn of_rules(run: &Run) -> Option<Stepper> {
        let values = &Values::default();
        let steps = run.steps.iter().map(|step| (rule(step), &step.after));
        let rows = std::iter::once((String::new(), &run.start)).chain(steps);
        let rows = rows.map(|(who, now)| Row {
            who,
            what: now.process.clone(),
            values,
            counts: &now.state,
        });
        Stepper::new("The run", rows.collect(), &[], Vec::new(), &run.written)
    }

    /// It shows the variables that change or are `watched`, and the names that occur or are `wanted`.
    fn new<'r>(
        title: &'static str,
        rows: Vec<Row<'r>>,
        watched: &[String],
        wanted: Vec<&'r str>,
        written: &AsWritten,
    ) -> Option<Stepper> {
        if rows.len() > MAX_MOMENTS {
            return None;
        }
        let watched: HashSet<&str> = watched.iter().map(String::as_str).collect();
        let matter = rows[0].values.iter().filter(|&(name, first)| {
            watched.contains(name) || rows.iter().any(|row| row.values.get(name) != Some(first))
        });
        let variables: Vec<&str> = matter.map(|(name, _)| name).collect();
        let occurring = rows.iter().flat_map(|row| row.counts.iter().map(|(name, _)| name));
        let names: BTreeSet<&str> = occurring.chain(wanted).collect();
        if variables.len() + names.len() > MAX_NAMES {
            return None;
        }
        let moment = |Row { who, what, values, counts }: &Row| {
            let value =
                |name: &&str| values.get(name).map(|value| cell(&value.to_string(), written));
            Moment {
                who: cell(who, written),
                what: cell(what, written),
                values: variables.iter().map(|name| value(name).unwrap_or_default()).collect(),
                counts: names.iter().map(|name| counts.count(name)).collect(),
                starved: Vec::new(),
            }
        };
        Some(Stepper {
            title,
            moments: rows.iter().map(moment).collect(),
            variables: variables.iter().map(|name| cell(name, written)).collect(),
            names: names.iter().map(|name| cell(name, written)).collect(),
            cycle: None,
        })
    }
}

/// The step of the cycle after which `left` is blocked, counted from the start of `run`.
pub fn starved_after(left: &RemainingThread, run: &CountedRun) -> Option<usize> {
    let (steps, cycle) = left.blocked_after.zip(run.cycle.filter(|&it| it < run.steps.len()))?;
    // The cycle starts in the state that its last step leads to.
    Some(if steps == cycle { run.steps.len() } else { steps })
}

fn cell(text: &str, written: &AsWritten) -> String {
    shorten(&written.show(text), MAX_CELL)
}
