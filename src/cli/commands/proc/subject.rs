//! What the commands on processes share.

use std::ffi::OsString;

use crate::api::{Error, Process, ProcessOptions, Reader};
use crate::cli::io::{Console, Context, Halt, Input};
use crate::report::Report;

#[derive(clap::Args)]
pub struct Subject {
    /// The process [default: standard input]
    #[arg(conflicts_with = "file")]
    pub process: Option<OsString>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(clap::Args, Clone, Copy, Default)]
pub struct Steps {
    /// Follow the paper exactly as printed, with no reduction of the state space
    #[arg(long)]
    pub literal: bool,
    /// Run each transaction as one step, whose writes land at once; not for the equivalences
    #[arg(long)]
    pub serial: bool,
}

impl Subject {
    /// Reports on each process with `judge`.
    pub fn each(
        &self,
        context: &Context,
        console: &mut Console,
        judge: impl Fn(Process, &mut Reader) -> Result<Report, Error> + Sync,
    ) -> Result<(), Halt> {
        self.input.each(self.process.as_deref(), context, console, |source, reader| {
            judge(reader.process(&source)?, reader)
        })
    }
}

impl Steps {
    pub fn options(self, context: &Context) -> ProcessOptions {
        let Steps { literal, serial } = self;
        ProcessOptions { literal, serial, ..context.options() }
    }
}
