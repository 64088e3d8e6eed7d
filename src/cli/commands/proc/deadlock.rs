//! `proc deadlock`

use super::subject::{Steps, Subject};
use crate::api::{Asking, Claim};
use crate::cli::io::{Console, Context, Halt};
use crate::report::claim::Judged;

/// Decide whether some visible step can always still happen
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc deadlock '(x.y.l | y.x.m) \\ {x=1, y=1}'
  atccs-norm proc deadlock --defs examples/philosophers.atccs Table")]
pub struct DeadlockArgs {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    steps: Steps,
}

impl DeadlockArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        let Subject { process, input } = &self.subject;
        input.each(process.as_deref(), context, console, |source, reader| {
            let claim = Claim::DeadlockFree(reader.deadlock_subject(&source)?);
            let decided = Asking::with(self.steps.options(context)).decide(&claim, false);
            Ok(Judged::new(decided, &context.limits, reader)?.report)
        })
    }
}
