//! `proc check`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::subject::Steps;
use crate::api::{Assertion, Error, ProcessOptions, Reader};
use crate::cli::io::{Console, Context, Halt, Input, is_stdout, write_file};
use crate::report::judgement::{Evidence, Judgement};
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
            let Judgement { mut report, evidence } = match &self.proof {
                Some(path) => judge_and_save(&assertion, &options, path, reader)?,
                None => property::judge(&assertion, &options)?,
            };
            if let Some(RunFormat::Dot) = self.to {
                draw(&mut report, evidence, context);
            }
            Ok(report)
        })
    }
}

fn judge_and_save(
    assertion: &Assertion,
    options: &ProcessOptions,
    path: &Path,
    reader: &mut Reader,
) -> Result<Judgement, Error> {
    let (mut judgement, lack) = property::judge_for_proof(assertion, options)?;
    if let Some(Evidence::Safety(proof)) = &judgement.evidence {
        write_file(path, |out| proof.write_to(out))?;
    }
    if let Some(why) = lack {
        if judgement.report.status == Status::Done {
            let help =
                "invariants suit bounds, such as `always a + b <= 1` or `not P reaches a >= 2`";
            reader.warn(&format!("nothing is saved, since {why}"), help);
        }
        judgement.report.notes.extend(note_on_older_proof(path));
    }
    Ok(judgement)
}

/// What to say when no proof is saved in `path`, if some file there could be taken for one.
pub(super) fn note_on_older_proof(path: &Path) -> Option<String> {
    (path.is_file() && !is_stdout(path)).then(|| {
        format!("note: {} is left as it was, and is no proof of this verdict", path.display())
    })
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
