//! What every command works with: limits, definitions, and ways to get at its input.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::console::Console;
use super::files::{admit_input, open, read_error};
use super::global::Global;
use crate::api::{Error, Reader};
use crate::cli::report::{Halt, Report};
use crate::syntax::{Source, parse_files};
use crate::term::{Limits, Program, on_deep_stack};

#[derive(Clone)]
pub struct Context {
    pub json: bool,
    pub limits: Limits,
    pub max_input: u64,
    pub jobs: Option<usize>,
    /// The files given to `--defs`, and what they define.
    pub definition_files: Vec<Source>,
    pub definitions: Program,
}

impl Context {
    pub fn new(global: &Global) -> Result<Context, Error> {
        let &Global { json, max_input, max_actions, max_steps, max_states, .. } = global;
        let mut context = Context {
            json,
            limits: Limits { max_actions, max_steps, max_states },
            max_input,
            jobs: global.jobs.map(usize::from),
            definition_files: Vec::new(),
            definitions: Program::default(),
        };
        context.definition_files = context.read_all(&global.defs)?;
        if !global.defs.is_empty() {
            context.definitions = on_deep_stack(|| {
                parse_files(&context.definition_files.iter().collect::<Vec<_>>())
            })??
            .0;
        }
        Ok(context)
    }

    /// A whole file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source, Error> {
        let opened = open(path, self.max_input)?;
        Source::read(&opened.origin, opened.reader)
            .map_err(|fault| read_error(&opened.origin, fault))
    }

    pub fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Source>, Error> {
        paths.iter().map(|path| self.read(path)).collect()
    }

    /// An argument, decoded as a file would be.
    pub fn argument(&self, origin: &str, argument: &OsStr) -> Result<Source, Error> {
        admit_input(argument.len() as u64, self.max_input)?;
        Source::read(origin, argument.as_encoded_bytes()).map_err(|fault| read_error(origin, fault))
    }

    /// Reports on one item, which `judge` reads.
    pub fn judge(
        &self,
        console: &mut Console,
        judge: impl FnOnce(&mut Reader) -> Result<Report, Error>,
    ) -> Result<(), Halt> {
        console.report(&self.reading(judge)?)
    }

    /// What `read` makes of some input, once its warnings are shown.
    pub fn noting<T>(
        &self,
        console: &mut Console,
        read: impl FnOnce(&mut Reader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut reader = Reader::new(&self.definitions);
        let value = read(&mut reader);
        reader.warnings.iter().for_each(|warning| console.note(warning));
        value
    }

    pub(super) fn reading(
        &self,
        judge: impl FnOnce(&mut Reader) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        let mut reader = Reader::new(&self.definitions);
        let mut report = judge(&mut reader)?;
        report.notes.append(&mut reader.warnings);
        Ok(report)
    }
}
