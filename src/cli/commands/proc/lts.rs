//! `proc lts`

use serde_json::json;

use super::subject::{Steps, Subject};
use crate::api::{TransitionSystem, explore_with};
use crate::cli::io::{Console, Context, Halt};
use crate::report::{Report, unless_truncated};

/// Print the labelled transition system
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc lts \"(a & b).'c\" | dot -Tsvg > join.svg
  atccs-norm proc lts --defs examples/philosophers.atccs Table --minimize --to aut")]
pub struct LtsArgs {
    #[command(flatten)]
    subject: Subject,
    /// The format [default: dot; with --json, only the counts]
    #[arg(long, value_enum)]
    to: Option<LtsFormat>,
    /// Merge weakly bisimilar states
    #[arg(long)]
    minimize: bool,
    #[command(flatten)]
    steps: Steps,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LtsFormat {
    /// Graphviz
    Dot,
    /// Aldebaran, for mCRL2 and CADP
    Aut,
}

impl LtsArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        self.subject.input.refuse_with_lines(!context.json, "`proc lts` without --json")?;
        let options = self.steps.options(context);
        self.subject.each(context, console, |process, _| {
            Ok(self.report(&explore_with(&process, self.minimize, &options)?, context.json))
        })
    }

    fn report(&self, system: &TransitionSystem, is_json: bool) -> Report {
        let counts = json!({ "states": system.states(), "transitions": system.transition_count() });
        let mut report = Report::new(String::new(), counts);
        if let Some(format) = self.to.or((!is_json).then_some(LtsFormat::Dot)) {
            let (key, text) = match format {
                LtsFormat::Dot => ("dot", system.to_dot()),
                LtsFormat::Aut => ("aut", system.to_aut()),
            };
            if is_json { report.json[key] = text.into() } else { report.line = text }
        }
        unless_truncated(report, system.truncation())
    }
}
