//! `proc refines`

use super::compare::Sides;
use crate::api::{Asking, Comparison};
use crate::cli::io::{Console, Context, Halt};
use crate::report::claim::Judged;

/// Decide whether the right process may pass every test that the left one may
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc refines \"a.'b\" \"'b\"
  atccs-norm proc refines \"'b\" \"a.'b\" --traces")]
pub struct RefinesArgs {
    #[command(flatten)]
    sides: Sides,
    /// Use the paper's preorder on traces, not observers; it needs finitely many traces
    #[arg(long, conflicts_with = "literal")]
    traces: bool,
}

impl RefinesArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        self.sides.each(
            Comparison::Refines,
            context,
            console,
            |claim, is_denied, asking, reader| {
                let decided = Asking { by_traces: self.traces, ..asking }.decide(claim, is_denied);
                Ok(Judged::new(decided, &context.limits, reader)?.report)
            },
        )
    }
}
