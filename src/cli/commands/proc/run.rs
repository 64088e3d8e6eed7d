//! `proc run`

use std::ffi::OsString;
use std::io::BufRead;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::subject::{Steps, Subject, counts_json};
use crate::api::{
    Bag, Configuration, Error, Process, ProcessOptions, Stepper, TakenStep, stepping,
};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report, Status, admit, worded};

const DEFAULT_STEPS: u64 = 1_000;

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
            return self.subject.each(context, console, |process, reader| {
                let state = reader.state(&state)?;
                let mut report = at_random(&process, &state, self.seed, self.steps, &options)?;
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
        let (process, state) = context
            .noting(console, |reader| Ok((reader.process(&source)?, reader.state(&state)?)))?;
        let report = stepping(&process, &state, &options, |stepper| {
            report(stepper, self.steps, |stepper, choices| ask(stepper, choices, console))
        })?;
        console.report(&report)
    }
}

/// What `proc run` says with no flags but the state. Call it on a deep stack.
#[allow(dead_code, reason = "for the prompt")]
pub fn run_report(process: &Process, state: &Bag, context: &Context) -> Result<Report, Error> {
    at_random(process, state, 0, DEFAULT_STEPS, &Steps::default().options(context))
}

fn at_random(
    process: &Process,
    state: &Bag,
    seed: u64,
    most_steps: u64,
    options: &ProcessOptions,
) -> Result<Report, Error> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    stepping(process, state, options, |stepper| {
        report(stepper, most_steps, |_, choices| Ok(Some(rng.random_range(0..choices))))
    })
}

fn configuration(Configuration { process, state }: &Configuration) -> String {
    format!("{process} ; {state}")
}

fn line(step: &TakenStep) -> String {
    let rule = match &step.inner_rule {
        Some(inner) => format!("({}, {inner})", step.rule),
        None => format!("({})", step.rule),
    };
    format!("{rule:<17}{}", configuration(&step.after))
}

fn step_json(TakenStep { rule, derivation, after, .. }: &TakenStep) -> Value {
    let (process, state) = (&after.process, counts_json(&after.state));
    json!({ "rule": rule, "derivation": derivation, "process": process, "state": state })
}

/// Lists the reductions on standard error, and reads a choice. None if the user is done.
fn ask(stepper: &Stepper, choices: usize, console: &Console) -> Result<Option<usize>, Error> {
    console.note(format_args!("\n{}", configuration(&stepper.now())));
    for choice in 0..choices {
        console.note(format_args!("{:>3}  {}", choice + 1, line(&stepper.preview(choice))));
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

/// Takes the steps that `choose` picks, each from so many.
fn report(
    stepper: &mut Stepper,
    most_steps: u64,
    mut choose: impl FnMut(&Stepper, usize) -> Result<Option<usize>, Error>,
) -> Result<Report, Error> {
    let (mut lines, mut steps) =
        (vec![format!("{:<17}{}", "", configuration(&stepper.now()))], Vec::new());
    let mut advance = || {
        while !stepper.is_settled()? {
            admit("the length of the run", lines.len() as u64, most_steps, "--steps")?;
            let choices = stepper.count_choices()?;
            let Some(choice) = choose(stepper, choices)? else { return Ok("stopped") };
            let step = stepper.take(choice)?;
            lines.push(line(&step));
            steps.push(step_json(&step));
        }
        Ok::<_, Error>(if stepper.count_choices()? == 0 { "finished" } else { "restarting" })
    };
    let (status, end, why) = match advance() {
        Ok(end @ "restarting") => (Status::Done, end, ": transactions can only restart".to_owned()),
        Ok(end) => (Status::Done, end, String::new()),
        Err(limit) if Status::of(&limit) == Status::Unknown => {
            (Status::Unknown, "unfinished", format!(": {}", worded(limit)))
        }
        Err(error) => return Err(error),
    };
    let state = stepper.now().state;
    lines.push(format!("{end} in state {state} after {} steps{why}", steps.len()));
    let json = json!({ "steps": steps, "state": counts_json(&state), "end": end });
    Ok(Report { status, ..Report::new(lines.join("\n"), json) })
}
