//! What every command works with: limits, definitions, and ways to get at its input.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::console::Console;
use super::files::{admit_input, open, read_error};
use super::global::Global;
use crate::api::{Error, sound_rules};
use crate::cli::report::render::unsound_report;
use crate::cli::report::{Halt, Status};
use crate::egraph::Rules;
use crate::syntax::{Source, parse_files, parse_laws};
use crate::term::{Law, Limits, Program, on_deep_stack};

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

    fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Source>, Error> {
        paths.iter().map(|path| self.read(path)).collect()
    }

    /// An argument, decoded as a file would be.
    pub fn argument(&self, origin: &str, argument: &OsStr) -> Result<Source, Error> {
        admit_input(argument.len() as u64, self.max_input)?;
        Source::read(origin, argument.as_encoded_bytes()).map_err(|fault| read_error(origin, fault))
    }

    /// The laws in some files, as one set.
    pub fn laws(&self, paths: &[PathBuf]) -> Result<Vec<Law>, Error> {
        Ok(parse_laws(&self.read_all(paths)?)?)
    }

    /// The laws given to `--rules`, if any are. An unsound one ends the command.
    pub fn rules(&self, paths: &[PathBuf], console: &mut Console) -> Result<Option<Rules>, Halt> {
        if paths.is_empty() {
            return Ok(None);
        }
        let refusal = match sound_rules(self.laws(paths)?, &self.limits)? {
            Ok(rules) => return Ok(Some(rules)),
            Err(refusal) => refusal,
        };
        let report = unsound_report(&refusal.law, &refusal.witness);
        let message = format!("the law `{}` is unsound, so it cannot be used", refusal.law.name);
        console.complain(Status::False, format_args!("{message}\n{}", report.detail.join("\n")));
        if self.json {
            console.report(&report.with("error", message))?;
        }
        Err(Halt::Reported)
    }
}
