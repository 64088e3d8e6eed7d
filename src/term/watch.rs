//! Progress and cancellation. A watcher belongs to the thread, so that every loop that spends a
//! [`Budget`](super::Budget) can be stopped without knowing of it.

use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Limit;

/// A loop whose turns are short looks for a cancellation once in so many.
const TURNS_BETWEEN_POLLS: usize = 256;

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
