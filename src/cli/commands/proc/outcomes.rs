//! `proc outcomes`

use std::ffi::OsString;

use itertools::Itertools;
use serde_json::{Value, json};

use super::subject::{Steps, Subject, counts_json, unless_truncated};
use crate::api::{Bag, Error, Outcomes, Process, outcomes};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report};

/// List the states in which a run can end
///
/// A run has ended when it can go no further, or can only restart transactions for ever.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc outcomes \"'a | (a.'x +> 'y)\"
  atccs-norm proc outcomes --defs examples/leader.atccs Three --state '{t}'")]
pub struct OutcomesArgs {
    #[command(flatten)]
    subject: Subject,
    /// The state to start in, as '{a^2, b}'
    #[arg(long, default_value = "{}")]
    state: OsString,
    #[command(flatten)]
    steps: Steps,
}

impl OutcomesArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        let state = context.argument("--state", &self.state)?;
        let separator = if self.subject.input.lines { " " } else { "\n" };
        let options = self.steps.options(context);
        self.subject.each(context, console, |process, reader| {
            Ok(report(outcomes(&process, &reader.state(&state)?, &options)?, separator))
        })
    }
}

/// What `proc outcomes` says with no flags but the state.
#[allow(dead_code, reason = "for the prompt")]
pub fn outcomes_report(process: &Process, state: &Bag, context: &Context) -> Result<Report, Error> {
    Ok(report(outcomes(process, state, &Steps::default().options(context))?, "\n"))
}

fn report(Outcomes { states, truncation }: Outcomes, separator: &str) -> Report {
    let mut lines = states.iter().map(Bag::to_string).collect_vec();
    if truncation.is_some() {
        lines.push("... (truncated)".to_owned());
    } else if lines.is_empty() {
        lines.push("none: no run ends".to_owned());
    }
    let json = json!({ "outcomes": states.iter().map(counts_json).collect::<Value>() });
    unless_truncated(Report::new(lines.join(separator), json), truncation)
}
