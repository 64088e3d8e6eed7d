//! `verify`

use std::path::{Path, PathBuf};

use crate::api::{Asking, Error, Warning};
use crate::cli::io::{Console, Context, Halt, programs_at};
use crate::report::claim::Judged;
use crate::report::{Report, Status};

/// Check every `assert` in files of claims
#[derive(clap::Args)]
#[command(after_help = "\
A file holds definitions and claims, each ended by `;`:
  expr Take = rd a.end orElse rd b.end;
  assert not Take >= end;
  assert a.'a ~async 0;

Examples:
  atccs-norm verify examples/paper.atccs
  atccs-norm verify examples
  atccs-norm verify examples/queue.atccs -D K=3
  atccs-norm verify --defs model.atccs claims/*.atccs --json --deny-warnings")]
pub struct Args {
    /// The files, or folders of `.atccs` files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let asking = Asking::with(context.options());
    let mut verdicts = Vec::new();
    let mut files = Vec::new();
    for path in &args.files {
        match programs_at(path) {
            Ok(found) => files.extend(found),
            Err(error) => console.error(&error)?,
        }
    }
    for path in &files {
        let (own, assertions) = match load(path, context, console) {
            Ok(loaded) => loaded,
            Err(error) => {
                console.error(&error)?;
                continue;
            }
        };
        for position in assertions {
            let report = own.noting(console, |reader| {
                let assertion = reader.asserted(position)?;
                let judged = Judged::new(asking.assertion(&assertion), &context.limits, reader)
                    .map(|judged| judged.report);
                let report = judged.map_or_else(|error| Report::error(&error), Report::in_brief);
                let (file, line) = (path.display().to_string(), assertion.line());
                let report = report.about(&format!("{file}:{line}: {assertion}"));
                Ok(report
                    .with("file", file)
                    .with("line", line)
                    .with("claim", assertion.to_string()))
            })?;
            verdicts.push(report.status);
            console.report(&report)?;
        }
    }
    if !verdicts.is_empty() && !context.json {
        let count = |status| verdicts.iter().filter(|&&verdict| verdict == status).count();
        let [hold, fail, unknown] = [Status::Done, Status::False, Status::Unknown].map(count);
        console.line(format_args!("{hold} hold, {fail} fail, {unknown} unknown"))?;
    }
    Ok(())
}

/// The context with the file's definitions beside those of `--defs`, and the file's own assertions.
fn load(
    path: &Path,
    context: &Context,
    console: &mut Console,
) -> Result<(Context, Vec<usize>), Error> {
    let (own, file) = context.with_file(context.read(path)?, console)?;
    let assertions = own.definitions.assertions_in(file);
    if assertions.is_empty() {
        let message = format!("{} has no assertions", path.display());
        let source = &own.definitions.sources()[file];
        console.warn_all([&Warning::about(source, &message, "a claim is written `assert CLAIM;`")]);
    }
    Ok((own, assertions))
}
