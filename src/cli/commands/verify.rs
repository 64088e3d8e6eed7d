//! `verify`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::proof_files::{file_name, files_named_for, save_proof, unique_stem};
use crate::api::{Asking, Error, Proof, Warning};
use crate::cli::io::{Console, Context, Halt, create_folder, programs_at};
use crate::report::claim::{Judged, error_report};
use crate::report::saved::proof_of;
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
  atccs-norm verify examples/paper.atccs --proof proofs
  atccs-norm verify --defs model.atccs claims/*.atccs --json --deny-warnings")]
pub struct Args {
    /// The files, or folders of `.atccs` files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Save the proof of each assertion that has one in this folder, for `check`
    #[arg(long, value_name = "FOLDER")]
    proof: Option<PathBuf>,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let asking = Asking { wants_proof: args.proof.is_some(), ..Asking::with(context.options()) };
    let mut verdicts = Vec::new();
    let mut files = Vec::new();
    for path in &args.files {
        match programs_at(path) {
            Ok(found) => files.extend(found),
            Err(error) => console.error(&error)?,
        }
    }
    let mut taken = HashSet::new();
    let stems: Vec<String> = files.iter().map(|path| unique_stem(path, &mut taken)).collect();
    if let Some(folder) = &args.proof {
        create_folder(folder)?;
        console.expect_proofs(files_named_for(&taken, folder)?);
    }
    for (path, stem) in files.iter().zip(&stems) {
        let (own, assertions) = match load(path, context, console) {
            Ok(loaded) => loaded,
            Err(error) => {
                console.error(&error)?;
                continue;
            }
        };
        for position in assertions {
            let (assertion, judged) = own.noting(console, |reader| {
                let assertion = reader.asserted(position)?;
                let judged = Judged::new(asking.assertion(&assertion), &context.limits, reader);
                Ok((assertion, judged.unwrap_or_else(|error| error_report(&error).into())))
            })?;
            let (file, line) = (path.display().to_string(), assertion.line());
            let subject = format!("{file}:{line}: {assertion}");
            let report = judged.report.in_brief().about(&subject);
            let mut report =
                report.with("file", file).with("line", line).with("claim", assertion.to_string());
            if let Some(folder) = &args.proof {
                report.json["proof"] = Value::Null;
                match proof_of(judged.judgement) {
                    Ok(proof) => {
                        let name = file_name(stem, own.definitions.place_of(position), &proof);
                        save(&proof, &folder.join(name), &mut report, context, console)?;
                    }
                    Err(why) => report
                        .notes
                        .push(format!("note: nothing is saved for {subject}, since {why}")),
                }
            }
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

/// A file that cannot be written is an error, but the verdict stands and the others go on.
fn save(
    proof: &Proof,
    path: &Path,
    report: &mut Report,
    context: &Context,
    console: &mut Console,
) -> Result<(), Halt> {
    match save_proof(path, |out| proof.write_to(out), report, context) {
        Ok(()) => report.json["proof"] = path.display().to_string().into(),
        Err(error) => console.error(&error)?,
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
