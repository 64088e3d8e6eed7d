//! Processes as values of their own.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Operator, Proc, Program};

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
    pub(crate) fn from_program(program: Arc<Program>, root: Proc) -> Process {
        Process { program, root }
    }

    /// Whether it has a transaction over variables.
    pub(crate) fn has_variables(&self) -> bool {
        self.program.library_of(self.root).is_some()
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
