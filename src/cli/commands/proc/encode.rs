//! `proc encode`

use itertools::Itertools;
use serde_json::json;

use super::subject::Subject;
use crate::cli::io::{Console, Context, Halt};
use crate::report::Report;

/// Print a process with its choices and joins encoded as transactions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc encode \"a.'x +> (b & c).'y\"
  atccs-norm proc encode --ccs 'atom(rd a.wt b.end orElse end)'")]
pub struct EncodeArgs {
    #[command(flatten)]
    subject: Subject,
    /// Also translate each transaction into a CCS choice, which keeps may-equivalence only
    #[arg(long)]
    ccs: bool,
}

impl EncodeArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        let separator = if self.subject.input.lines { " " } else { "\n" };
        self.subject.each(context, console, |process, _| {
            let (definitions, process) = process.encoding(self.ccs, &context.limits)?;
            let json = json!({ "process": process, "definitions": definitions });
            Ok(Report::new(definitions.into_iter().chain([process]).join(separator), json))
        })
    }
}
