//! `eval`

use std::ffi::OsString;

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use crate::api::{Bag, Commit, Error, Evaluation, Expression, Syntax, TraceStep};
use crate::cli::io::{Console, Context, Input};
use crate::cli::report::render::{bag_json, outcome_json, outcome_text};
use crate::cli::report::{Halt, Report, worded};

/// Run an expression in a state, by the paper's rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm eval 'rd a.wt b.end orElse end' --state '{a^2, c}'
  atccs-norm eval 'rd a.rd a.end orElse wt b.end' --state '{a}' --trace
  atccs-norm eval 'rd a.end orElse rd b.end' --all")]
pub struct Args {
    /// The expression [default: standard input]
    #[arg(conflicts_with = "file")]
    expression: Option<OsString>,
    #[command(flatten)]
    input: Input,
    /// The state, as '{a^2, b}' or '{a, a, b}'
    #[arg(long, default_value = "{}")]
    state: OsString,
    /// Show each step with its rule
    #[arg(long)]
    trace: bool,
    /// Show a table of every state that matters
    #[arg(long, conflicts_with_all = ["state", "trace"])]
    all: bool,
    /// The syntax of the input
    #[arg(long, value_enum, default_value_t)]
    from: Syntax,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    args.input.refuse_with_lines(
        (args.trace || args.all) && !context.json,
        "--trace or --all without --json",
    )?;
    let state = context.argument("--state", &args.state)?;
    args.input.each(args.expression.as_deref(), context, console, |source, reader| {
        let expression = reader.expression(&source, args.from, false)?;
        let evaluation = Evaluation::new(&expression, &context.limits);
        if args.all {
            table(evaluation, context)
        } else {
            one_state(evaluation, &reader.state(&state)?, args.trace)
        }
    })
}

/// The outcome in `state`, or with none the table of all.
pub fn report(
    expression: &Expression,
    state: Option<&Bag>,
    context: &Context,
) -> Result<Report, Error> {
    let evaluation = Evaluation::new(expression, &context.limits);
    match state {
        Some(state) => one_state(evaluation, state, false),
        None => table(evaluation, context),
    }
}

fn word(outcome: Option<&Commit>) -> &'static str {
    if outcome.is_some() { "commit" } else { "retry" }
}

fn one_state(mut evaluation: Evaluation, state: &Bag, trace: bool) -> Result<Report, Error> {
    let outcome = evaluation.run(state)?;
    let outcome = outcome.as_ref();
    let line =
        if outcome.is_some() { outcome_text(outcome, Bag::to_string) } else { String::new() };
    let mut report =
        Report { verdict: word(outcome), ..Report::new(line, outcome_json(outcome, state)) };
    match trace.then(|| evaluation.trace(state)) {
        Some(Ok((start, steps))) => {
            report.detail.push(format!("  {:<14}{start}", ""));
            let mut entries = Vec::new();
            for TraceStep { axiom, lifted_by, result } in steps {
                let rules = match &lifted_by {
                    Some(rule) => format!("({axiom}, {rule})"),
                    None => format!("({axiom})"),
                };
                report.detail.push(format!("  {rules:<14}{result}"));
                entries.push(json!({ "rule": axiom, "under": lifted_by, "result": result }));
            }
            report.json["trace"] = entries.into();
        }
        Some(Err(limit)) => {
            report.notes.push(format!("warning: no trace is shown: {}", worded(limit)))
        }
        None => {}
    }
    Ok(report)
}

fn table(mut evaluation: Evaluation, context: &Context) -> Result<Report, Error> {
    let (mut rows, mut entries) = (Vec::new(), Vec::new());
    evaluation.table(|state, outcome| {
        let outcome = outcome.as_ref();
        if context.json {
            let mut entry = outcome_json(outcome, &state);
            entry["before"] = bag_json(&state);
            entries.push(entry);
        } else if outcome.is_some() {
            rows.push((
                state.to_string(),
                format!("commit: {}", outcome_text(outcome, Bag::to_string)),
            ));
        } else {
            rows.push((state.to_string(), word(outcome).to_owned()));
        }
    })?;
    let width = rows.iter().map(|(state, _)| state.width()).max().unwrap_or(0).max("state".len());
    let row = |state: &str, outcome: &str| {
        format!("{state}{}  {outcome}", " ".repeat(width - state.width()))
    };
    let detail = rows.iter().map(|(state, outcome)| row(state, outcome)).collect();
    Ok(Report { detail, ..Report::new(row("state", "outcome"), json!({ "table": entries })) })
}
