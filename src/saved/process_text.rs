//! A process as text that has been read back. Call these on a deep stack.

use std::sync::Arc;

use itertools::Itertools;

use crate::error::{Error, ErrorKind};
use crate::process::prepared::Prepared;
use crate::process::transactions::translate_atoms;
use crate::syntax::{Expander, Given, Module, Source, Written, check_printable, is_shallow};
use crate::term::{Limits, Process, Program};

/// The text of `process`, and that of its definitions.
pub fn process_text(process: &Process, limits: &Limits) -> Result<(String, String), Error> {
    refuse_variables(process)?;
    check_printable(&process.program, &[process.root], limits)?;
    let written = Written::new(process.program.clone(), [process.root]);
    read_back(&written, limits)?;
    let Written { texts: [text], definitions, .. } = written;
    Ok((text, definitions.into_values().map(|line| line + "\n").collect()))
}

/// The lines of the definitions and the text of `process`, with no derived form. With `ccs`,
/// transactions are translated into choices.
pub fn encoded_text(
    process: &Process,
    ccs: bool,
    limits: &Limits,
) -> Result<(Vec<String>, String), Error> {
    refuse_variables(process)?;
    let Prepared { mut program, mut roots, .. } =
        Prepared::new(Program::clone(&process.program), [process.root], limits)?;
    if ccs {
        translate_atoms(&mut program, &mut roots, limits)?;
        check_printable(&program, &roots, limits)?;
    }
    let root = program.unfold(roots[0]);
    // An encoding may be deeper than the parser takes, and is still of use to a reader.
    let is_readable = is_shallow(&program, &[root]);
    let written = Written::new(Arc::new(program), [root]);
    if is_readable {
        read_back(&written, limits)?;
    }
    let Written { texts: [text], definitions, .. } = written;
    Ok((definitions.into_values().collect(), text))
}

fn refuse_variables(process: &Process) -> Result<(), Error> {
    if !process.has_variables() {
        return Ok(());
    }
    let why = "a process with variables has no text in the plain calculus";
    Err(Error::input(why).with_help("each of its transactions has one, as an expression"))
}

/// Fails unless `written` reads back as the process that it is the text of.
fn read_back(written: &Written<1>, limits: &Limits) -> Result<(), Error> {
    let (file, text) = (written.definitions.values().join("\n"), &written.texts[0]);
    match read(&file, text, limits).and_then(|read| written.confirm([&read]).map_err(Error::input))
    {
        Err(error) if error.kind() == ErrorKind::Input => {
            Err(Error::input(format!("the process cannot be written as text: {}", error.brief())))
        }
        outcome => outcome.map(drop),
    }
}

/// What [`Process::parse`] gives, without the cost of looking for warnings.
fn read(definitions: &str, text: &str, limits: &Limits) -> Result<Process, Error> {
    let module = Module::parse(vec![Source::new("<definitions>", definitions)], Given::default())?;
    let source = Source::new("<process>", text);
    let item = module.item(&source, false, |parser| parser.process())?;
    let mut expander = Expander::new(&module, item.text(), limits);
    let root = expander.process(item.rooted.root)?;
    Ok(Process::from_program(Arc::new(expander.finish()?), root))
}
