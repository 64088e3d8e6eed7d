//! The command that was meant, when an input went to the wrong one.

use std::path::Path;

use crate::api::{Error, ErrorKind, ItemKind, Reader, Source, Warning};
use crate::prompt::{kind_of, mistaken};

/// What the name of a file of each kind ends in, and the command that takes it.
const FILE_COMMANDS: [(&str, &str); 5] = [
    (".atccs", "verify"),
    (".laws", "laws check"),
    (".cert", "check"),
    (".bisim", "check"),
    (".safe", "check"),
];

/// What to do with a text of this kind.
fn command_for(kind: ItemKind) -> Option<&'static str> {
    Some(match kind {
        ItemKind::Expression => {
            "this is an expression: `atccs-norm expr` normalises it, \
             and in a process it is `atom(M)`"
        }
        ItemKind::Sexp => "this is an s-expression: add `--from sexp`",
        ItemKind::Process => {
            "this is a process: give it to `atccs-norm proc run`, or to another `proc` command"
        }
        ItemKind::ExpressionClaim => {
            "this is a claim about expressions: give it to `atccs-norm prove`"
        }
        ItemKind::ProcessClaim => {
            "this is a claim about processes: give it to `atccs-norm proc equiv`"
        }
        ItemKind::PropertyClaim => "this is a property: give it to `atccs-norm proc check`",
        ItemKind::DeadlockClaim => "give the process alone to `atccs-norm proc deadlock`",
        ItemKind::File => {
            "these are definitions and claims: \
             give their file to `atccs-norm verify`, or to `--defs`"
        }
        ItemKind::Laws => "this is a law: give its file to `atccs-norm laws check`",
        ItemKind::Evidence => "this is saved evidence: give its file to `atccs-norm check`",
        ItemKind::State | ItemKind::Claim => return None,
    })
}

/// If an argument that should be a text names a file: how to give it as one.
fn as_file(part: &Source) -> Option<String> {
    let name = part.text().trim();
    let by_ending =
        FILE_COMMANDS.iter().find(|(ending, _)| name.ends_with(ending) && !name.contains(' '));
    let is_argument = part.origin().starts_with('<') && part.origin() != "<stdin>";
    match by_ending {
        _ if !is_argument => None,
        Some((_, command)) => Some(format!(
            "for a file, use `atccs-norm {command} {name}`, `--defs {name}` or `-f {name}`"
        )),
        None => Path::new(name).is_file().then(|| format!("to read the file, use `-f {name}`")),
    }
}

/// `error`, with a better mend if the text that `reader` failed on is right for something else.
pub fn redirected(error: Error, reader: &Reader) -> Error {
    if error.kind() != ErrorKind::Input || error.position().is_none() {
        return error;
    }
    let is_split = |part: &Source| part.origin() == "<left>" && ["rd", "wt"].contains(&part.text());
    if reader.parts.first().is_some_and(is_split) {
        return error.with_help("put quotes around a text with spaces, as in 'rd a.end'");
    }
    let elsewhere = || mistaken(reader).and_then(command_for).map(str::to_owned);
    match reader.parts.last().and_then(as_file).or_else(elsewhere) {
        Some(help) => error.with_help(&help),
        None => error,
    }
}

/// `model.atccs` is a process too: two inputs.
pub fn file_names_read_as_text(reader: &Reader) -> Vec<Warning> {
    let has_ending = |part: &&Source| {
        let ending = Path::new(part.text()).extension().and_then(|ending| ending.to_str());
        ending.is_some_and(|ending| {
            ending.len() >= 3 && ending.len() <= 5 && ending != "end" && ending != "retry"
        })
    };
    let warning = |part: &Source| {
        Some(Warning::about(
            part,
            "this looks like a file's name, but is read as a process",
            &as_file(part)?,
        ))
    };
    reader.parts.iter().filter(has_ending).filter_map(warning).collect()
}

/// `error`, about a file that is not there, with a mend if its name reads as a claim or a term.
pub fn for_missing_file(error: Error, path: &Path) -> Error {
    let name = path.to_string_lossy();
    let kind = name.contains(' ').then(|| kind_of(&Source::new("", &name))).flatten();
    match kind.and_then(command_for) {
        Some(help) => error.with_help(help),
        None => error,
    }
}
