//! What the prompt makes of each entry, and what it keeps from one to the next.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use crate::api::{
    Assertion, Bag, Error, Evaluation, Form, ItemKind, Monitor, ProcessOptions, Reader, Source,
    Syntax, Typed, outcomes, terminated,
};
use crate::cli::commands::expr;
use crate::cli::commands::law_files::LawsInForce;
use crate::cli::io::{Console, Context, Halt, replace_file};
use crate::report::Report;
use crate::report::run::{DEFAULT_STEPS, Run};
use crate::report::{claim, eval};

const HELP: &str = "\
rd a.wt a.end orElse end       normalise an expression
M orElse N >= M                decide a claim: =, ===, >=, ~async, ~weak, <=may, deadlock-free, ...
P always a + b = 2 [serial]    decide a property: always, reaches, always reaches
eval M [in {a}]                evaluate an expression, in one state or in all
run P [in {a}]                 take one run of a process
outcomes P [in {a}]            list the states in which it can end
expr Take = rd a.end           define, also with `proc` and `const`; a new one replaces the old
proc A = a.B; proc B = b.A     definitions that call each other go in one entry
:load FILE                     take a file's definitions
:save FILE                     write the definitions; `:save! FILE` overwrites
:form minimal|paper|factored   choose the normal form
:explain                       show derivations, or stop showing them
:quit                          leave (or Ctrl-D)
An unfinished entry goes on over the next lines, up to an empty one. Ctrl-C stops a computation.";

const ORIGIN: &str = "<prompt>";

/// Whether more lines should be read before `entry` is answered.
pub fn is_unfinished(entry: &str) -> bool {
    let is_about_a_file =
        [":load", ":save"].iter().any(|word| entry.trim_start().starts_with(word));
    !is_about_a_file
        && entry.trim() != ":"
        && Typed::of(&Source::new(ORIGIN, entry)) == Typed::Unfinished
}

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

    /// Answers `entry`. If `monitor` is cancelled, nothing more is printed and nothing changes.
    pub fn respond(
        &mut self,
        entry: &str,
        monitor: &Monitor,
        console: &mut Console,
    ) -> Result<(), Halt> {
        let (command, rest) =
            entry.trim().split_once(char::is_whitespace).unwrap_or((entry.trim(), ""));
        let reply = match (command, rest.trim()) {
            (":help" | ":h" | "help" | "?", "") => HELP.to_owned(),
            (":form", form) if let Ok(form) = Form::from_str(form, true) => {
                self.args.form = form;
                return Ok(());
            }
            (":explain", "") => {
                self.args.evidence.explain ^= true;
                format!(
                    "derivations are {}shown",
                    if self.args.evidence.explain { "" } else { "not " }
                )
            }
            (":load", file) if !file.is_empty() => self.load(unquoted(file), monitor, console)?,
            (":save" | ":save!", file) if !file.is_empty() => {
                self.save(unquoted(file), command == ":save!")?
            }
            ("eval" | "run" | "outcomes" | ":eval" | ":run" | ":outcomes", subject)
                if command.starts_with(':')
                    || Typed::of(&Source::new(ORIGIN, subject)) == Typed::Term =>
            {
                let verb = command.trim_start_matches(':');
                return self.answer(monitor, console, |reader| self.running(verb, subject, reader));
            }
            _ if command.starts_with(':') => {
                return Err(Error::input(format!(
                    "expected a command, found `{}`: :help lists them",
                    entry.trim()
                ))
                .into());
            }
            _ => return self.read(entry, monitor, console),
        };
        console.report(&Report::new(reply.clone(), json!({ "message": reply })))
    }

    fn read(&mut self, entry: &str, monitor: &Monitor, console: &mut Console) -> Result<(), Halt> {
        let mut source = Source::new(ORIGIN, entry);
        if Typed::of(&source) == Typed::Sequel {
            source = Source::new(ORIGIN, &format!("{}\n{entry}", self.previous));
        }
        let typed = Typed::of(&source);
        if typed != Typed::Nothing {
            self.previous = source.text().to_owned();
        }
        match typed {
            Typed::Nothing => Ok(()),
            Typed::Definitions => {
                let assertions = self.define(terminated(&source), monitor, console)?;
                assertions.into_iter().try_for_each(|position| {
                    self.answer(monitor, console, |reader| {
                        self.judging(&reader.asserted(position)?, reader)
                    })
                })
            }
            Typed::Claim => self.answer(monitor, console, |reader| {
                self.judging(&reader.assertion(&source)?, reader)
            }),
            _ => self.answer(monitor, console, |reader| self.normalising(source, reader)),
        }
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
        let judgement = claim::judge(assertion, &evidence.asking(&self.laws, context), reader)?;
        if assertion.is_negated() {
            return Ok(judgement.report);
        }
        evidence.attached(judgement, context)
    }

    fn normalising(&self, source: Source, reader: &mut Reader) -> Result<Report, Error> {
        let request = self.args.request(self.laws.as_ref(), &self.context)?;
        expr::report(source, reader, &self.args, &request, &self.context).map_err(|error| {
            // The command line's advice would name another command.
            match reader.mistaken.take() {
                Some(ItemKind::Process) => error.with_help(
                    "this is a process: put `run`, `outcomes` or `deadlock-free` before it",
                ),
                _ => error,
            }
        })
    }

    /// `eval M`, `run P` or `outcomes P`, perhaps `in {a}`.
    fn running(&self, verb: &str, subject: &str, reader: &mut Reader) -> Result<Report, Error> {
        let is_state = |(_, state): &(&str, &str)| state.trim_start().starts_with(['{', '∅']);
        let split = subject.split_once(" --state").or(subject.rsplit_once(" in ").filter(is_state));
        let (subject, state) =
            split.map_or((subject, None), |(subject, state)| (subject, Some(state)));
        let read_state = |state: &str| {
            reader.state(&Source::new(ORIGIN, unquoted(state.trim_start_matches('='))))
        };
        let (state, subject): (Option<Bag>, _) =
            (state.map(read_state).transpose()?, Source::new(ORIGIN, subject));
        let Context { json, limits, jobs: threads, .. } = self.context;
        if verb == "eval" {
            let expression = reader.expression(&subject, Syntax::Text, false)?;
            let evaluation = Evaluation::new(&expression, &limits);
            return match state {
                Some(state) => eval::one_state(evaluation, &state, false),
                None => eval::table(evaluation, json),
            };
        }
        let (process, state) = (reader.process(&subject)?, state.unwrap_or_default());
        let options = ProcessOptions { threads, limits, ..ProcessOptions::default() };
        if verb == "run" {
            return Ok(Run::at_random(&process, &state, 0, DEFAULT_STEPS, &options)?.report());
        }
        Ok(crate::report::outcomes::report(outcomes(&process, &state, &options)?, "\n"))
    }

    /// Takes in `source`, and returns its assertions. Nothing changes unless all the definitions,
    /// with the new ones, still read.
    fn define(
        &mut self,
        source: Source,
        monitor: &Monitor,
        console: &mut Console,
    ) -> Result<Vec<usize>, Error> {
        let definitions = monitor.watch(|| self.context.definitions.redefined(source))?;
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
        let definitions = self.context.definitions.written();
        replace_file(&path, |out| {
            definitions.iter().try_for_each(|written| writeln!(out, "{written}"))
        })?;
        self.saved.insert(path);
        Ok(format!(
            "saved {} definition{} in {file}",
            definitions.len(),
            if definitions.len() == 1 { "" } else { "s" }
        ))
    }
}

/// `text` without the quotes that a shell would have needed.
fn unquoted(text: &str) -> &str {
    let inside = |quote| text.trim().strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or(inside('\'')).unwrap_or(text.trim())
}
