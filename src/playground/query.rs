//! The query line. It takes what the prompt takes, and also a process or a law by itself.

use serde::{Deserialize, Serialize};

use super::answer::{Answer, Download};
use super::program::Program;
use super::{LIMITS, claim, expression, process};
use crate::api::{
    Definitions, Equality, Error, ErrorKind, Form, ItemKind, LawSet, Reader, Source, Syntax,
};
use crate::prompt::{Query, Trial, mistaken};
use crate::report::transaction;

const ORIGIN: &str = "query";

const HELP: &str = "\
a.P | 'b                       draw a process
unit: M orElse retry = M       check a law, for all values of its variables and names
:save FILE                     download the program";

const AS_A_LAW: &str = "note: this was read as a law, so each name in it stands for any name, \
    and no definition is used";

#[derive(Deserialize)]
pub struct Asked {
    text: String,
    /// The entry that a text that starts with an operator goes on from.
    previous: String,
    #[serde(with = "FormName")]
    form: Form,
    /// Whether a normal form must keep logs.
    logs: bool,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Form", rename_all = "camelCase")]
enum FormName {
    Minimal,
    Paper,
    Factored,
}

#[derive(Serialize)]
pub struct Reply {
    answer: Answer,
    /// The query that would give the same answer with no earlier one.
    text: String,
    #[serde(with = "FormName")]
    form: Form,
}

pub fn answer(Asked { text, mut previous, mut form, logs }: Asked, program: &Program) -> Reply {
    let equality = if logs { Equality::Logs } else { Equality::Effects };
    let is_sequel = Query::is_sequel(&text);
    let answer = Query::read(ORIGIN, &text, &mut previous).and_then(|query| match query {
        Query::Nothing => Ok(Answer::default()),
        Query::Help => Ok(Answer {
            detail: format!("{}\n{HELP}", Query::HELP),
            ..Answer::saying("The query line takes:")
        }),
        Query::Quit => Ok(Answer::saying("Close the tab to leave. Its address holds your work.")),
        Query::Explain => Ok(Answer::saying("Derivations are always shown here.")),
        Query::Form(chosen) => {
            form = chosen;
            Ok(Answer::saying("Expressions will be given that form."))
        }
        Query::Load(_) => {
            Err(Error::input("a page cannot read a file by its name: drop it here, or use Open"))
        }
        Query::Save { file, .. } => Ok(Answer {
            downloads: vec![Download::new("The program", file, program.text.clone())],
            ..Answer::saying("The program is ready to download.")
        }),
        Query::Definitions(entry) => program.defining(entry),
        Query::Running(running) => reading(program, |reader| trying(running.read(reader)?)),
        Query::Claim(source) => reading(program, |reader| claimed(source, reader)),
        Query::Term(source) => {
            reading(program, |reader| term(&source, form, equality, program.definitions()?, reader))
        }
    });
    Reply { answer: Answer::of(answer), text: if is_sequel { previous } else { text }, form }
}

/// What `read` makes of the query under the program's definitions, with the warnings that it drew.
fn reading(
    program: &Program,
    read: impl FnOnce(&mut Reader) -> Result<Answer, Error>,
) -> Result<Answer, Error> {
    let mut reader = Reader::new(program.definitions()?);
    let mut answer = Answer::of(read(&mut reader));
    answer.remark_on("warning", &reader.warnings);
    Ok(answer)
}

fn trying(trial: Trial) -> Result<Answer, Error> {
    match trial {
        Trial::Eval(subject, state) => expression::eval(&subject, state),
        Trial::Execute(subject, None) => expression::eval(&subject, None),
        Trial::Execute(subject, values) => {
            Ok(transaction::eval(&subject, values.as_ref(), &LIMITS)?.into())
        }
        Trial::Run(subject, state) => process::run(&subject, &state),
        Trial::Outcomes(subject, state) => process::ends(&subject, &state),
    }
}

/// A claim, or else a law, with a name or without.
fn claimed(source: Source, reader: &mut Reader) -> Result<Answer, Error> {
    let as_claim = match reader.assertion(&source) {
        Ok(assertion) => return claim::answer(&assertion, reader),
        Err(error) => error,
    };
    // What only the definitions spoil must not get a verdict that leaves them out.
    let alone = Reader::new(&Definitions::default()).assertion(&source);
    if !alone.is_err_and(|error| error.kind() == ErrorKind::Input) {
        return Err(as_claim);
    }
    let named = source.with_text(&format!("law: {}", source.text()));
    let laws = LawSet::read(&[source]).or_else(|error| match LawSet::read(&[named]) {
        Err(_) if error.position() > as_claim.position() => Err(error),
        laws => laws.map_err(|_| as_claim),
    })?;
    let mut answer = claim::laws(&laws)?;
    answer.remarks.push(AS_A_LAW.to_owned());
    Ok(answer)
}

/// An expression, or else a process.
fn term(
    source: &Source,
    form: Form,
    equality: Equality,
    definitions: &Definitions,
    reader: &mut Reader,
) -> Result<Answer, Error> {
    let as_expression = match reader.expression(source, Syntax::Text, false) {
        Ok(read) => return expression::normalised(read, form, equality),
        Err(error) => error,
    };
    if mistaken(reader) == Some(ItemKind::Process) {
        return process::drawn(&reader.process(source)?);
    }
    let as_process = Reader::new(definitions).process(source).err();
    Err(as_process
        .filter(|error| fitness(error) > fitness(&as_expression))
        .unwrap_or(as_expression))
}

/// Of two readings that failed, the one that got further was more likely meant. Next comes the one
/// that knows a name like the unknown one.
fn fitness(error: &Error) -> impl Ord {
    (error.position(), error.help().is_some_and(|help| help.starts_with("did you mean")))
}
