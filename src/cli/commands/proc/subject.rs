//! The arguments that the commands on processes share.

use std::ffi::OsString;

use crate::api::{Error, Prepared, Process};
use crate::cli::io::{Console, Context, Input};
use crate::cli::report::{Halt, Report};
use crate::syntax::{Lexer, Source, parse_state};
use crate::term::State;

#[derive(clap::Args)]
pub struct Subject {
    /// The process [default: standard input]
    #[arg(conflicts_with = "file")]
    pub process: Option<OsString>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(clap::Args)]
pub struct Steps {
    /// Follow the paper exactly as printed, with no reduction of the state space
    #[arg(long)]
    pub literal: bool,
}

impl Subject {
    /// Reports on each process with `judge`.
    pub fn each(
        &self,
        context: &Context,
        console: &mut Console,
        judge: impl Fn(Process) -> Result<Report, Error> + Sync,
    ) -> Result<(), Halt> {
        self.input.each(self.process.as_deref(), context, console, |source, reader| {
            judge(reader.process(&source)?)
        })
    }
}

/// Reads the state that `prepared` starts in.
pub fn initial_state(prepared: &mut Prepared<1>, source: &Source) -> Result<State, Error> {
    let state =
        Lexer::whole(source, |lexer| parse_state(lexer, &mut prepared.program.terms.names))?;
    prepared.program.add_outputs();
    Ok(state)
}
