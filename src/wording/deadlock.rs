//! The verdict on deadlock freedom, with the run that refutes it.

use std::fmt;

use super::rows::{name_width, rows, thread_text};
use super::{Worded, counted};
use crate::api::{Deadlock, Ending, Liveness};

pub fn verdict(liveness: &Liveness) -> Worded {
    match liveness {
        Liveness::Live { states } => {
            Worded::holds(format!("no deadlock in {}", counted(*states, "state")))
        }
        Liveness::Deadlocks(found) => failure(found),
    }
}

fn failure(
    Deadlock { trace, run, ending, threads, is_shortest, written, .. }: &Deadlock,
) -> Worded {
    let when = match trace.is_empty() {
        true => "without any visible step".to_owned(),
        false => format!("after {}", written.show(trace.join(" "))),
    };
    let names = run.iter().map(|step| &step.thread).chain(threads.iter().map(|left| &left.thread));
    let width = name_width(names, written);
    let heading = if *is_shortest || trace.is_empty() {
        "  The run:"
    } else {
        "  A run, which may not be the shortest:"
    };
    let mut detail = Vec::from_iter((!run.is_empty()).then(|| heading.to_owned()));
    detail.extend(rows(run, width, written, |step| (&step.thread, written.show(step))));
    detail.push(format!("  {}", conclusion(*ending)));
    detail.extend(rows(threads, width, written, |left| (&left.thread, thread_text(left, written))));
    Worded::fails(format!("it can deadlock {when}"), detail)
}

/// What stands between a run and the threads that it leaves.
pub fn conclusion(ending: Ending) -> &'static str {
    match ending {
        Ending::Finished => "It has then simply finished: no thread is left.",
        Ending::Stuck => "Then every thread is stuck:",
        Ending::Looping => "Then it takes only silent steps, for ever:",
    }
}

impl fmt::Display for Liveness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        verdict(self).fmt(f)
    }
}

impl fmt::Display for Deadlock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        failure(self).write_reason(f)
    }
}
