//! Deadlock, and the run that shows one.

use super::range_errors::{Counting, unless_range_error};
use super::runs::{CountedRun, RemainingThread, RunStep};
use super::unknown::explained;
use crate::api::{Bag, Error, Process, ProcessOptions, Values};
use crate::process::common::{CountedNames, Stop, within_limits};
use crate::process::prepared::Prepared;
use crate::process::property::{FoundDeadlock, Searched, Witness, find_deadlock};
use crate::syntax::AsWritten;
use crate::term::{Limits, Predicate, Program, State, on_deep_stack};

/// What [`deadlock`] finds. It displays as the command line prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Liveness {
    /// From every state, some visible step can still happen.
    #[non_exhaustive]
    Live {
        /// How many states were looked at.
        states: usize,
    },
    /// After some run, none can.
    Deadlocks(Deadlock),
}

/// A run after which no visible step can happen.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Deadlock {
    /// The labels of its visible steps.
    pub trace: Vec<String>,
    /// The first state that no visible step can follow, without the threads that cannot move. For a
    /// run that a random walk found, it is the last state.
    pub process: String,
    /// All its steps.
    pub run: Vec<RunStep>,
    /// How it ends.
    pub ending: Ending,
    /// The threads that are left.
    pub threads: Vec<RemainingThread>,
    /// The values of the variables at its end, if the process has any.
    pub values: Values,
    /// Whether it is known that no run to a deadlock has fewer visible steps.
    pub is_shortest: bool,
    /// The counts of the outermost hidden names, at the start and after each step, if they were
    /// asked for and the plain rules give them.
    pub(crate) counts: Option<Vec<Bag>>,
    pub(crate) written: AsWritten,
}

/// Why no visible step follows a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// No thread is left.
    Finished,
    /// Every thread that is left waits for a message that will not come.
    Stuck,
    /// Some threads take silent steps for ever.
    Looping,
}

impl Liveness {
    /// Whether the process is free of deadlock.
    pub fn holds(&self) -> bool {
        matches!(self, Liveness::Live { .. })
    }
}

/// Decides whether some visible step can always still happen. A process that finishes has none.
///
/// ```
/// use atccs_norm::{Ending, Liveness, ProcessOptions, deadlock};
///
/// let locks = r"(x.y.l | y.x.m) \ {x=1, y=1}".parse()?;
/// let verdict = deadlock(&locks, &ProcessOptions::default())?;
/// let Liveness::Deadlocks(found) = verdict else { panic!() };
/// assert_eq!((found.ending, found.run.len()), (Ending::Stuck, 2));
/// assert_eq!(found.threads[0].waits_for, Some(vec!["{y}".parse()?]));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if a limit is reached before any deadlock is.
pub fn deadlock(process: &Process, options: &ProcessOptions) -> Result<Liveness, Error> {
    deadlock_with(process, false, options)
}

/// The same. With `wants_counts`, the plain rules replay the run to give it its counts.
pub(crate) fn deadlock_with(
    process: &Process,
    wants_counts: bool,
    options: &ProcessOptions,
) -> Result<Liveness, Error> {
    let by_run = |counting: &Counting| {
        Ok(Some(search(&counting.process, true, &counting.options)?).filter(|found| !found.holds()))
    };
    unless_range_error((process, None), options, || search(process, wants_counts, options), by_run)
}

fn search(
    process: &Process,
    wants_counts: bool,
    options: &ProcessOptions,
) -> Result<Liveness, Error> {
    on_deep_stack(|| {
        let mut prepared = Prepared::of(process, options)?;
        let (setting, [root]) = (prepared.setting(options), prepared.roots);
        let explain_stop = |stop| explained(stop, &setting, &[root], &prepared.origins);
        let found = match find_deadlock(&setting, root, &prepared.origins).map_err(explain_stop)? {
            Searched::Free(states) => return Ok(Liveness::Live { states }),
            Searched::Found(found) => found,
        };
        let (program, limits) = (&mut prepared.program, &options.limits);
        let has_variables = program.variables.is_some();
        let mut replay = || {
            let (_, [_, plain]) = CountedNames::new(program, root, Vec::new());
            found.trace.replay(program, plain, |_| true, limits)
        };
        let counts = match (has_variables, wants_counts) {
            (true, _) => {
                Some(replay()?.ok_or(Stop::Internal("the plain rules could not replay a run"))?)
            }
            (_, true) => within_limits(replay())?.ok().flatten(),
            _ => None,
        };
        Ok(Liveness::Deadlocks(explain(found, counts, program, limits)?))
    })?
}

fn explain(
    FoundDeadlock { trace, state, loops, is_shortest }: FoundDeadlock,
    counts: Option<Vec<State>>,
    program: &Program,
    limits: &Limits,
) -> Result<Deadlock, Error> {
    let has_counts = counts.is_some();
    let counts = counts.unwrap_or_else(|| vec![State::default(); trace.steps.len() + 1]);
    let witness = Witness { trace, counts, is_shortest: false };
    let counted = CountedRun::of(witness, program, &Predicate::constant(true), limits)?;
    let states =
        std::iter::once(&counted.start).chain(counted.steps.iter().map(|step| &step.state));
    let (counts, values) =
        (has_counts.then(|| states.cloned().collect()), counted.last_values().clone());
    let CountedRun { steps, threads, written, .. } = counted;
    let run: Vec<RunStep> = steps.into_iter().map(|counted| counted.step).collect();
    let ending = match &threads[..] {
        _ if loops => Ending::Looping,
        [] => Ending::Finished,
        _ => Ending::Stuck,
    };
    let trace = run.iter().map(|step| step.label.clone()).filter(|label| label != "tau").collect();
    Ok(Deadlock {
        trace,
        process: state,
        run,
        ending,
        threads,
        values,
        is_shortest,
        counts,
        written,
    })
}
