//! A file that is dropped on the page. Evidence and laws are checked, and a program is edited.

use super::answer::{Answer, complaint};
use super::program::Program;
use super::{LIMITS, claim};
use crate::api::{Error, ErrorKind, ItemKind, LawSet, Proof, ReadFault, Source, Stated, Warning};
use crate::prompt::kind_of;
use crate::report::saved::{rejection, valid};

/// A file with such a name is meant as evidence, even if its first line is damaged.
const EVIDENCE: [&str; 3] = [".cert", ".bisim", ".safe"];

pub fn open(name: &str, bytes: &[u8], program: &Program) -> Result<Answer, Error> {
    let source = Source::read(name, bytes).map_err(|fault| match fault {
        ReadFault::Encoding(diagnostic) => Error::from(diagnostic),
        ReadFault::Io(_) => unreachable!("reading from memory does not fail"),
    })?;
    let kind = kind_of(&source);
    if kind == Some(ItemKind::Evidence) || EVIDENCE.iter().any(|ending| name.ends_with(ending)) {
        return Ok(checked(&source, program).unwrap_or_else(|error| rejected(name, error)));
    }
    if kind == Some(ItemKind::Laws) || name.ends_with(".laws") {
        let sources = [source];
        let mut answer = claim::laws(&LawSet::read(&sources)?)?;
        answer.remark_on("warning", &Warning::of_spelling(&sources));
        return Ok(answer);
    }
    if source.text().trim().is_empty() {
        return Err(Error::input(format!("expected a program, but {name} is empty")));
    }
    // Where it can, the editor gets the very characters, and not the tidied ones.
    let text = match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => text.trim_start_matches('\u{feff}'),
        _ => source.text(),
    };
    if text.contains('\0') {
        return Err(Error::input(format!("expected text, but {name} is none")));
    }
    Ok(Answer { program: Some(text.to_owned()), ..Answer::saying(format!("Opened {name}.")) })
}

fn checked(source: &Source, program: &Program) -> Result<Answer, Error> {
    let saved = Proof::read(source, &LIMITS, None)?;
    let stated = saved.stated(&LIMITS)?;
    let kinship = kinship(&saved, &stated, program);
    let mut answer = Answer::from(valid(source.origin(), stated));
    answer.remarks.extend(kinship);
    answer.remark_on("warning", &Warning::of_spelling(std::slice::from_ref(source)));
    Ok(answer)
}

/// Evidence about processes holds its own definitions, which need not be the editor's.
fn kinship(saved: &Proof, stated: &Stated, program: &Program) -> Option<String> {
    if matches!(saved, Proof::Certificate(_)) || stated.definitions.is_empty() {
        return None;
    }
    let compared = program.definitions().and_then(|own| saved.require_model(own, &LIMITS));
    Some(match compared {
        Ok(_) => "note: it was made with the definitions that the program has now".to_owned(),
        Err(why) => format!("warning: this says nothing of the program here: {}", why.brief()),
    })
}

fn rejected(name: &str, error: Error) -> Answer {
    let (kind, is_located) = (error.kind(), error.position().is_some());
    let mut report = complaint(error);
    if kind != ErrorKind::Input {
        (report.verdict, _) = rejection(report.status);
    }
    if is_located { report.into() } else { report.about(name).into() }
}
