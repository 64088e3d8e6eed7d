//! The command line: arguments and reports, one file for each command.

mod args;
mod batch;
mod check;
mod compare;
mod console;
mod context;
mod coq;
mod eval;
mod evidence;
mod expr;
mod files;
mod laws;
mod manual;
mod process;
mod prove;
mod render;
mod repl;
mod report;
mod run;
mod verify;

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
    let outcome = dispatch(&cli, &mut console);
    console.finish(outcome)
}

fn dispatch(cli: &Cli, console: &mut Console) -> Result<(), Halt> {
    let context = &Context::new(&cli.global)?;
    match &cli.command {
        Command::Expr(args) if args.wants_prompt() => {
            on_deep_stack(|| repl::run(args, context, console))?
        }
        Command::Expr(args) => expr::run(args, context, console),
        Command::Eval(args) => eval::run(args, context, console),
        Command::Prove(args) => prove::run(args, context, console.judging()),
        Command::Check(args) => check::run(args, context, console.judging()),
        Command::Laws(command) => on_deep_stack(|| laws::run(command, context, console))?,
        Command::Proc(command) => on_deep_stack(|| process::run(command, context, console))?,
        Command::Verify(args) => on_deep_stack(|| verify::run(args, context, console.judging()))?,
        Command::Coq(args) => coq::run(args, console),
        Command::Completions(args) => manual::completions(args, console),
        Command::Man(args) => manual::man(args, console),
    }
}
