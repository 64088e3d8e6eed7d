//! Budgets. They count steps, never seconds, so a run ends the same way on every machine.
//!
//! Spending is also where progress is reported and a cancellation is noticed. The [`Watcher`]
//! belongs to the thread, so that every loop that spends can be stopped without knowing of it.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A budget reports progress, and looks for a cancellation, each time that it has spent this much.
const STEPS_BETWEEN_POLLS: u64 = 1 << 17;
/// A loop whose turns are short looks for a cancellation once in so many.
const TURNS_BETWEEN_POLLS: usize = 256;

/// A field of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LimitField {
    /// [`Limits::max_actions`]
    MaxActions,
    /// [`Limits::max_steps`]
    MaxSteps,
    /// [`Limits::max_states`]
    MaxStates,
    /// [`Limits::max_expansion`]
    MaxExpansion,
}

impl fmt::Display for LimitField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            LimitField::MaxActions => "max_actions",
            LimitField::MaxSteps => "max_steps",
            LimitField::MaxStates => "max_states",
            LimitField::MaxExpansion => "max_expansion",
        })
    }
}

/// A stated limit was reached. This is the answer "unknown", never a result.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub struct Limit {
    /// What grew too large, as the subject of a sentence.
    pub what: &'static str,
    pub value: u64,
    /// What raises the limit, if it is not fixed.
    pub field: Option<LimitField>,
    /// False if nothing was counted, and `what` is the whole reason.
    is_counted: bool,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.what)?;
        if self.is_counted { write!(f, " exceeds the limit of {}", self.value) } else { Ok(()) }
    }
}

impl Limit {
    /// What ends work that its [`Watcher`] has cancelled.
    pub const CANCELLED: Limit = Limit::other("the work was cancelled");

    /// What ends a search at a step that would make a range error. Whoever started it finds the run.
    pub const RANGE_ERROR: Limit = Limit::other("a range error can be reached");

    /// A reason to stop that is no number.
    pub const fn other(why: &'static str) -> Limit {
        Limit { what: why, value: 0, field: None, is_counted: false }
    }

    /// A limit that `field` raises.
    pub const fn new(what: &'static str, value: u64, field: LimitField) -> Limit {
        Limit { what, value, field: Some(field), is_counted: true }
    }

    /// A limit that no field raises.
    pub const fn fixed(what: &'static str, value: u64) -> Limit {
        Limit { what, value, field: None, is_counted: true }
    }

    /// Fails if `amount` is over the limit.
    pub fn admit(self, amount: u64) -> Result<(), Limit> {
        if amount > self.value { Err(self) } else { Ok(()) }
    }
}

/// What is left of a [`Limit`].
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    start: u64,
    /// Spending down to this needs no look at the watcher.
    floor: u64,
    limit: Limit,
}

impl Budget {
    /// A budget of the limit's value.
    pub fn new(limit: Limit) -> Budget {
        Budget::of(limit.value, limit)
    }

    /// A budget of `steps`, for work that is allowed in proportion to the limit's value.
    pub fn of(steps: u64, limit: Limit) -> Budget {
        Budget { left: steps, start: steps, floor: steps, limit }
    }

    /// Takes `steps` out of the budget. Once that fails, the budget is empty.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.spend_u64(steps as u64)
    }

    /// The same, for a product or a count that memory does not bound: a `usize` may have 32 bits.
    #[inline]
    pub fn spend_u64(&mut self, steps: u64) -> Result<(), Limit> {
        match self.left.checked_sub(steps) {
            Some(left) if left >= self.floor => {
                self.left = left;
                Ok(())
            }
            left => self.spend_and_poll(left),
        }
    }

    #[cold]
    fn spend_and_poll(&mut self, left: Option<u64>) -> Result<(), Limit> {
        let is_first = self.floor == self.start;
        (self.left, self.floor) = (0, 0);
        let Some(left) = left else {
            return Watcher::poll().and(Err(self.limit.clone()));
        };
        // Most budgets are small and short-lived, and have nothing to report.
        if is_first {
            Watcher::poll()?;
        } else {
            Progress::report(Progress::STEPS, self.start - left, None)?;
        }
        (self.left, self.floor) = (left, left.saturating_sub(STEPS_BETWEEN_POLLS));
        Ok(())
    }

    /// The limit that it stands for.
    pub fn limit(&self) -> Limit {
        self.limit.clone()
    }

    /// The steps that remain.
    pub fn left(&self) -> u64 {
        self.left
    }
}

/// The limits that a user can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// The most actions in a result. It also scales the work that deciding and checking may do.
    pub max_actions: u64,
    /// The steps that the search for a minimal form may take. It also scales saturation.
    pub max_steps: u64,
    /// The most states in one exploration or enumeration.
    pub max_states: u64,
    /// The steps that expanding counts, ranges and parameters may take, beyond reading the text.
    pub max_expansion: u64,
}

impl Limits {
    pub(crate) const DEFAULT: Limits = Limits {
        max_actions: 50_000_000,
        max_steps: 100_000_000,
        max_states: 2_000_000,
        max_expansion: 20_000_000,
    };

    /// The limit on the actions of `what`.
    pub(crate) fn actions(&self, what: &'static str) -> Limit {
        Limit::new(what, self.max_actions, LimitField::MaxActions)
    }

    /// The limit on the states of `what`.
    pub(crate) fn states(&self, what: &'static str) -> Limit {
        Limit::new(what, self.max_states, LimitField::MaxStates)
    }

    /// A budget of `factor` steps for each action allowed. Asking for small results does not
    /// shrink it: a small result can take much work.
    pub(crate) fn work(&self, what: &'static str, factor: u64) -> Budget {
        let actions = self.max_actions.max(Limits::DEFAULT.max_actions);
        Budget::of(
            actions.saturating_mul(factor),
            Limit::new(what, actions, LimitField::MaxActions),
        )
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::DEFAULT
    }
}

/// How far a long call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Progress {
    /// What is being counted, in the plural: `"states"`, for example. One call may count several
    /// things in turn, and [`STEPS`](Self::STEPS) beside any of them.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// How many there are, if that is known.
    pub total: Option<u64>,
}

impl Progress {
    /// The unit of work that has no better measure. Each part of a call counts its own from 0.
    pub const STEPS: &str = "steps";

    /// Tells the thread's watcher, if there is one. Fails if it has cancelled the work.
    pub(crate) fn report(unit: &'static str, done: u64, total: Option<u64>) -> Result<(), Limit> {
        if let Some(listener) = Watcher::current().and_then(|watcher| watcher.listener) {
            listener(Progress { unit, done, total });
        }
        Watcher::poll()
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.total {
            Some(total) => write!(f, "{} of {total} {}", self.done, self.unit),
            None => write!(f, "{} {}", self.done, self.unit),
        }
    }
}

/// Whoever waits for the work on this thread.
#[derive(Clone, Default)]
pub struct Watcher {
    pub is_cancelled: Arc<AtomicBool>,
    pub listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

thread_local! {
    static CURRENT: RefCell<Option<Watcher>> = const { RefCell::new(None) };
}

impl Watcher {
    /// This thread's.
    pub fn current() -> Option<Watcher> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Makes `watcher` this thread's, and returns the one before it.
    pub fn install(watcher: Option<Watcher>) -> Option<Watcher> {
        CURRENT.replace(watcher)
    }

    /// Fails if the work on this thread is cancelled. It then looks like a limit to the engines.
    pub fn poll() -> Result<(), Limit> {
        CURRENT.with_borrow(|watcher| match watcher {
            Some(watcher) if watcher.is_cancelled.load(Ordering::Relaxed) => Err(Limit::CANCELLED),
            _ => Ok(()),
        })
    }

    /// The same, but only now and then, for a loop that is at this `turn`.
    #[inline]
    pub fn poll_at(turn: usize) -> Result<(), Limit> {
        if (turn + 1).is_multiple_of(TURNS_BETWEEN_POLLS) { Watcher::poll() } else { Ok(()) }
    }
}
