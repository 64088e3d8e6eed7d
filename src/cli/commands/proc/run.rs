//! `proc run`

use std::ffi::OsString;
use std::io::BufRead;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::subject::{Subject, initial_state};
use crate::api::{Error, Process};
use crate::cli::io::{Console, Context};
use crate::cli::report::render::state_json;
use crate::cli::report::{Halt, Report, Status, admit, worded};
use crate::process::semantics::{Execution, Reduction};
use crate::syntax::{Source, print_state};
use crate::term::{Budget, Program};

/// Take one run of a process, by the paper's rules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc run \"'a | atom(rd a.wt b.end orElse wt c.end)\" --seed 3
  atccs-norm proc run \"a.'x +> b.'y\" --state '{a, b}' --interactive")]
pub struct Args {
    #[command(flatten)]
    subject: Subject,
    /// The state to start in, as '{a^2, b}'
    #[arg(long, default_value = "{}")]
    state: OsString,
    /// The same seed takes the same steps
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Stop after this many steps, with exit status 3
    #[arg(long, value_name = "N", default_value_t = 1_000)]
    steps: u64,
    /// Choose each step yourself, by its number on standard input
    #[arg(long, conflicts_with = "lines")]
    interactive: bool,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let state = context.argument("--state", &args.state)?;
    if !args.interactive {
        return args.subject.each(context, console, |process| {
            let mut rng = ChaCha8Rng::seed_from_u64(args.seed);
            report(process, &state, args, context, |_, reductions| {
                Ok(Some(rng.random_range(0..reductions.len())))
            })
        });
    }
    let source = match (&args.subject.process, &args.subject.input.file) {
        (Some(text), _) if text != "-" => context.argument("<argument>", text)?,
        (_, Some(path)) if path.as_os_str() != "-" => context.read(path)?,
        _ => return Err(Error::input("--interactive reads choices from standard input, so give the process as an argument or with -f FILE").into()),
    };
    let process = context.noting(console, |reader| reader.process(&source))?;
    let report =
        report(process, &state, args, context, |run, reductions| ask(run, reductions, console))?;
    console.report(&report)
}

fn rule_name(reduction: &Reduction) -> String {
    format!(
        "({}{})",
        reduction.rule(),
        reduction.inner_rule().map_or(String::new(), |inner| format!(", {inner}"))
    )
}

fn line(program: &Program, reduction: &Reduction) -> String {
    format!(
        "{:<17}{} ; {}",
        rule_name(reduction),
        reduction.show(program),
        print_state(&program.terms.names, &reduction.store)
    )
}

/// Lists the reductions on standard error, and reads a choice. None if the user is done.
fn ask(
    run: &Execution,
    reductions: &[Reduction],
    console: &Console,
) -> Result<Option<usize>, Error> {
    console.note(format_args!(
        "\n{} ; {}",
        run.show(),
        print_state(&run.program().terms.names, &run.store)
    ));
    reductions.iter().zip(1..).for_each(|(reduction, number)| {
        console.note(format_args!("{number:>3}  {}", line(run.program(), reduction)))
    });
    loop {
        console.note(format_args!("step (1 to {}, Enter for 1, q to stop):", reductions.len()));
        let mut answer = Vec::new();
        let length = std::io::stdin()
            .lock()
            .read_until(b'\n', &mut answer)
            .map_err(|error| Error::input(format!("cannot read a choice: {error}")))?;
        match String::from_utf8_lossy(&answer).trim() {
            _ if length == 0 => return Ok(None),
            "q" | "quit" => return Ok(None),
            "" => return Ok(Some(0)),
            choice
                if let Some(number) = choice
                    .parse()
                    .ok()
                    .filter(|number| (1..=reductions.len()).contains(number)) =>
            {
                return Ok(Some(number - 1));
            }
            _ => console.note("that is not one of the steps"),
        }
    }
}

fn report(
    process: Process,
    state: &Source,
    args: &Args,
    context: &Context,
    mut choose: impl FnMut(&Execution, &[Reduction]) -> Result<Option<usize>, Error>,
) -> Result<Report, Error> {
    let mut prepared = process.prepare(&context.limits)?;
    let store = initial_state(&mut prepared, state)?;
    let (program, names) = (&prepared.program, &prepared.program.terms.names);
    let mut run = Execution::new(program, prepared.roots[0], store, &context.limits)?;
    let (mut lines, mut steps) = (
        vec![format!("{:<17}{} ; {}", "", run.show(), print_state(names, &run.store))],
        Vec::new(),
    );
    let mut printed = Budget::of(
        context.limits.max_actions.saturating_mul(4),
        context.limits.actions("the size of the printed run"),
    );
    let mut advance = || {
        while !run.is_settled()? {
            admit("the length of the run", lines.len() as u64, args.steps, "--steps")?;
            let reductions = run.reductions()?;
            let Some(choice) = choose(&run, &reductions)? else { return Ok("stopped") };
            let reduction = &reductions[choice];
            run.take(reduction)?;
            lines.push(line(program, reduction));
            if context.json {
                let (rule, derivation) = (reduction.rule(), reduction.derivation());
                let (process, state) = (reduction.show(program), state_json(names, &run.store));
                printed.spend(process.len() + 8 * derivation.len())?;
                steps.push(json!({ "rule": rule, "derivation": derivation, "process": process, "state": state }));
            }
            printed.spend(lines[lines.len() - 1].len())?;
        }
        Ok::<_, Error>(if run.reductions()?.is_empty() { "finished" } else { "restarting" })
    };
    let (status, end, why) = match advance() {
        Ok(end @ "restarting") => (Status::Done, end, ": transactions can only restart".to_owned()),
        Ok(end) => (Status::Done, end, String::new()),
        Err(limit) if Status::of(&limit) == Status::Unknown => {
            (Status::Unknown, "unfinished", format!(": {}", worded(limit)))
        }
        Err(error) => return Err(error),
    };
    lines.push(format!(
        "{end} in state {} after {} steps{why}",
        print_state(names, &run.store),
        lines.len() - 1
    ));
    let text = lines[if args.subject.input.lines { lines.len() - 1 } else { 0 }..].join("\n");
    Ok(Report {
        status,
        ..Report::new(
            text,
            json!({ "steps": steps, "state": state_json(names, &run.store), "end": end }),
        )
    })
}
