//! Processes as values of their own.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::Arc;

use super::options::ProcessOptions;
use super::prepared::{Prepared, check_printable};
use crate::api::{Bag, Error};
use crate::syntax::print_process;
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
