//! What threads are called.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{print_by_name, print_hidden, print_process};
use crate::term::{BodyNames, Name, Proc, Program};

/// Writes a program's processes, each by its name if it has one.
pub struct ByName<'a> {
    pub program: &'a Program,
    bodies: OnceLock<BodyNames>,
}

/// What the encoding of derived forms did, so that a report can speak of the source.
#[derive(Clone, Debug, Default)]
pub struct Origins {
    /// For each process that was rewritten, what it was.
    pub sources: FxHashMap<Proc, Proc>,
    /// The hidden names that the encoding made up.
    pub invented: FxHashSet<Name>,
}

impl<'a> ByName<'a> {
    pub fn new(program: &'a Program) -> ByName<'a> {
        ByName { program, bodies: OnceLock::new() }
    }

    fn bodies(&self) -> &BodyNames {
        self.bodies.get_or_init(|| self.program.body_names())
    }

    pub fn print(&self, process: Proc) -> String {
        print_by_name(self.program, self.bodies(), process)
    }

    /// What follows the body of a hiding. A variable is shown with its value, and not its count.
    pub fn print_hidden<'n>(&self, hidden: impl Iterator<Item = (&'n str, u64)>) -> String {
        let Some(variables) = &self.program.variables else { return print_hidden(hidden) };
        let entry = |(spelling, count): (&str, u64)| {
            let name = self.program.terms.names.find(spelling);
            match name.and_then(|name| variables.names.binary_search(&name).ok()) {
                Some(cell) => {
                    let value = variables.library.domain(cell).value(count);
                    (format!("{} = {value}", variables.library.cells[cell].written), 0)
                }
                None => (spelling.to_owned(), count),
            }
        };
        let entries: Vec<_> = hidden.map(entry).collect();
        print_hidden(entries.iter().map(|(text, count)| (&text[..], *count)))
    }

    /// As [`print`](Self::print), with its derived forms as they were written.
    pub fn print_source(&self, process: Proc, origins: &Origins) -> String {
        match origins.sources.get(&process) {
            Some(&source) if !self.bodies().contains_key(&process) => {
                print_process(self.program, source)
            }
            _ => self.print(process),
        }
    }
}
