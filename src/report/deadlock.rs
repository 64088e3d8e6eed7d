//! The verdict on deadlock freedom, with the run that refutes it.

use serde_json::Value;

use super::judgement::{Evidence, Judgement};
use super::trace::{name_width, rows, step_json, thread_json, thread_text};
use super::{Report, Status, counted};
use crate::api::{
    AsWritten, Deadlock, Ending, Error, Liveness, Process, ProcessOptions, deadlock_with,
};

/// With `wants_counts`, a run that refutes it gets the counts after each step.
pub fn judge(
    process: &Process,
    wants_counts: bool,
    options: &ProcessOptions,
) -> Result<Judgement, Error> {
    Report::or_unknown(deadlock_with(process, wants_counts, options).map(|found| match found {
        Liveness::Live { states } => {
            let line = format!("no deadlock in {}", counted(states, "state"));
            Report::verdict(Status::Done, "holds", line).with("states", states).into()
        }
        Liveness::Deadlocks(found) => Judgement::by(
            failure(&found, &AsWritten::of(&process.program)),
            Evidence::Deadlock(found),
        ),
    }))
}

fn failure(
    Deadlock { trace, process, run, ending, threads, .. }: &Deadlock,
    written: &AsWritten,
) -> Report {
    let when = match trace.is_empty() {
        true => "without any visible step".to_owned(),
        false => format!("after {}", written.show(trace.join(" "))),
    };
    let end = match ending {
        Ending::Finished => "finished",
        Ending::Stuck => "stuck",
        Ending::Looping => "looping",
    };
    let names = run.iter().map(|step| &step.thread).chain(threads.iter().map(|left| &left.thread));
    let width = name_width(names, written);
    let mut detail = Vec::from_iter((!run.is_empty()).then(|| "  The run:".to_owned()));
    detail.extend(rows(run, width, written, |step| (&step.thread, written.show(step))));
    detail.push(format!("  {}", conclusion(*ending)));
    detail.extend(rows(threads, width, written, |left| (&left.thread, thread_text(left, written))));
    Report { detail, ..Report::fails(format!("it can deadlock {when}")) }
        .with("trace", &trace[..])
        .with("process", &process[..])
        .with("run", run.iter().map(step_json).collect::<Value>())
        .with("end", end)
        .with("threads", threads.iter().map(thread_json).collect::<Value>())
}

/// What stands between a run and the threads that it leaves.
pub fn conclusion(ending: Ending) -> &'static str {
    match ending {
        Ending::Finished => "It has then simply finished: no thread is left.",
        Ending::Stuck => "Then every thread is stuck:",
        Ending::Looping => "Then it takes only silent steps, for ever:",
    }
}
