//! What every command works with: limits, definitions, and ways to get at its input.

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::console::Console;
use super::files::{admit_input, open, read_error};
use super::global::Global;
use super::halt::Halt;
use super::hints;
use super::output::hold_files;
use crate::api::{
    Definitions, Error, Given, Limits, ProcessOptions, ReadFault, Reader, Source, Warning,
};
use crate::report::Report;

#[derive(Clone)]
pub struct Context {
    pub json: bool,
    pub limits: Limits,
    pub max_input: u64,
    pub jobs: Option<usize>,
    /// What the files given to `--defs` define.
    pub definitions: Definitions,
    given: Given,
}

/// What was made of one item, with the warnings that it drew on the way.
pub struct Judged<T> {
    pub warnings: Vec<Warning>,
    pub outcome: Result<T, Error>,
}

impl Context {
    pub fn new(global: &Global, console: &mut Console) -> Result<Context, Error> {
        let &Global { json, max_input, max_actions, max_steps, max_states, max_expansion, .. } =
            global;
        let mut context = Context {
            json,
            limits: Limits { max_actions, max_steps, max_states, max_expansion },
            max_input,
            jobs: global.jobs.map(usize::from),
            definitions: Definitions::default(),
            given: Given::new(global.constants.iter().cloned()),
        };
        if global.deny_warnings || !global.constants.is_empty() {
            hold_files();
        }
        let files = context.read_all(&global.defs)?;
        let files = files.into_iter().unique_by(|file| file.text().to_owned()).collect();
        context.definitions = Definitions::load(files, &context.given, &context.limits)?;
        console.warn_all(context.definitions.warnings());
        Ok(context)
    }

    /// Fails if some `-D` had no effect on anything that was read.
    pub fn check_constants(&self) -> Result<(), Error> {
        match self.given.unused().next() {
            Some(name) => Err(Error::input(format!(
                "-D {name} had no effect: nothing defines or uses a constant `{name}`"
            ))),
            None => Ok(()),
        }
    }

    /// A whole file, or standard input for `-`.
    pub fn read(&self, path: &Path) -> Result<Source, Error> {
        let opened = open(path, self.max_input)?;
        Source::read(&opened.origin, opened.reader)
            .map_err(|fault| read_error(&opened.origin, fault))
    }

    /// The same, with its bytes.
    pub fn read_stored(&self, path: &Path) -> Result<(Vec<u8>, Source), Error> {
        let (mut opened, mut bytes) = (open(path, self.max_input)?, Vec::new());
        let read = opened.reader.read_to_end(&mut bytes).map_err(ReadFault::from);
        let source = read.and_then(|_| Source::read(&opened.origin, &bytes[..]));
        Ok((bytes, source.map_err(|fault| read_error(&opened.origin, fault))?))
    }

    pub fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Source>, Error> {
        paths.iter().map(|path| self.read(path)).collect()
    }

    /// The context with a file's definitions beside those of `--defs`, and that file's position.
    pub fn with_file(
        &self,
        source: Source,
        console: &mut Console,
    ) -> Result<(Context, usize), Error> {
        let (definitions, file) = self.definitions.with_file(source)?;
        console.warn_all(definitions.warnings_since(&self.definitions));
        Ok((Context { definitions, ..self.clone() }, file))
    }

    /// An argument, decoded as a file would be.
    pub fn argument(&self, origin: &str, argument: &OsStr) -> Result<Source, Error> {
        admit_input(argument.len() as u64, self.max_input)?;
        Source::read(origin, argument.as_encoded_bytes()).map_err(|fault| read_error(origin, fault))
    }

    /// The options for processes that the global flags give.
    pub fn options(&self) -> ProcessOptions {
        ProcessOptions { threads: self.jobs, limits: self.limits, ..ProcessOptions::default() }
    }

    /// Reports on one item, which `judge` reads.
    pub fn judge(
        &self,
        console: &mut Console,
        judge: impl FnOnce(&mut Reader) -> Result<Report, Error>,
    ) -> Result<(), Halt> {
        let report = self.noting(console, judge)?;
        console.report(&report)
    }

    /// What `read` makes of some input, once its warnings are shown.
    pub fn noting<T>(
        &self,
        console: &mut Console,
        read: impl FnOnce(&mut Reader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Judged { warnings, outcome } = self.reading(read);
        console.warn_all(&warnings);
        outcome
    }

    pub(super) fn reading<T>(
        &self,
        read: impl FnOnce(&mut Reader) -> Result<T, Error>,
    ) -> Judged<T> {
        let mut reader = Reader::new(&self.definitions);
        let outcome = read(&mut reader).map_err(|error| hints::redirected(error, &reader));
        let misread =
            if outcome.is_ok() { hints::file_names_read_as_text(&reader) } else { Vec::new() };
        Judged { warnings: [misread, reader.warnings].concat(), outcome }
    }
}
