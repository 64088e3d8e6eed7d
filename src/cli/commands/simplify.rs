//! `simplify`

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use serde_json::json;
use similar::TextDiff;

use super::proof_files::unique_stem;
use crate::api::{
    Change, Definitions, Error, Simplified, SimplifyOptions, Source, Warning, endangered,
    simplify_file,
};
use crate::cli::io::{
    Console, Context, Halt, create_folder, release_files, replace_file, write_file,
};
use crate::report::{Report, Status};

/// Simplify every transaction in files of definitions, each with a checked proof
///
/// Each `expr`, and each `atom(...)` in a `proc`, becomes the smallest tree that is found with the
/// same logs. Lines and comments stay with their branches, and every other byte stays. Branches that
/// can never fire are pointed out. In a transaction over variables, statements and alternatives
/// that change nothing are removed.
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
    /// Print a unified diff in place of the file, for `patch -p0` or `git apply -p0`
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

/// A file that has been simplified, and not yet written.
struct Outcome<'a> {
    path: &'a Path,
    old: Vec<u8>,
    simplified: Simplified,
    /// Those of `--defs`, and the file's own.
    definitions: Definitions,
    /// Whether it is also one of `--defs`, so that the other files can rest on it.
    is_shared: bool,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    if args.write && args.files.iter().any(|path| path == Path::new("-")) {
        return Err(Error::input("--write needs a file: standard input cannot be replaced").into());
    }
    if args.check {
        console.judging();
    }
    // Every warning comes before any writing, since a simplified file no longer draws it.
    let mut outcomes = Vec::new();
    for path in &args.files {
        match simplified(path, args, context, console) {
            Ok(outcome) => outcomes.push(outcome),
            Err(error) => console.error(&error)?,
        }
    }
    console.warn_all(&across_files(&outcomes, args.serial));
    if !console.has_bad_input() {
        context.check_constants()?;
    }
    release_files()?;
    let (mut stems, is_denied) = (HashSet::new(), console.has_denied_warnings());
    for outcome in &outcomes {
        let stem = unique_stem(outcome.path, &mut stems);
        if is_denied && args.write {
            if !outcome.simplified.changes().is_empty() {
                console.note_unwritten(outcome.path);
            }
        } else if !is_denied && let Err(error) = save(outcome, &stem, args, context) {
            console.error(&error)?;
        } else {
            show(outcome, args, context, console)?;
        }
    }
    Ok(())
}

fn simplified<'a>(
    path: &'a Path,
    args: &Args,
    context: &Context,
    console: &mut Console,
) -> Result<Outcome<'a>, Error> {
    let (old, source) = context.read_stored(path)?;
    let (own, file) = context.with_file(source, console)?;
    let options =
        SimplifyOptions { serial: args.serial, threads: context.jobs, limits: context.limits };
    let simplified = simplify_file(&own.definitions, file, old.clone(), &options)?;
    console.warn_all(simplified.warnings());
    simplified.notes().iter().for_each(|note| console.note(format_args!("note: {note}")));
    let is_shared = file < context.definitions.sources().len();
    Ok(Outcome { path, old, simplified, definitions: own.definitions, is_shared })
}

/// A warning for each assertion that a change in another file puts in doubt, unless it has one.
fn across_files(outcomes: &[Outcome], serial: bool) -> Vec<Warning> {
    let shared = outcomes.iter().filter(|outcome| outcome.is_shared);
    let changed: Vec<_> = shared.flat_map(|outcome| outcome.simplified.changed()).collect();
    let place = |warning: &Warning| (warning.origin().to_owned(), warning.position());
    let shown = outcomes.iter().flat_map(|outcome| outcome.simplified.warnings());
    let mut places: HashSet<_> = shown.map(place).collect();
    let all = outcomes.iter().flat_map(|it| endangered(&it.definitions, &changed, serial));
    all.filter(|warning| places.insert(place(warning))).collect()
}

/// Writes what was asked for. The file itself comes last, so that any failure leaves it as it was.
fn save(
    Outcome { path, old, simplified, .. }: &Outcome,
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
    let now = path.is_file().then(|| context.read_stored(path)).transpose()?.map(|(now, _)| now);
    // A file may be named twice.
    if now.as_deref() == Some(simplified.bytes()) {
        return Ok(());
    }
    if now.as_ref() != Some(old) {
        return Err(Error::input(format!(
            "cannot write {}: it is no plain file, or has changed since it was read",
            path.display()
        )));
    }
    replace_file(path, |out| out.write_all(simplified.bytes()))
}

fn show(
    Outcome { path, old, simplified, .. }: &Outcome,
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
        console.bytes(&diff(path, old, simplified.bytes()))?;
    } else {
        console.bytes(simplified.bytes())?;
    }
    console.flush()
}

fn change_report(file: &str, change: &Change) -> Report {
    let ((line, column), before, after) = (change.position(), change.before(), change.after());
    let json =
        json!({ "file": file, "line": line, "column": column, "before": before, "after": after });
    let mut report = Report::new(format!("{file}:{line}: {change}"), json);
    if !change.removed_comments().is_empty() {
        report.json["removed_comments"] = change.removed_comments().into();
    }
    report
}

/// A diff of the bytes, for `patch -p0` and `git apply -p0`. For UTF-16 it is of the text, and only
/// to be read.
fn diff(path: &Path, old: &[u8], new: &[u8]) -> Vec<u8> {
    // Each byte is the low byte of a character. To those tools, a lone CR ends no line.
    let character = |&byte: &u8| if byte == b'\r' { '\u{10d}' } else { char::from(byte) };
    let as_characters = |bytes: &[u8]| bytes.iter().map(character).collect::<String>();
    let [old, new] = [old, new].map(|bytes| match Source::read("", bytes) {
        Ok(wide) if bytes.contains(&0) => as_characters(wide.text().as_bytes()),
        _ => as_characters(bytes),
    });
    let name = as_characters(&name_in_diff(path));
    let diff = TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name).to_string();
    diff.chars().map(|c| c as u8).collect()
}

/// `path` as both tools read it: from the current folder, with no `./`, and with its end marked.
fn name_in_diff(path: &Path) -> Vec<u8> {
    let here = std::env::current_dir().unwrap_or_default();
    let parts = path.strip_prefix(here).unwrap_or(path).components();
    let path: PathBuf = parts.filter(|&part| part != Component::CurDir).collect();
    let portable = |&byte: &u8| if cfg!(windows) && byte == b'\\' { b'/' } else { byte };
    let name: Vec<u8> = path.as_os_str().as_encoded_bytes().iter().map(portable).collect();
    let is_special = |byte: &u8| byte.is_ascii_control() || matches!(byte, b'"' | b'\\');
    if name.iter().any(is_special) || name.trim_ascii() != name {
        let escaped = |byte: &u8| match is_special(byte) {
            true => format!("\\{byte:03o}").into_bytes(),
            false => vec![*byte],
        };
        [vec![b'"'], name.iter().flat_map(escaped).collect(), vec![b'"']].concat()
    } else if name.contains(&b' ') {
        [&name[..], b"\t"].concat()
    } else {
        name
    }
}
