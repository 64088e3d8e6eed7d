//! What `proc equiv` and `proc refines` share: their two sides.

use std::ffi::OsString;

use super::subject::Steps;
use crate::api::{Claim, Comparison, Error, Process, ProcessOptions, Reader};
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
        judge: impl Fn(
            (&Process, Comparison, &Process),
            bool,
            &ProcessOptions,
            &mut Reader,
        ) -> Result<Report, Error>
        + Sync,
    ) -> Result<(), Halt> {
        if let (Some(left), Some(right)) = (&self.left, &self.right) {
            let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
            return context.judge(console, |reader| {
                let [left, right] = reader.processes(sides.each_ref())?;
                judge((&left, comparison, &right), false, &self.steps.options(context), reader)
            });
        }
        self.input.each(self.left.as_deref(), context, console, |source, reader| {
            let assertion = reader.process_assertion(&source)?;
            let Claim::Processes(left, comparison, right) = assertion.claim() else {
                unreachable!("that is what was read")
            };
            let options = self.steps.and_those_of(&assertion).options(context);
            Ok(judge((left, *comparison, right), assertion.is_negated(), &options, reader)?
                .negated_if(assertion.is_negated()))
        })
    }
}
