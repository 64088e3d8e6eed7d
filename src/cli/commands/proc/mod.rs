//! `proc`, with a file to each of its commands.

mod check;
mod compare;
mod deadlock;
mod encode;
mod equiv;
mod lts;
mod outcomes;
mod refines;
mod run;
mod subject;

use crate::cli::io::{Console, Context, Halt};

/// Run, explore and compare processes
#[derive(clap::Subcommand)]
#[command(after_help = "\
Examples:
  atccs-norm proc run \"'a | atom(rd a.wt b.end)\"
  atccs-norm proc deadlock --defs examples/philosophers.atccs Table
  atccs-norm proc equiv \"a.'a\" 0")]
pub enum Command {
    Run(run::RunArgs),
    Outcomes(outcomes::OutcomesArgs),
    Deadlock(deadlock::DeadlockArgs),
    Check(check::CheckArgs),
    Lts(lts::LtsArgs),
    Encode(encode::EncodeArgs),
    Equiv(equiv::EquivArgs),
    Refines(refines::RefinesArgs),
}

pub fn run(command: &Command, context: &Context, console: &mut Console) -> Result<(), Halt> {
    match command {
        Command::Run(args) => args.run(context, console),
        Command::Outcomes(args) => args.run(context, console),
        Command::Deadlock(args) => args.run(context, console.judging()),
        Command::Check(args) => args.run(context, console.judging()),
        Command::Lts(args) => args.run(context, console),
        Command::Encode(args) => args.run(context, console),
        Command::Equiv(args) => args.run(context, console.judging()),
        Command::Refines(args) => args.run(context, console.judging()),
    }
}
