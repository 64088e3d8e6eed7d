//! A spinner or a bar on a terminal's standard error, for any work that lasts.
//!
//! It is drawn only when the work reports, and only after a while with nothing printed. So a quick
//! command shows none, and none covers a line that the user is typing.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::api::{Monitor, Progress};

const QUIET: Duration = Duration::from_millis(400);
/// A measure that has not been reported for this long gives way to a lesser one.
const STALE: Duration = Duration::from_secs(3);

/// Clones share one line of the terminal. None if there is no terminal.
#[derive(Clone)]
pub struct Spinner(Option<Arc<Mutex<Shown>>>);

struct Shown {
    quiet_since: Instant,
    bar: Option<ProgressBar>,
    measure: Option<(Progress, Instant)>,
}

/// A count with a total says most, and bare steps say least.
fn rank(progress: &Progress) -> (bool, bool) {
    (progress.total.is_some(), progress.unit != Progress::STEPS)
}

impl Spinner {
    pub fn new() -> Spinner {
        let shown = || Shown { quiet_since: Instant::now(), bar: None, measure: None };
        Spinner(io::stderr().is_terminal().then(|| Arc::new(Mutex::new(shown()))))
    }

    /// A monitor whose progress this shows.
    pub fn monitor(&self) -> Monitor {
        let spinner = self.clone();
        match self.0 {
            Some(_) => Monitor::new().on_progress(move |progress| spinner.show(progress)),
            None => Monitor::new(),
        }
    }

    /// Takes it off the terminal for a while, so that something can be printed.
    pub fn clear(&self) {
        if let Some(mut shown) = self.lock() {
            shown.bar.take().inspect(|bar| bar.finish_and_clear());
            (shown.quiet_since, shown.measure) = (Instant::now(), None);
        }
    }

    pub fn show(&self, progress: Progress) {
        let Some(mut shown) = self.lock() else { return };
        let (now, before) = (Instant::now(), shown.measure);
        if before.is_none_or(|(known, at)| rank(&progress) >= rank(&known) || now - at > STALE) {
            shown.measure = Some((progress, now));
        }
        if now - shown.quiet_since < QUIET {
            return;
        }
        let measure = shown.measure.map_or(progress, |(measure, _)| measure);
        let is_same = before
            .is_some_and(|(known, _)| (known.unit, known.total) == (measure.unit, measure.total));
        if !is_same {
            shown.bar.take().inspect(|bar| bar.finish_and_clear());
        }
        let bar = shown.bar.get_or_insert_with(|| new_bar(&measure));
        bar.set_position(measure.done);
        bar.tick();
    }

    fn lock(&self) -> Option<MutexGuard<'_, Shown>> {
        Some(self.0.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

fn new_bar(measure: &Progress) -> ProgressBar {
    let (bar, template) = match measure.total {
        Some(total) => {
            (ProgressBar::new(total), "{wide_bar} {human_pos}/{human_len} {msg}, {eta} left")
        }
        None => (ProgressBar::no_length(), "{spinner} {human_pos} {msg}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is well formed");
    bar.with_style(style).with_message(measure.unit).with_position(measure.done)
}
