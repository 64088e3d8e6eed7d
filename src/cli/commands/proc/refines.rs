//! `proc refines`

use super::compare::Sides;
use crate::api::{Comparison, compare, compare_by_traces};
use crate::cli::io::{Console, Context, Halt};
use crate::report::comparison::verdict;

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
        let decide = if self.traces { compare_by_traces } else { compare };
        self.sides.each(
            Comparison::Refines,
            context,
            console,
            |(left, comparison, right), is_denied, options, reader| {
                let compared = decide(left, comparison, right, options);
                Ok(verdict(compared, (left, comparison, right), is_denied, options, reader)?.report)
            },
        )
    }
}
