//! What the prompt makes of each entry, and what it keeps from one to the next.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::api::{
    Assertion, Error, Evaluation, ItemKind, Monitor, ProcessOptions, Reader, Source, outcomes,
};
use crate::cli::commands::expr;
use crate::cli::commands::law_files::LawsInForce;
use crate::cli::io::{Console, Context, Halt, replace_file};
use crate::prompt::{Query, Trial, mistaken, redefined, written};
use crate::report::Report;
use crate::report::run::{DEFAULT_STEPS, Run};
use crate::report::{counted, eval};

const HELP: &str = "\
:load FILE                     take a file's definitions
:save FILE                     write the definitions; `:save! FILE` overwrites
:explain                       show derivations, or stop showing them
:quit                          leave (or Ctrl-D)
An unfinished entry goes on over the next lines, up to an empty one. Ctrl-C stops a computation.";

const ORIGIN: &str = "<prompt>";

pub struct Conversation {
    args: expr::Args,
    context: Context,
    laws: LawsInForce,
    /// The entry before this one, which a line that starts with an operator continues.
    previous: String,
    /// The files that `:save` has written, and may write again.
    saved: HashSet<PathBuf>,
}

impl Conversation {
    pub fn new(
        args: &expr::Args,
        context: &Context,
        console: &mut Console,
    ) -> Result<Conversation, Halt> {
        Ok(Conversation {
            args: args.clone(),
            context: context.clone(),
            laws: args.evidence.laws(context, console)?,
            previous: String::new(),
            saved: HashSet::new(),
        })
    }

    pub fn read<'e>(&mut self, entry: &'e str) -> Result<Query<'e>, Error> {
        Query::read(ORIGIN, entry, &mut self.previous)
    }

    /// Answers `query`. If `monitor` is cancelled, nothing more is printed and nothing changes.
    pub fn respond(
        &mut self,
        query: Query,
        monitor: &Monitor,
        console: &mut Console,
    ) -> Result<(), Halt> {
        let reply = match query {
            Query::Nothing | Query::Quit => return Ok(()),
            Query::Help => format!("{}\n{HELP}", Query::HELP),
            Query::Form(form) => {
                self.args.form = form;
                return Ok(());
            }
            Query::Explain => {
                self.args.evidence.explain ^= true;
                let not = if self.args.evidence.explain { "" } else { "not " };
                format!("derivations are {not}shown")
            }
            Query::Load(file) => self.load(file, monitor, console)?,
            Query::Save { file, may_overwrite } => self.save(file, may_overwrite)?,
            Query::Running(running) => {
                return self.answer(monitor, console, |reader| self.trying(running.read(reader)?));
            }
            Query::Definitions(source) => {
                return self.define(source, monitor, console)?.into_iter().try_for_each(
                    |position| {
                        self.answer(monitor, console, |reader| {
                            self.judging(&reader.asserted(position)?, reader)
                        })
                    },
                );
            }
            Query::Claim(source) => {
                return self.answer(monitor, console, |reader| {
                    self.judging(&reader.assertion(&source)?, reader)
                });
            }
            Query::Term(source) => {
                return self.answer(monitor, console, |reader| self.normalising(source, reader));
            }
        };
        console.report(&Report::new(reply.clone(), json!({ "message": reply })))
    }

    fn answer(
        &self,
        monitor: &Monitor,
        console: &mut Console,
        judge: impl FnOnce(&mut Reader) -> Result<Report, Error>,
    ) -> Result<(), Halt> {
        self.context.judge(console, |reader| monitor.watch(|| judge(reader)))
    }

    fn judging(&self, assertion: &Assertion, reader: &mut Reader) -> Result<Report, Error> {
        let (evidence, context) = (&self.args.evidence, &self.context);
        evidence.report(evidence.asking(&self.laws, context).assertion(assertion), context, reader)
    }

    fn normalising(&self, source: Source, reader: &mut Reader) -> Result<Report, Error> {
        let request = self.args.request(self.laws.as_ref(), &self.context)?;
        expr::report(source, reader, &self.args, &request, &self.context).map_err(|error| {
            // The command line's advice would name another command.
            let kind = mistaken(reader);
            reader.unread = None;
            match kind {
                Some(ItemKind::Process) => error.with_help(
                    "this is a process: put `run`, `outcomes` or `deadlock-free` before it",
                ),
                _ => error,
            }
        })
    }

    fn trying(&self, trial: Trial) -> Result<Report, Error> {
        let Context { json, limits, jobs: threads, .. } = self.context;
        let options = ProcessOptions { threads, limits, ..ProcessOptions::default() };
        match trial {
            Trial::Eval(subject, None) => eval::table(Evaluation::new(&subject, &limits), json),
            Trial::Eval(subject, Some(state)) => {
                eval::one_state(Evaluation::new(&subject, &limits), &state, false)
            }
            Trial::Execute(subject, values) => {
                crate::report::transaction::eval(&subject, values.as_ref(), &limits)
            }
            Trial::Run(subject, state) => {
                Ok(Run::at_random(&subject, &state, 0, DEFAULT_STEPS, &options)?.report())
            }
            Trial::Outcomes(subject, state) => {
                Ok(crate::report::outcomes::report(outcomes(&subject, &state, &options)?, "\n"))
            }
        }
    }

    /// Takes in `source`, and returns its assertions. Nothing changes unless all the definitions,
    /// with the new ones, still read.
    fn define(
        &mut self,
        source: Source,
        monitor: &Monitor,
        console: &mut Console,
    ) -> Result<Vec<usize>, Error> {
        let definitions = monitor.watch(|| redefined(&self.context.definitions, source))?;
        let before = std::mem::replace(&mut self.context.definitions, definitions);
        let now = &self.context.definitions;
        console.warn_all(now.warnings_since(&before));
        Ok(now.assertions_in(now.sources().len() - 1))
    }

    fn load(
        &mut self,
        file: &str,
        monitor: &Monitor,
        console: &mut Console,
    ) -> Result<String, Error> {
        let assertions = self.define(self.context.read(Path::new(file))?, monitor, console)?;
        let unjudged =
            if assertions.is_empty() { "" } else { "; `atccs-norm verify` checks its assertions" };
        Ok(format!("loaded {file}{unjudged}"))
    }

    fn save(&mut self, file: &str, may_overwrite: bool) -> Result<String, Error> {
        let path = PathBuf::from(file);
        if path.is_file() && !may_overwrite && !self.saved.contains(&path) {
            let help = format!("`:save! {file}` replaces it with the definitions alone");
            return Err(Error::input(format!("{file} exists already")).with_help(&help));
        }
        let definitions = written(&self.context.definitions);
        replace_file(&path, |out| {
            definitions.iter().try_for_each(|written| writeln!(out, "{written}"))
        })?;
        self.saved.insert(path);
        Ok(format!("saved {} in {file}", counted(definitions.len(), "definition")))
    }
}
