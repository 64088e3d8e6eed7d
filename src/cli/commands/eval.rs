//! `eval`

use std::ffi::OsString;

use crate::api::{Error, Evaluation, Syntax};
use crate::cli::io::{Console, Context, Halt, Input};
use crate::report::eval::{one_state, table};
use crate::report::transaction;

/// Run an expression in a state, by the paper's rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm eval 'rd a.wt b.end orElse end' --state '{a^2, c}'
  atccs-norm eval 'rd a.rd a.end orElse wt b.end' --state '{a}' --trace
  atccs-norm eval 'rd a.end orElse rd b.end' --all
  atccs-norm eval --defs examples/ring.atccs Write --state '{back = 2}'")]
pub struct Args {
    /// The expression [default: standard input]
    #[arg(conflicts_with = "file")]
    expression: Option<OsString>,
    #[command(flatten)]
    input: Input,
    /// The state, as '{a^2, b}' or '{a, a, b}'; or values for variables, as '{slots = 2}'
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
        if expression.transaction().is_some() {
            if args.trace {
                return Err(Error::input(
                    "--trace shows the paper's rules, so it is for plain expressions",
                ));
            }
            let values = (!args.all).then(|| reader.values(&state)).transpose()?;
            return transaction::eval(&expression, values.as_ref(), &context.limits);
        }
        let evaluation = Evaluation::new(&expression, &context.limits);
        if args.all {
            table(evaluation, context.json)
        } else {
            one_state(evaluation, &reader.state(&state)?, args.trace)
        }
    })
}
