//! One run by the paper's rules.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::render::bag_json;
use super::{Report, Status, admit, counted, worded};
use crate::api::{
    AsWritten, Bag, Configuration, Error, Process, ProcessOptions, Stepper, TakenStep, stepping,
};

/// A run is cut after so many steps, unless more are asked for.
pub const DEFAULT_STEPS: u64 = 1_000;

pub struct Run {
    pub start: Configuration,
    pub steps: Vec<TakenStep>,
    pub written: AsWritten,
    end: End,
}

enum End {
    Finished,
    Restarting,
    /// No further step was chosen.
    Stopped,
    Unfinished(Error),
}

impl Run {
    /// The same `seed` takes the same steps. Call it on a deep stack.
    pub fn at_random(
        process: &Process,
        state: &Bag,
        seed: u64,
        most_steps: u64,
        options: &ProcessOptions,
    ) -> Result<Run, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        stepping(process, state, options, |stepper| {
            Run::take(stepper, most_steps, |_, choices| Ok(Some(rng.random_range(0..choices))))
        })
    }

    /// Takes the steps that `choose` picks, each from so many.
    pub fn take(
        stepper: &mut Stepper,
        most_steps: u64,
        mut choose: impl FnMut(&Stepper, usize) -> Result<Option<usize>, Error>,
    ) -> Result<Run, Error> {
        let (start, mut steps) = (stepper.now(), Vec::new());
        let mut advance = || {
            while !stepper.has_ended()? {
                admit("the length of the run", steps.len() as u64 + 1, most_steps, "--steps")?;
                let choices = stepper.count_choices()?;
                let Some(choice) = choose(stepper, choices)? else { return Ok(End::Stopped) };
                steps.push(stepper.take(choice)?);
            }
            Ok(if stepper.count_choices()? == 0 { End::Finished } else { End::Restarting })
        };
        let end = match advance() {
            Err(limit) if Status::of(&limit) == Status::Unknown => End::Unfinished(limit),
            end => end?,
        };
        Ok(Run { start, steps, written: stepper.written.clone(), end })
    }

    /// How it ends, without its steps.
    pub fn summary(&self) -> Report {
        let (status, end, why) = match &self.end {
            End::Finished => (Status::Done, "finished", String::new()),
            End::Stopped => (Status::Done, "stopped", String::new()),
            End::Restarting => {
                (Status::Done, "restarting", ": transactions can only restart".to_owned())
            }
            End::Unfinished(limit) => {
                (Status::Unknown, "unfinished", format!(": {}", worded(limit.clone())))
            }
        };
        let state = &self.steps.last().map_or(&self.start, |step| &step.after).state;
        let length = counted(self.steps.len(), "step");
        let line = format!("{end} in state {} after {length}{why}", self.written.show(state));
        let steps: Value = self.steps.iter().map(step_json).collect();
        let json = json!({ "steps": steps, "state": bag_json(state), "end": end });
        Report { status, ..Report::new(line, json) }
    }

    pub fn report(&self) -> Report {
        let mut report = self.summary();
        let mut lines = vec![format!("{:<17}{}", "", configuration(&self.start, &self.written))];
        lines.extend(self.steps.iter().map(|step| line(step, &self.written)));
        lines.push(report.line);
        report.line = lines.join("\n");
        report
    }
}

pub fn configuration(
    Configuration { process, state }: &Configuration,
    written: &AsWritten,
) -> String {
    written.show(format_args!("{process} ; {state}"))
}

pub fn rule(step: &TakenStep) -> String {
    match &step.inner_rule {
        Some(inner) => format!("({}, {inner})", step.rule),
        None => format!("({})", step.rule),
    }
}

pub fn line(step: &TakenStep, written: &AsWritten) -> String {
    format!("{:<17}{}", rule(step), configuration(&step.after, written))
}

fn step_json(TakenStep { rule, derivation, after, .. }: &TakenStep) -> Value {
    let (process, state) = (&after.process, bag_json(&after.state));
    json!({ "rule": rule, "derivation": derivation, "process": process, "state": state })
}
