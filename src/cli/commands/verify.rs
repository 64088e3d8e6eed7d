//! `verify`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::evidence::Evidence;
use super::proc::{compare, deadlock_report};
use super::prove;
use crate::api::{Error, Expression, Process, Reader};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report, Status};
use crate::syntax::{Assertion, Claim, parse_files};
use crate::term::Program;

/// Check every `assert` in files of claims
#[derive(clap::Args)]
#[command(after_help = "\
A file holds definitions and claims, each ended by `;`:
  expr Take = rd a.end orElse rd b.end;
  assert not Take >= end;
  assert a.'a ~async 0;

Examples:
  atccs-norm verify examples/paper.atccs
  atccs-norm verify --defs model.atccs claims/*.atccs --json")]
pub struct Args {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let mut verdicts = Vec::new();
    for path in &args.files {
        let (program, assertions) = match load(path, context) {
            Ok(loaded) => loaded,
            Err(error) => {
                console.error(&error)?;
                continue;
            }
        };
        if assertions.is_empty() {
            console.note(format_args!("warning: {} has no assertions", path.display()));
        }
        for assertion in assertions {
            let report =
                judge(&assertion, &program, context).unwrap_or_else(|error| Report::error(&error));
            let report =
                report.about(&format!("{}:{}: {}", path.display(), assertion.line, assertion.text));
            verdicts.push(report.status);
            console.report(
                &report
                    .with("file", path.display().to_string())
                    .with("line", assertion.line)
                    .with("claim", assertion.text),
            )?;
        }
    }
    let count = |status| verdicts.iter().filter(|&&verdict| verdict == status).count();
    if !verdicts.is_empty() && !context.json {
        console.line(format_args!(
            "{} hold, {} fail, {} unknown",
            count(Status::Done),
            count(Status::False),
            count(Status::Unknown)
        ))?;
    }
    Ok(())
}

/// A file's own assertions, with its definitions and those of `--defs`.
fn load(path: &Path, context: &Context) -> Result<(Program, Vec<Assertion>), Error> {
    let source = context.read(path)?;
    let shared = context.definition_files.iter().filter(|file| file.text() != source.text());
    let sources: Vec<_> = shared.chain([&source]).collect();
    let (program, mut assertions) = parse_files(&sources)?;
    assertions.retain(|assertion| assertion.file == sources.len() - 1);
    Ok((program, assertions))
}

/// The verdict on an assertion. Evidence is shown where the assertion is false.
pub fn judge(assertion: &Assertion, program: &Program, context: &Context) -> Result<Report, Error> {
    let (terms, shared) = (Arc::new(program.terms.clone()), Arc::new(program.clone()));
    let expression = |root| Expression::from_arena(terms.clone(), root);
    let process = |root| Process::from_program(shared.clone(), root);
    let report = match assertion.claim {
        Claim::Expressions(left, relation, right) => prove::report(
            (&expression(left), relation, &expression(right)),
            &Evidence::default(),
            None,
            context,
        )?,
        Claim::Processes(left, comparison, right) => {
            let claim = (&process(left), comparison, &process(right));
            compare::claim_report(claim, assertion.literal, &mut Reader::new(program), context)?
        }
        Claim::DeadlockFree(root) => deadlock_report(&process(root), assertion.literal, context)?,
    };
    Ok(match (report.status, assertion.negated) {
        (Status::Done, false) | (Status::False, true) => Report::holds(),
        (Status::Done, true) => Report::fails("what it denies is true"),
        _ => report,
    })
}
