//! Following a long call, and stopping it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Error, ErrorKind};
use crate::term::{Limit, Progress, Watcher};

/// Hears how far the library's calls have come, and can cancel them. Clones share one cancellation,
/// so another thread can keep a clone to [`cancel`](Self::cancel) with.
///
/// ```
/// use atccs_norm::{ErrorKind, Limits, Monitor, Process, explore};
///
/// let endless = Process::parse("*a.'b", "")?;
/// let switch = Monitor::new();
/// let monitor = switch.clone().on_progress(move |_| switch.cancel());
/// let outcome = monitor.watch(|| explore(&endless, &Limits::default()));
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Monitor(Watcher);

impl Monitor {
    /// One that is not cancelled, and tells nobody of progress.
    pub fn new() -> Monitor {
        Monitor::default()
    }

    /// Has it call `listener` as the work goes on: often, and from any thread.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Monitor {
        Monitor(Watcher { listener: Some(Arc::new(listener)), ..self.0 })
    }

    /// Stops the calls that it watches, now and from now on.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called on it or on a clone.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::Relaxed)
    }

    /// Runs `calls`, and watches the library calls that it makes on this thread.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Cancelled`] if it was cancelled before `calls` returned, whatever they had
    /// found by then. Otherwise their own.
    pub fn watch<T>(&self, calls: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let outcome = self.during(calls);
        if self.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, Limit::CANCELLED));
        }
        outcome
    }

    /// The same, for a caller that looks at [`is_cancelled`](Self::is_cancelled) itself.
    pub(crate) fn during<T>(&self, calls: impl FnOnce() -> T) -> T {
        let _outer = Restore(Watcher::install(Some(self.0.clone())));
        calls()
    }
}

/// Puts the thread's earlier watcher back, even after a panic.
struct Restore(Option<Watcher>);

impl Drop for Restore {
    fn drop(&mut self) {
        Watcher::install(self.0.take());
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("is_cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}
