//! The command line: arguments and reports, one file for each command.

mod args;
mod batch;
mod check;
mod console;
mod context;
mod eval;
mod evidence;
mod expr;
mod files;
mod laws;
mod prove;
mod render;
mod report;

use std::process::ExitCode;

use args::{Cli, Command};
use console::Console;
use context::Context;
use report::{Halt, Status};

use crate::term::on_deep_stack;

/// Runs the `atccs-norm` command with this process's arguments and standard streams.
pub fn run_command_line() -> ExitCode {
    let cli = Cli::from_environment();
    let mut console = Console::new(cli.global.json);
    let outcome = on_deep_stack(|| dispatch(cli, &mut console));
    console.finish(outcome.unwrap_or_else(|limit| Err(limit.into())))
}

fn dispatch(cli: Cli, console: &mut Console) -> Result<(), Halt> {
    let context = Context::new(&cli.global)?;
    console.is_judging = !matches!(cli.command, Command::Expr(_) | Command::Eval(_));
    match cli.command {
        Command::Expr(args) => expr::run(&args, &context, console),
        Command::Eval(args) => eval::run(&args, &context, console),
        Command::Prove(args) => prove::run(&args, &context, console),
        Command::Check(args) => check::run(&args, &context, console),
        Command::Laws(command) => laws::run(&command, &context, console),
    }
}
