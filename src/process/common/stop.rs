//! The ways in which a search stops without an answer.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::time::Duration;

use crate::term::{Limit, Watcher, deep_pool};

const WAIT_BETWEEN_POLLS: Duration = Duration::from_millis(20);
/// A pass in about linear time over fewer items than this is over at once.
pub const MANY_ITEMS: usize = 200_000;

/// Why a search stopped. Another may be tried after a limit, and only then.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Limit(Limit),
    Cancelled,
    /// Some thread's next step would make one.
    RangeError,
    /// What was found failed its check. This is a bug.
    Internal(&'static str),
}

/// A cancellation and a range error are noticed where a limit is, and come as one. Here they are parted.
impl From<Limit> for Stop {
    fn from(limit: Limit) -> Stop {
        match limit {
            _ if limit == Limit::CANCELLED => Stop::Cancelled,
            _ if limit == Limit::RANGE_ERROR => Stop::RangeError,
            _ => Stop::Limit(limit),
        }
    }
}

/// For a search that may be given up: a limit is its inner error, and any other stop the outer.
pub fn within_limits<T>(outcome: Result<T, impl Into<Stop>>) -> Result<Result<T, Limit>, Stop> {
    match outcome.map_err(Into::into) {
        Ok(found) => Ok(Ok(found)),
        Err(Stop::Limit(limit)) => Ok(Err(limit)),
        Err(stop @ (Stop::Cancelled | Stop::RangeError | Stop::Internal(_))) => Err(stop),
    }
}

/// Does a `job` that cannot poll, such as a call into another crate. If it `may_be_long`, it
/// gets a thread of its own. A cancellation then ends the wait, and the job runs out unseen.
pub fn wait_for<T: Send + 'static>(
    may_be_long: bool,
    job: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Limit> {
    Watcher::poll()?;
    let is_worth_a_thread = may_be_long && Watcher::current().is_some();
    let Some(Ok(pool)) = is_worth_a_thread.then(|| deep_pool(Some(1))) else {
        return Ok(job());
    };
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(job))));
    loop {
        match receiver.recv_timeout(WAIT_BETWEEN_POLLS) {
            Ok(outcome) => return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))),
            Err(_) => Watcher::poll()?,
        }
    }
}
