//! `proc`, and those of its commands that explore one process.

pub mod compare;
mod run;
mod subject;

use std::ffi::OsString;

use itertools::Itertools;
use serde_json::{Value, json};

use self::subject::{Steps, Subject, initial_state};
use crate::api::{Error, Prepared, Process};
use crate::cli::io::{Console, Context};
use crate::cli::report::render::state_json;
use crate::cli::report::{Halt, Report, Status, worded};
use crate::process::property::{Deadlock, deadlock};
use crate::process::semantics::{Explorer, World};
use crate::syntax::{Source, print_state};
use crate::term::{Limit, Limits};

/// Run, explore and compare processes
#[derive(clap::Subcommand)]
#[command(after_help = "\
Examples:
  atccs-norm proc run \"'a | atom(rd a.wt b.end)\"
  atccs-norm proc deadlock --defs examples/philosophers.atccs Table
  atccs-norm proc equiv \"a.'a\" 0")]
pub enum Command {
    Run(run::Args),
    /// List the states in which a run can end
    ///
    /// A run has ended when it can go no further, or can only restart transactions for ever.
    #[command(
        after_help = "Examples:\n  atccs-norm proc outcomes \"'a | (a.'x +> 'y)\"\n  atccs-norm proc outcomes --defs examples/leader.atccs Three --state '{t}'"
    )]
    Outcomes {
        #[command(flatten)]
        subject: Subject,
        /// The state to start in, as '{a^2, b}'
        #[arg(long, default_value = "{}")]
        state: OsString,
        #[command(flatten)]
        steps: Steps,
    },
    /// Decide whether some visible step can always still happen
    #[command(
        after_help = "Examples:\n  atccs-norm proc deadlock 'a.b'\n  atccs-norm proc deadlock --defs examples/philosophers.atccs Table"
    )]
    Deadlock {
        #[command(flatten)]
        subject: Subject,
        #[command(flatten)]
        steps: Steps,
    },
    /// Print the labelled transition system
    #[command(
        after_help = "Examples:\n  atccs-norm proc lts \"(a & b).'c\" | dot -Tsvg > join.svg\n  atccs-norm proc lts --defs examples/philosophers.atccs Table --minimize --to aut"
    )]
    Lts {
        #[command(flatten)]
        subject: Subject,
        /// The format [default: dot; with --json, only the counts]
        #[arg(long, value_enum)]
        to: Option<Format>,
        /// Merge weakly bisimilar states
        #[arg(long)]
        minimize: bool,
        #[command(flatten)]
        steps: Steps,
    },
    /// Print a process with its choices and joins encoded as transactions
    #[command(
        after_help = "Examples:\n  atccs-norm proc encode \"a.'x +> (b & c).'y\"\n  atccs-norm proc encode --ccs 'atom(rd a.wt b.end orElse end)'"
    )]
    Encode {
        #[command(flatten)]
        subject: Subject,
        /// Also translate each transaction into a CCS choice, which keeps may-equivalence only
        #[arg(long)]
        ccs: bool,
    },
    Equiv(compare::Equiv),
    Refines(compare::Refines),
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// Graphviz
    Dot,
    /// Aldebaran, for mCRL2 and CADP
    Aut,
}

pub fn run(command: &Command, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let limits = &context.limits;
    match command {
        Command::Run(args) => run::run(args, context, console),
        Command::Outcomes { subject, state, steps } => {
            let state = context.argument("--state", state)?;
            subject.each(context, console, |process| {
                outcomes(
                    process.prepare(limits)?,
                    &state,
                    Explorer::literal_if(steps.literal),
                    subject.input.lines,
                    limits,
                )
            })
        }
        Command::Deadlock { subject, steps } => {
            subject.each(context, console.judging(), |process| {
                deadlock_report(&process, steps.literal, context)
            })
        }
        Command::Lts { subject, to, minimize, steps } => {
            subject.input.refuse_with_lines(!context.json, "`proc lts` without --json")?;
            let format = to.or((!context.json).then_some(Format::Dot));
            subject.each(context, console, |process| {
                lts(
                    &process.prepare(limits)?,
                    Explorer::literal_if(steps.literal),
                    *minimize,
                    format,
                    context,
                )
            })
        }
        Command::Encode { subject, ccs } => subject.each(context, console, |process| {
            let (definitions, process) = process.prepare(limits)?.encoding(*ccs, limits)?;
            let json = json!({ "process": process, "definitions": definitions });
            let line = definitions.into_iter().chain([process]).join(if subject.input.lines {
                " "
            } else {
                "\n"
            });
            Ok(Report::new(line, json))
        }),
        Command::Equiv(args) => args.run(context, console.judging()),
        Command::Refines(args) => args.run(context, console.judging()),
    }
}

/// Marks a report that covers only part of the state space.
fn unless_truncated(mut report: Report, truncated: Option<&Limit>) -> Report {
    if let Some(limit) = truncated {
        report.status = Status::Unknown;
        report.notes.push(format!(
            "warning: the exploration is truncated, so this is incomplete: {}",
            worded(limit.clone())
        ));
    }
    report.with("complete", truncated.is_none())
}

fn outcomes(
    mut prepared: Prepared<1>,
    state: &Source,
    explorer: Explorer,
    on_one_line: bool,
    limits: &Limits,
) -> Result<Report, Error> {
    let store = initial_state(&mut prepared, state)?;
    let mut space = prepared.space(explorer, World::Closed, limits)?;
    let (found, truncated) = match space.semantics.start(prepared.roots[0], &store) {
        Ok(root) => space.outcomes(root),
        Err(limit) => (Default::default(), Some(limit)),
    };
    let names = &prepared.program.terms.names;
    let found = found
        .iter()
        .sorted_by_cached_key(|state| (state.size(), print_state(names, state)))
        .collect_vec();
    let mut lines = found.iter().map(|state| print_state(names, state)).collect_vec();
    if truncated.is_some() {
        lines.push("... (truncated)".to_owned());
    } else if lines.is_empty() {
        lines.push("none: no run ends".to_owned());
    }
    let json = json!({ "outcomes": found.iter().map(|state| state_json(names, state)).collect::<Value>() });
    Ok(unless_truncated(
        Report::new(lines.join(if on_one_line { " " } else { "\n" }), json),
        truncated.as_ref(),
    ))
}

/// The verdict on deadlock freedom.
pub fn deadlock_report(
    process: &Process,
    literal: bool,
    context: &Context,
) -> Result<Report, Error> {
    let limits = &context.limits;
    let search = || {
        let prepared = process.clone().prepare(limits)?;
        let mut space = prepared.space(Explorer::literal_if(literal), World::Open, limits)?;
        let root = space.start(prepared.roots[0])?;
        Ok(match deadlock(&mut space, root)? {
            Deadlock::Free(states) => {
                Report::verdict(Status::Done, "holds", format!("no deadlock in {states} states"))
                    .with("states", states)
            }
            Deadlock::Found { trace, state } => {
                let (trace, state) = (
                    trace.into_iter().map(|label| space.show_label(label)).collect_vec(),
                    space.semantics.show(state),
                );
                let when = if trace.is_empty() {
                    "without any visible step".to_owned()
                } else {
                    format!("after {}", trace.join(" "))
                };
                // With its dead parts removed, a deadlocked process is often just `0`.
                let detail = Vec::from_iter(
                    (state != "0").then(|| format!("  no visible step can follow in {state}")),
                );
                Report { detail, ..Report::fails(format!("it can deadlock {when}")) }
                    .with("trace", trace)
                    .with("process", state)
            }
        })
    };
    Report::or_unknown(search())
}

fn lts(
    prepared: &Prepared<1>,
    explorer: Explorer,
    minimize: bool,
    format: Option<Format>,
    context: &Context,
) -> Result<Report, Error> {
    let lts = prepared.lts(explorer, minimize, &context.limits)?;
    let mut report = Report::new(
        String::new(),
        json!({ "states": lts.states, "transitions": lts.transitions.len() }),
    );
    if let Some(format) = format {
        let (key, text) = match format {
            Format::Dot => ("dot", lts.dot()),
            Format::Aut => ("aut", lts.aut()),
        };
        if context.json { report.json[key] = text.into() } else { report.line = text }
    }
    Ok(unless_truncated(report, lts.truncated.as_ref()))
}
