//! `proc deadlock`

use itertools::Itertools;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::subject::{Steps, Subject, counts_json, options};
use crate::api::{
    Bag, Deadlock, Ending, Error, Liveness, Process, RemainingThread, RunStep, deadlock,
};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report, Status};

/// A longer run, or list of threads, has its middle left out, except in JSON.
const MAX_ROWS: usize = 60;
/// The characters of a thread's name, and of what is left of it, that are shown as text.
const MAX_NAME: usize = 32;
const MAX_PROCESS: usize = 60;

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
            deadlock_report(&process, self.steps.literal, context)
        })
    }
}

/// The verdict on deadlock freedom.
pub fn deadlock_report(
    process: &Process,
    literal: bool,
    context: &Context,
) -> Result<Report, Error> {
    Report::or_unknown(deadlock(process, &options(literal, context)).map(|found| match found {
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
    let width = names.map(|name| shortened(name, MAX_NAME).width()).max().unwrap_or(0);
    let mut detail = Vec::from_iter((!run.is_empty()).then(|| "  The run:".to_owned()));
    detail.extend(rows(&run, width, |step| (&step.thread, step_text(step))));
    detail.push(format!("  {conclusion}"));
    detail.extend(rows(&threads, width, |left| (&left.thread, thread_text(left))));
    Report { detail, ..Report::fails(format!("it can deadlock {when}")) }
        .with("trace", trace)
        .with("process", process)
        .with("run", run.iter().map(step_json).collect::<Value>())
        .with("end", end)
        .with("threads", threads.iter().map(thread_json).collect::<Value>())
}

/// A line for each item: a thread's name in a column of `width`, and some text.
fn rows<T>(items: &[T], width: usize, cells: impl Fn(&T) -> (&String, String)) -> Vec<String> {
    let row = |item| {
        let (name, text) = cells(item);
        let name = shortened(name, MAX_NAME);
        format!("    {name}{}  {text}", " ".repeat(width - name.width()))
    };
    if items.len() <= MAX_ROWS {
        return items.iter().map(row).collect();
    }
    let (first, last) = (&items[..MAX_ROWS / 3], &items[items.len() - MAX_ROWS / 2..]);
    let gap = format!("    ... {} more; --json shows all", items.len() - first.len() - last.len());
    first.iter().map(row).chain([gap]).chain(last.iter().map(row)).collect()
}

fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        return text.to_owned();
    }
    // The number that tells threads of one name apart is kept.
    let number = text.rfind(" #").map_or("", |start| &text[start..]);
    text.chars().take(most - 1).chain(['…']).chain(number.chars()).collect()
}

/// One name bare, and more as a bag.
fn messages(bag: &Bag) -> String {
    match bag.iter().next() {
        Some((name, _)) if bag.len() == 1 => name.to_owned(),
        _ => bag.to_string(),
    }
}

fn step_text(RunStep { label, rule, reads, writes, .. }: &RunStep) -> String {
    let mut effects = Vec::new();
    if !reads.is_empty() && messages(reads) != *label {
        effects.push(format!("takes {}", messages(reads)));
    }
    if !writes.is_empty() && !label.starts_with('\'') {
        effects.push(format!("sends {}", messages(writes)));
    }
    effects.extend(rule.map(|rule| match rule {
        "atSt" => "takes a snapshot (atSt)".to_owned(),
        "atFail" => "fails to commit (atFail)".to_owned(),
        _ => format!("by ({rule})"),
    }));
    if effects.is_empty() { label.clone() } else { format!("{label}: {}", effects.join(", ")) }
}

fn thread_text(RemainingThread { thread, process, waits_for }: &RemainingThread) -> String {
    let doing = match waits_for.as_deref() {
        None => "keeps moving".to_owned(),
        Some([]) => "always retries".to_owned(),
        Some(ways) => format!(
            "waits for {}",
            shortened(&ways.iter().map(messages).join(" or "), 4 * MAX_PROCESS)
        ),
    };
    let name = thread.rsplit_once(" #").map_or(&thread[..], |(name, _)| name);
    if process == name { doing } else { format!("{doing}, at {}", shortened(process, MAX_PROCESS)) }
}

fn step_json(RunStep { thread, label, rule, reads, writes }: &RunStep) -> Value {
    let (reads, writes) = (counts_json(reads), counts_json(writes));
    json!({ "thread": thread, "label": label, "reads": reads, "writes": writes, "rule": rule })
}

fn thread_json(RemainingThread { thread, process, waits_for }: &RemainingThread) -> Value {
    let waits_for = waits_for.as_ref().map(|ways| ways.iter().map(counts_json).collect::<Value>());
    json!({ "thread": thread, "process": process, "waits_for": waits_for })
}
