//! `proc run`

use std::ffi::OsString;
use std::io::BufRead;

use super::subject::{Steps, Subject};
use crate::api::{Error, Stepper, stepping};
use crate::cli::io::{Console, Context, Halt};
use crate::report::run::{DEFAULT_STEPS, Run, configuration, line};

/// Take one run of a process, by the paper's rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc run \"'a | atom(rd a.wt b.end orElse wt c.end)\" --seed 3
  atccs-norm proc run \"a.'x +> b.'y\" --state '{a, b}' --interactive")]
pub struct RunArgs {
    #[command(flatten)]
    subject: Subject,
    /// The state to start in, as '{a^2, b}'
    #[arg(long, default_value = "{}")]
    state: OsString,
    /// The same seed takes the same steps
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Stop after this many steps, with exit status 3
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    steps: u64,
    /// Choose each step yourself, by its number on standard input
    #[arg(long, conflicts_with = "lines")]
    interactive: bool,
    /// Run each transaction as one step, whose writes land at once
    #[arg(long)]
    serial: bool,
}

impl RunArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        let state = context.argument("--state", &self.state)?;
        let options = Steps { literal: true, serial: self.serial }.options(context);
        if !self.interactive {
            return self.subject.each(context, console, |mut process, reader| {
                let state = reader.state_for(&mut process, &state)?;
                let run = Run::at_random(&process, &state, self.seed, self.steps, &options)?;
                let mut report = run.report();
                if let Some(end) = report.line.rfind('\n').filter(|_| self.subject.input.lines) {
                    report.line.drain(..=end);
                }
                Ok(report)
            });
        }
        let source = match (&self.subject.process, &self.subject.input.file) {
            (Some(text), _) if text != "-" => context.argument("<argument>", text)?,
            (_, Some(path)) if path.as_os_str() != "-" => context.read(path)?,
            _ => {
                let why = "--interactive reads choices from standard input, \
                           so give the process as an argument or with -f FILE";
                return Err(Error::input(why).into());
            }
        };
        let (process, state) = context.noting(console, |reader| {
            let mut process = reader.process(&source)?;
            let state = reader.state_for(&mut process, &state)?;
            Ok((process, state))
        })?;
        let run = stepping(&process, &state, &options, |stepper| {
            Run::take(stepper, self.steps, |stepper, choices| ask(stepper, choices, console))
        })?;
        console.report(&run.report())
    }
}

/// Lists the reductions on standard error, and reads a choice. None if the user is done.
fn ask(stepper: &Stepper, choices: usize, console: &Console) -> Result<Option<usize>, Error> {
    console.note(format_args!("\n{}", configuration(&stepper.now(), &stepper.written)));
    for choice in 0..choices {
        console.note(format_args!(
            "{:>3}  {}",
            choice + 1,
            line(&stepper.preview(choice), &stepper.written)
        ));
    }
    loop {
        console.note(format_args!("step (1 to {choices}, Enter for 1, q to stop):"));
        let mut answer = Vec::new();
        let length = std::io::stdin()
            .lock()
            .read_until(b'\n', &mut answer)
            .map_err(|error| Error::input(format!("cannot read a choice: {error}")))?;
        match String::from_utf8_lossy(&answer).trim() {
            _ if length == 0 => return Ok(None),
            "q" | "quit" => return Ok(None),
            "" => return Ok(Some(0)),
            choice => match choice.parse() {
                Ok(number) if (1..=choices).contains(&number) => return Ok(Some(number - 1)),
                _ => console.note("that is not one of the steps"),
            },
        }
    }
}
