//! The command line: arguments and streams, with one file for each command.

mod args;
mod commands;
mod io;

use std::process::ExitCode;

use self::args::{Cli, Command};
use self::commands::{check, coq, eval, expr, laws, manual, proc, prompt, prove, simplify, verify};
use self::io::{Console, Context, Halt};
use crate::api::on_deep_stack;

/// Runs the `atccs-norm` command with this process's arguments and standard streams.
pub fn run_command_line() -> ExitCode {
    let cli = Cli::from_environment();
    let mut console = Console::new(&cli.global);
    let monitor = console.spinner.monitor();
    let outcome = monitor.during(|| run(&cli, &mut console));
    console.finish(outcome)
}

fn run(cli: &Cli, console: &mut Console) -> Result<(), Halt> {
    let context = &Context::new(&cli.global, console)?;
    dispatch(cli, context, console)?;
    let is_prompt = matches!(&cli.command, Command::Expr(args) if args.wants_prompt());
    if !is_prompt && !console.has_bad_input() {
        context.check_constants()?;
    }
    Ok(())
}

fn dispatch(cli: &Cli, context: &Context, console: &mut Console) -> Result<(), Halt> {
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
        Command::Simplify(args) => simplify::run(args, context, console),
        Command::Coq(args) => coq::run(args, console),
        Command::Completions(args) => manual::completions(args, Cli::description(), console),
        Command::Man(args) => manual::man(args, Cli::description(), console),
    }
}
