//! The command line: arguments and reports, one file for each command.

mod args;
mod commands;
mod io;
mod report;

use std::process::ExitCode;

use clap::CommandFactory;

use self::args::{Cli, Command};
use self::commands::{check, coq, eval, expr, laws, manual, proc, prompt, prove, verify};
use self::io::{Console, Context};
use self::report::Halt;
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
            on_deep_stack(|| prompt::run(args, context, console))?
        }
        Command::Expr(args) => expr::run(args, context, console),
        Command::Eval(args) => eval::run(args, context, console),
        Command::Prove(args) => prove::run(args, context, console.judging()),
        Command::Check(args) => check::run(args, context, console.judging()),
        Command::Laws(command) => on_deep_stack(|| laws::run(command, context, console))?,
        Command::Proc(command) => on_deep_stack(|| proc::run(command, context, console))?,
        Command::Verify(args) => on_deep_stack(|| verify::run(args, context, console.judging()))?,
        Command::Coq(args) => coq::run(args, console),
        Command::Completions(args) => manual::completions(args, Cli::command(), console),
        Command::Man(args) => manual::man(args, Cli::command(), console),
    }
}
