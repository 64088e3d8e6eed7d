//! A process as text that has been read back.

use std::sync::Arc;

use itertools::Itertools;

use super::prepared::{Prepared, check_printable, is_shallow};
use super::process::Process;
use super::written::Written;
use crate::api::{Error, ErrorKind};
use crate::process::transactions::translate_atoms;
use crate::syntax::{Expander, Given, Module, Source};
use crate::term::{Limits, Program, on_deep_stack};

impl Process {
    /// The process and its definitions, as the two texts that [`parse`](Self::parse) takes. They
    /// have been read back as the same term, though a definition may have another name there.
    ///
    /// ```
    /// use atccs_norm::{Limits, Process};
    ///
    /// let teller = Process::parse("Teller(0)", "proc Teller(i) = ask[i].Teller(i);")?;
    /// let (text, definitions) = teller.to_text(&Limits::default())?;
    /// assert_eq!((&text[..], &definitions[..]), ("Teller_0", "proc Teller_0 = ask_0.Teller_0;\n"));
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is too large to write out, or its text would not read back.
    pub fn to_text(&self, limits: &Limits) -> Result<(String, String), Error> {
        on_deep_stack(|| {
            check_printable(&self.program, &[self.root], limits)?;
            let written = Written::new(self.program.clone(), [self.root]);
            read_back(&written, limits)?;
            let Written { texts: [text], definitions, .. } = written;
            Ok((text, definitions.into_values().map(|line| line + "\n").collect()))
        })?
    }

    /// The definitions that it uses and the process, as text that reads back, with no derived
    /// form. With `ccs`, transactions are translated into choices.
    pub(crate) fn encoding(
        &self,
        ccs: bool,
        limits: &Limits,
    ) -> Result<(Vec<String>, String), Error> {
        on_deep_stack(|| {
            let Prepared { mut program, mut roots, .. } =
                Prepared::new(Program::clone(&self.program), [self.root], limits)?;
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
        })?
    }
}

/// Fails unless `written` reads back as the process that it is the text of.
fn read_back(written: &Written<1>, limits: &Limits) -> Result<(), Error> {
    let (file, text) = (written.definitions.values().join("\n"), &written.texts[0]);
    match read(&file, text, limits).and_then(|read| written.confirm([&read])) {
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
