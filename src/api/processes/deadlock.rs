//! Deadlock, and the run that shows one.

use super::runs::{RemainingThread, RunStep};
use crate::api::{Bag, Error, Process, ProcessOptions};
use crate::process::common::{CountedNames, within_limits};
use crate::process::prepared::Prepared;
use crate::process::property::{FoundDeadlock, Searched, find_deadlock};
use crate::syntax::AsWritten;
use crate::term::{Program, State, on_deep_stack};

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
    /// The first state that no visible step can follow, without the threads that cannot move.
    pub process: String,
    /// All its steps.
    pub run: Vec<RunStep>,
    /// How it ends.
    pub ending: Ending,
    /// The threads that are left.
    pub threads: Vec<RemainingThread>,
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
    on_deep_stack(|| {
        let mut prepared = Prepared::of(process, options)?;
        let (setting, [root]) = (prepared.setting(options), prepared.roots);
        let found = match find_deadlock(&setting, root, &prepared.origins)? {
            Searched::Free(states) => return Ok(Liveness::Live { states }),
            Searched::Found(found) => found,
        };
        let (program, mut counts) = (&mut prepared.program, None);
        if wants_counts {
            let (_, [_, plain]) = CountedNames::new(program, root, Vec::new());
            let replayed = found.trace.replay(program, plain, |_| true, &options.limits);
            counts = within_limits(replayed)?.ok().flatten();
        }
        Ok(Liveness::Deadlocks(explain(found, counts, program)))
    })?
}

fn explain(
    FoundDeadlock { trace, state, loops }: FoundDeadlock,
    counts: Option<Vec<State>>,
    program: &Program,
) -> Deadlock {
    let names = &program.terms.names;
    let run: Vec<RunStep> = trace.steps.into_iter().map(|step| RunStep::of(step, names)).collect();
    let threads: Vec<RemainingThread> =
        trace.remaining.into_iter().map(|left| RemainingThread::of(left, names)).collect();
    let ending = match &threads[..] {
        _ if loops => Ending::Looping,
        [] => Ending::Finished,
        _ => Ending::Stuck,
    };
    let trace = run.iter().map(|step| step.label.clone()).filter(|label| label != "tau").collect();
    let counts = counts.map(|counts| counts.iter().map(|state| Bag::of(names, state)).collect());
    Deadlock {
        trace,
        process: state,
        run,
        ending,
        threads,
        counts,
        written: AsWritten::of(program),
    }
}
