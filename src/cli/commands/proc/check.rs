//! `proc check`

use std::ffi::OsString;
use std::path::PathBuf;

use super::subject::Steps;
use crate::cli::io::{Console, Context, Halt, Input, write_file};
use crate::report::claim::{Evidence, Judgement};
use crate::report::property;
use crate::report::{Report, Status};

/// Decide what the counts of hidden names always are, or can come to be
///
/// `P always C`: C is true in every reachable state. `P reaches C`: it is true in some.
/// `P always reaches C`: from every reachable state, one where it is true can be reached.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc check 'atom(rd a.wt b.end) \\ {a=2, b} always a + b = 2'
  atccs-norm proc check --defs examples/bank.atccs 'Bank always account[0..N] = Total' --serial
  atccs-norm proc check --defs examples/semaphore.atccs  'Pool always inside <= K' --proof p.safe")]
pub struct CheckArgs {
    /// The claim, such as 'P always a + b = 2' [default: standard input]
    #[arg(conflicts_with = "file")]
    claim: Option<OsString>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    steps: Steps,
    /// Save the proof by invariants, for `check`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lines", "literal"])]
    proof: Option<PathBuf>,
    /// Draw the run, and give the verdict on standard error
    #[arg(long, value_enum)]
    to: Option<RunFormat>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RunFormat {
    /// Graphviz
    Dot,
}

impl CheckArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        self.input.refuse_with_lines(self.to.is_some() && !context.json, "--to without --json")?;
        self.input.each(self.claim.as_deref(), context, console, |source, reader| {
            let assertion = reader.property_assertion(&source)?;
            let options = self.steps.and_those_of(&assertion).options(context);
            let Judgement { mut report, evidence } = property::judge(&assertion, &options)?;
            match (&self.proof, &evidence) {
                (Some(path), Some(Evidence::Safety(proof))) => {
                    write_file(path, |out| proof.write_to(out))?
                }
                (Some(_), _) if report.status == Status::Done => reader.warn(
                    "nothing is saved, since this verdict does not rest on invariants",
                    "--proof is for bounds, such as `always a + b <= 1` or `not P reaches a >= 2`",
                ),
                _ => {}
            }
            if let Some(RunFormat::Dot) = self.to {
                draw(&mut report, evidence, context);
            }
            Ok(report)
        })
    }
}

fn draw(report: &mut Report, evidence: Option<Evidence>, context: &Context) {
    let picture = match evidence {
        Some(Evidence::Run(run)) => run.to_dot(),
        _ if context.json => return,
        _ => "digraph run { label=\"there is no run to show\"; }".to_owned(),
    };
    if context.json {
        report.json["dot"] = picture.into();
    } else {
        report.notes.push(format!("{}: {}", report.verdict, report.line));
        (report.verdict, report.line, report.detail) = ("", picture, Vec::new());
    }
}
