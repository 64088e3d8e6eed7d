//! `proc deadlock`

use serde_json::Value;

use super::story::{name_width, rows, step_json, thread_json, thread_text};
use super::subject::{Steps, Subject};
use crate::api::{Deadlock, Ending, Error, Liveness, Process, ProcessOptions, deadlock};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report, Status};

/// Decide whether some visible step can always still happen
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc deadlock '(x.y.l | y.x.m) \\ {x=1, y=1}'
  atccs-norm proc deadlock --defs examples/philosophers.atccs Table")]
pub struct DeadlockArgs {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    steps: Steps,
}

impl DeadlockArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        self.subject.each(context, console, |process, _| {
            deadlock_report(&process, &self.steps.options(context))
        })
    }
}

/// The verdict on deadlock freedom.
pub fn deadlock_report(process: &Process, options: &ProcessOptions) -> Result<Report, Error> {
    Report::or_unknown(deadlock(process, options).map(|found| match found {
        Liveness::Live { states } => {
            let noun = if states == 1 { "state" } else { "states" };
            Report::verdict(Status::Done, "holds", format!("no deadlock in {states} {noun}"))
                .with("states", states)
        }
        Liveness::Deadlocks(found) => failure(found),
    }))
}

fn failure(Deadlock { trace, process, run, ending, threads }: Deadlock) -> Report {
    let when = match trace.is_empty() {
        true => "without any visible step".to_owned(),
        false => format!("after {}", trace.join(" ")),
    };
    let (end, conclusion) = match ending {
        Ending::Finished => ("finished", "It has then simply finished: no thread is left."),
        Ending::Stuck => ("stuck", "Then every thread is stuck:"),
        Ending::Looping => ("looping", "Then it takes only silent steps, for ever:"),
    };
    let names = run.iter().map(|step| &step.thread).chain(threads.iter().map(|left| &left.thread));
    let width = name_width(names);
    let mut detail = Vec::from_iter((!run.is_empty()).then(|| "  The run:".to_owned()));
    detail.extend(rows(&run, width, |step| (&step.thread, step.to_string())));
    detail.push(format!("  {conclusion}"));
    detail.extend(rows(&threads, width, |left| (&left.thread, thread_text(left))));
    Report { detail, ..Report::fails(format!("it can deadlock {when}")) }
        .with("trace", trace)
        .with("process", process)
        .with("run", run.iter().map(step_json).collect::<Value>())
        .with("end", end)
        .with("threads", threads.iter().map(thread_json).collect::<Value>())
}
