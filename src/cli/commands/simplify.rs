//! `simplify`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::json;
use similar::TextDiff;

use crate::api::{Change, Error, Simplified, SimplifyOptions, Source, simplify_file};
use crate::cli::io::{Console, Context, Halt, create_folder, replace_file, write_file};
use crate::report::{Report, Status};

/// Simplify every transaction in files of definitions, each with a checked proof
///
/// Each `expr`, and each `atom(...)` in a `proc`, becomes the smallest tree that is found with the
/// same logs. Every other byte stays. Branches that can never fire are pointed out.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm simplify model.atccs --diff
  atccs-norm simplify model.atccs --write --proof proofs
  atccs-norm simplify *.atccs --check")]
pub struct Args {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Replace each file, whole or not at all
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Print a unified diff in place of the file
    #[arg(long)]
    diff: bool,
    /// Change nothing, and exit with 1 if something could be simplified
    #[arg(long)]
    check: bool,
    /// Save the certificates in this folder
    #[arg(long, value_name = "FOLDER")]
    proof: Option<PathBuf>,
    /// Use every law, which keeps only the outcomes and properties of serial transactions
    #[arg(long)]
    serial: bool,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    if args.write && args.files.iter().any(|path| path == Path::new("-")) {
        return Err(Error::input("--write needs a file: standard input cannot be replaced").into());
    }
    if args.check {
        console.judging();
    }
    let mut stems = HashSet::new();
    for path in &args.files {
        let done = simplified(path, args, context, console).and_then(|(old, simplified)| {
            save(path, &old, &simplified, &unique_stem(path, &mut stems), args, context)?;
            Ok((old, simplified))
        });
        match done {
            Ok((old, simplified)) => show(path, &old, &simplified, args, context, console)?,
            Err(error) => console.error(&error)?,
        }
    }
    Ok(())
}

/// The file's bytes, and what they simplify to.
fn simplified(
    path: &Path,
    args: &Args,
    context: &Context,
    console: &mut Console,
) -> Result<(Vec<u8>, Simplified), Error> {
    let (bytes, source) = context.read_stored(path)?;
    let (own, file) = context.with_file(source, console)?;
    let options =
        SimplifyOptions { serial: args.serial, threads: context.jobs, limits: context.limits };
    let simplified = simplify_file(&own.definitions, file, bytes.clone(), &options)?;
    console.warn_all(simplified.warnings());
    simplified.notes().iter().for_each(|note| console.note(format_args!("note: {note}")));
    Ok((bytes, simplified))
}

/// What the names of a file's certificates start with. Files in different folders may share a name.
fn unique_stem(path: &Path, taken: &mut HashSet<String>) -> String {
    let stem = path
        .file_stem()
        .filter(|&stem| stem != "-")
        .map_or("stdin".into(), |stem| stem.to_string_lossy());
    let numbered = (2..).map(|number| format!("{stem}~{number}"));
    let mut stems = std::iter::once(stem.to_string()).chain(numbered);
    stems.find(|stem| taken.insert(stem.clone())).expect("the numbers do not end")
}

/// Writes what was asked for. The file itself comes last, so that any failure leaves it as it was.
fn save(
    path: &Path,
    old: &[u8],
    simplified: &Simplified,
    stem: &str,
    args: &Args,
    context: &Context,
) -> Result<(), Error> {
    if let Some(folder) = &args.proof {
        create_folder(folder)?;
        for (name, proof) in simplified.changes().iter().flat_map(|it| it.named_proofs(stem)) {
            write_file(&folder.join(name), |out| proof.write_to(out))?;
        }
    }
    if !args.write || simplified.changes().is_empty() {
        return Ok(());
    }
    if !path.is_file() || context.read_stored(path)?.0 != old {
        return Err(Error::input(format!(
            "cannot write {}: it is no plain file, or has changed since it was read",
            path.display()
        )));
    }
    replace_file(path, |out| out.write_all(simplified.bytes()))
}

fn show(
    path: &Path,
    old: &[u8],
    simplified: &Simplified,
    args: &Args,
    context: &Context,
    console: &mut Console,
) -> Result<(), Halt> {
    let (file, changes) = (path.display().to_string(), simplified.changes());
    if args.check && !changes.is_empty() {
        console.record(Status::False);
    }
    if context.json || !args.diff && (args.check || args.write) {
        changes.iter().try_for_each(|change| console.summary(&change_report(&file, change)))?;
    } else if args.diff {
        console.bytes(&diff(&file, old, simplified.bytes()))?;
    } else {
        console.bytes(simplified.bytes())?;
    }
    console.flush()
}

fn change_report(file: &str, change: &Change) -> Report {
    let ((line, column), before, after) = (change.position(), change.before(), change.after());
    let json =
        json!({ "file": file, "line": line, "column": column, "before": before, "after": after });
    Report::new(format!("{file}:{line}: {before}\n  becomes {after}"), json)
}

/// A diff of the bytes, which `patch` can apply. For UTF-16 it is of the text, and only to be read.
fn diff(file: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let as_characters = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
    let [old, new] = [old, new].map(|bytes| match Source::read(file, bytes) {
        Ok(wide) if bytes.contains(&0) => as_characters(wide.text().as_bytes()),
        _ => as_characters(bytes),
    });
    let name = as_characters(file.as_bytes());
    let diff = TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string();
    diff.chars().map(|c| c as u8).collect()
}
