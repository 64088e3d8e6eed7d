//! What `proc equiv` and `proc refines` share: their two sides.

use std::ffi::OsString;

use super::subject::Steps;
use crate::api::{Asking, Claim, Comparison, Error, Reader};
use crate::cli::io::{Console, Context, Halt, Input};
use crate::report::Report;

#[derive(clap::Args)]
pub struct Sides {
    /// The left process, or a whole claim such as 'P ~weak Q' or 'P <=may Q'
    /// [default: standard input]
    #[arg(conflicts_with = "file")]
    left: Option<OsString>,
    /// The right process
    #[arg(conflicts_with = "lines")]
    right: Option<OsString>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    steps: Steps,
}

impl Sides {
    /// Reports on each claim with `judge`, which is told whether it is denied. Two separate
    /// arguments are compared by `comparison`.
    pub fn each(
        &self,
        comparison: Comparison,
        context: &Context,
        console: &mut Console,
        judge: impl Fn(&Claim, bool, Asking, &mut Reader) -> Result<Report, Error> + Sync,
    ) -> Result<(), Halt> {
        let asking = Asking::with(self.steps.options(context));
        if let (Some(left), Some(right)) = (&self.left, &self.right) {
            let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
            return context.judge(console, |reader| {
                let [left, right] = reader.processes(sides.each_ref())?;
                judge(&Claim::Processes(left, comparison, right), false, asking, reader)
            });
        }
        self.input.each(self.left.as_deref(), context, console, |source, reader| {
            let assertion = reader.process_assertion(&source)?;
            judge(assertion.claim(), assertion.is_negated(), asking.as_in(&assertion), reader)
        })
    }
}
