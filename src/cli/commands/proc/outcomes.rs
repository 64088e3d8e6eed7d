//! `proc outcomes`

use std::ffi::OsString;

use super::subject::{Steps, Subject};
use crate::api::outcomes;
use crate::cli::io::{Console, Context, Halt};
use crate::report::outcomes::report;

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
        self.subject.each(context, console, |mut process, reader| {
            let state = reader.state_for(&mut process, &state)?;
            Ok(report(outcomes(&process, &state, &options)?, separator))
        })
    }
}
