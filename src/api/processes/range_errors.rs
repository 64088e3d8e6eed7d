//! Questions about a process with variables, whose answers must not hide a range error.

use super::runs::CountedRun;
use crate::api::expressions::located;
use crate::api::{Error, ErrorKind, Process, ProcessOptions};
use crate::process::common::{RangeErrors, Stop};
use crate::process::explore::Setting;
use crate::process::prepared::{with_counted_names, with_its_variables};
use crate::process::property::{Decision, Property, decide, erring, range_error_in};
use crate::term::{Condition, Modality, Predicate, on_deep_stack};

/// Once a range error is known, a run that decides the question is looked for in so many states.
const STATES_BESIDE_AN_ERROR: u64 = 200_000;

impl Error {
    /// For a range error that a process can reach: the run that leads up to it.
    pub fn run(&self) -> Option<&CountedRun> {
        self.explanation()
    }
}

/// A process in which a range error is counted, and ends no search.
pub(super) struct Counting {
    pub process: Process,
    /// That one has been made, or that the condition would make one.
    pub erring: Predicate,
    pub options: ProcessOptions,
}

/// The answer of `ask`, unless that meets a range error. Then it is whatever verdict a run shows,
/// which `by_run` looks for, and otherwise the error with the run that leads to it.
pub(super) fn unless_range_error<T>(
    (process, condition): (&Process, Option<&Condition>),
    options: &ProcessOptions,
    ask: impl FnOnce() -> Result<T, Error>,
    by_run: impl FnOnce(&Counting) -> Result<Option<T>, Error>,
) -> Result<T, Error> {
    let source = condition.and_then(|condition| condition.source.as_deref());
    if options.literal && (source.is_some() || process.has_variables()) {
        let why = "`literal` is the paper as printed, which has no variables";
        return Err(Error::input(why).with_help("a question that uses a variable is always serial"));
    }
    match ask() {
        Err(error) if error == Stop::RangeError.into() => {}
        answer => return answer,
    }
    let process = with_its_variables(process, source, RangeErrors::Count)?;
    let mut counting =
        Counting { erring: erring(&process.program, source), process, options: *options };
    counting.options.limits.max_states = options.limits.max_states.min(STATES_BESIDE_AN_ERROR);
    match by_run(&counting) {
        Ok(Some(answer)) => return Ok(answer),
        Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
        _ => {}
    }
    let erring = Condition { predicate: counting.erring, source: None };
    let explained = with_property(
        (&counting.process, Modality::Reaches, &erring),
        options,
        |property, setting| {
            let Decision::Run(mut run) = decide(setting, property)? else {
                return Err(Stop::Internal("a range error that was met cannot be reached").into());
            };
            let (error, thread) =
                range_error_in(&mut run, setting.program, source, &options.limits)?;
            let when =
                thread.map_or(", in the condition".to_owned(), |it| format!(", in a step of {it}"));
            let run = CountedRun::of(run, setting.program, &erring.predicate, &options.limits)?;
            Ok(Error::from(located(&error).continued(&when)).explained_by(run))
        },
    );
    Err(match explained {
        Err(limit) if limit.kind() == ErrorKind::Limit => Error::from(Stop::RangeError)
            .with_help(&format!("no run to it is shown: {}", limit.brief())),
        Ok(error) | Err(error) => error,
    })
}

/// A process, and what is claimed of it.
pub(super) type Claimed<'a> = (&'a Process, Modality, &'a Condition);

/// Runs `search` on a claim that is ready for it.
pub(super) fn with_property<T: Send>(
    (process, modality, condition): Claimed,
    options: &ProcessOptions,
    search: impl FnOnce(&Property, &Setting) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    on_deep_stack(|| {
        let mut process = with_counted_names(process, condition, &options.limits)?;
        process.program.is_serial |= options.serial;
        search(
            &Property { process: &process, modality, condition },
            &options.setting(&process.program),
        )
    })?
}
