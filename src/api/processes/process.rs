//! Processes as values of their own.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::Arc;

use itertools::Itertools;

use super::options::ProcessOptions;
use super::prepared::{Prepared, check_printable, is_shallow};
use super::written::Written;
use crate::api::{Bag, Error, ErrorKind};
use crate::process::transactions::translate_atoms;
use crate::syntax::{Expander, Given, Module, Source, print_process};
use crate::term::{Limits, Operator, Proc, Program, State, on_deep_stack};

/// A process, with the definitions that it may call. Cloning it is cheap.
///
/// Two are equal if they are written the same, and so are the definitions that they use. To ask
/// whether they behave the same, [`compare`](crate::compare) them. A process displays without its
/// [`definitions`](Self::definitions), and [`to_text`](Self::to_text) gives both.
///
/// ```
/// use atccs_norm::Process;
///
/// let server = Process::parse("Server | 'ask", "proc Server = ask.('reply | Server);")?;
/// assert_eq!(server.to_string(), "Server | 'ask");
/// assert_eq!("a.0".parse::<Process>()?, "(a)".parse()?);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone)]
pub struct Process {
    pub(crate) program: Arc<Program>,
    pub(crate) root: Proc,
}

impl Process {
    /// Reads a process. `definitions` is the text of a file of `proc` and `expr` definitions, and
    /// may be empty.
    ///
    /// # Errors
    ///
    /// If either text is malformed.
    pub fn parse(text: &str, definitions: &str) -> Result<Process, Error> {
        crate::api::parse_process(text, definitions)
    }

    /// The name and the body of each process definition that it uses, however indirectly. An
    /// instance is called as in `Teller(0)`, so for a file use [`to_text`](Self::to_text).
    pub fn definitions(&self) -> impl Iterator<Item = (&str, Process)> {
        self.program.called(&[self.root]).into_iter().map(|name| {
            let body = Process::from_program(self.program.clone(), self.program.processes[&name]);
            (&self.program.terms.names[name], body)
        })
    }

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

    pub(crate) fn from_program(program: Arc<Program>, root: Proc) -> Process {
        Process { program, root }
    }

    /// The two in one program.
    pub(crate) fn join(&self, other: &Process) -> (Arc<Program>, [Proc; 2]) {
        if Arc::ptr_eq(&self.program, &other.program) {
            return (self.program.clone(), [self.root, other.root]);
        }
        let (program, roots) =
            Program::join([(&self.program, self.root), (&other.program, other.root)]);
        (Arc::new(program), roots)
    }

    pub(super) fn prepare(&self, options: &ProcessOptions) -> Result<Prepared<1>, Error> {
        let mut program = Program::clone(&self.program);
        program.is_serial = options.serial;
        Prepared::new(program, [self.root], &options.limits)
    }

    /// The same, with the state that it starts in.
    pub(super) fn prepare_in(
        &self,
        state: &Bag,
        options: &ProcessOptions,
    ) -> Result<(Prepared<1>, State), Error> {
        let mut prepared = self.prepare(options)?;
        let store = state.interned(&mut prepared.program.terms.names);
        prepared.program.add_outputs();
        Ok((prepared, store))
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

impl PartialEq for Process {
    fn eq(&self, other: &Process) -> bool {
        // Definitions that differ are renamed apart, and a program holds each process once.
        let (_, [left, right]) = self.join(other);
        left == right
    }
}

impl Eq for Process {}

impl Hash for Process {
    /// Whatever does not depend on the order in which the program was filled.
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (program, names) = (&*self.program, &self.program.terms.names);
        let mut seen = vec![false; program.len()];
        let mut pending = vec![self.root];
        while let Some(process) = pending.pop() {
            std::mem::discriminant(&program[process]).hash(state);
            if std::mem::replace(&mut seen[process.index()], true) {
                continue;
            }
            match program[process] {
                Operator::Output(name) | Operator::Input(name, _) | Operator::Call(name) => {
                    names[name].hash(state)
                }
                Operator::Atom(expr, _) => {
                    program.terms[expr].name().map(|name| &names[name]).hash(state)
                }
                _ => {}
            }
            pending.extend(program.successors(process));
        }
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = on_deep_stack(|| print_process(&self.program, self.root));
        f.pad(&text.map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match check_printable(&self.program, &[self.root], &Limits::DEFAULT) {
            Ok(()) => write!(f, "Process({self})"),
            Err(_) => f.write_str("Process(..)"),
        }
    }
}

impl FromStr for Process {
    type Err = Error;

    fn from_str(text: &str) -> Result<Process, Error> {
        Process::parse(text, "")
    }
}
