//! `laws`

use std::path::PathBuf;

use serde_json::{Value, json};

use super::evidence::equality;
use super::law_files::{read_laws, read_rules};
use crate::api::{
    Campaign, Derivation, Equality, Error, Fuzzed, Law, LawSet, Notation, SWAP, Shard, Syntax,
};
use crate::cli::io::{Console, Context, Halt};
use crate::report::law::{about, soundness, unsound_report};
use crate::report::render::derivation_json;
use crate::report::{Report, Status, counted, worded};

/// Check, fuzz, prune and discover laws
#[derive(clap::Subcommand)]
#[command(after_help = "\
A law file has one law to a line, as `name: LEFT = RIGHT`, and then optionally `if a != b, ...`.
Or it holds s-expressions, `(rewrite NAME LEFT RIGHT)`, as `laws list --to sexp` prints them.

Examples:
  atccs-norm laws list > mine.laws
  atccs-norm laws check mine.laws")]
pub enum Command {
    /// Print laws, as a law file
    #[command(after_help = "\
Examples:
  atccs-norm laws list
  atccs-norm laws list --to sexp
  atccs-norm laws list mine.laws --json")]
    List {
        #[command(flatten)]
        files: Files,
        /// The syntax of the output
        #[arg(long, value_enum, default_value_t)]
        to: Syntax,
    },
    /// Decide whether each law holds for all substitutions
    #[command(after_help = "\
Examples:
  atccs-norm laws check mine.laws
  echo 'flip: M orElse N = N orElse M' | atccs-norm laws check -")]
    Check {
        #[command(flatten)]
        files: Files,
        /// Whether each keeps reads and writes (`===`), not just effects
        #[arg(long)]
        logs: bool,
    },
    /// Test each law, and the set as a whole, against the paper's rules
    #[command(after_help = "\
Examples:
  atccs-norm laws fuzz mine.laws
  atccs-norm laws fuzz --cases 1000000 --seed 7 --shard 3/16")]
    Fuzz {
        #[command(flatten)]
        files: Files,
        /// Whether each keeps reads and writes (`===`), not just effects
        #[arg(long)]
        logs: bool,
        /// Instances of each law, over all shards
        #[arg(long, value_name = "N", default_value_t = 2_000)]
        #[arg(value_parser = clap::value_parser!(u64).range(1..))]
        cases: u64,
        /// The same seed runs the same cases
        #[arg(long, value_name = "S", default_value_t = 0)]
        seed: u64,
        /// Run the I-th of N shares of the campaign; I is 1 to N, and 0 stands for N
        #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
        shard: Shard,
    },
    /// Try to derive each law from the others
    #[command(after_help = "\
Examples:
  atccs-norm laws redundant
  atccs-norm laws redundant mine.laws --max-steps 1000000000")]
    Redundant(Files),
    /// Discover laws, and print them as a law file
    #[command(after_help = "\
Examples:
  atccs-norm laws synth --size 4
  atccs-norm laws synth --size 5 --rules rules/paper.laws > found.laws")]
    Synth {
        /// The most nodes on a side; a prefix is one node
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
        size: u8,
        /// Laws that are already known (repeatable) [default: none]
        #[arg(long, value_name = "FILE")]
        rules: Vec<PathBuf>,
    },
}

#[derive(clap::Args)]
pub struct Files {
    /// Law files; `-` is standard input [default: the built-in laws]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// Job arrays count from 0 on some clusters and from 1 on others. Either way, N values cover the
/// campaign.
fn parse_shard(text: &str) -> Result<Shard, String> {
    let numbers = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    match numbers {
        Some((index, count)) if index <= count && count > 0 => {
            Ok(Shard { index: if index == 0 { count } else { index }, count })
        }
        _ => Err("expected I/N with I at most N, such as 3/16".to_owned()),
    }
}

impl Files {
    fn load(&self, context: &Context, console: &mut Console) -> Result<LawSet, Error> {
        if self.files.is_empty() {
            return Ok(LawSet::builtin(Equality::Effects));
        }
        read_laws(&self.files, context, console)
    }
}

pub fn run(command: &Command, context: &Context, console: &mut Console) -> Result<(), Halt> {
    match *command {
        Command::List { ref files, to } => {
            for law in files.load(context, console)?.laws() {
                console.report(&listing(law, to))?;
            }
            if files.files.is_empty() && !context.json {
                let comment = if to == Syntax::Sexp { ';' } else { '#' };
                console.line(format_args!("{comment} and one schema, {SWAP}"))?;
            }
        }
        Command::Check { ref files, logs } => {
            for law in files.load(context, console)?.laws() {
                console.judging().report(&soundness(law, equality(logs), &context.limits)?)?;
            }
        }
        Command::Fuzz { ref files, logs, cases, seed, shard } => {
            let set = files.load(context, console)?;
            let campaign = Campaign { cases, seed, shard, equality: equality(logs) };
            for (law, found) in set.laws().iter().zip(set.fuzz(&campaign, context.jobs)?) {
                console.judging().report(&fuzz_report(law, &found, &campaign))?;
            }
        }
        Command::Redundant(ref files) => {
            let set = files.load(context, console)?;
            for (law, found) in
                set.laws().iter().zip(set.redundancies(&context.limits, context.jobs)?)
            {
                console.report(&about(law, redundancy(found?)))?;
            }
        }
        Command::Synth { size, ref rules } => {
            let known = read_rules(rules, context, console)?;
            let known = known.map_or_else(LawSet::default, |laws| laws.set().clone());
            let (found, spent) = known.synthesise(usize::from(size), &context.limits)?;
            for law in found.laws() {
                console.report(&listing(law, Syntax::Text))?;
            }
            if let Some(limit) = spent {
                let lack = format!("the search stopped short of size {size}: {}", worded(limit));
                console.note(format_args!("warning: these laws are sound, but {lack}"));
                console.record(Status::Unknown);
            }
        }
    }
    Ok(())
}

fn listing(law: &Law, syntax: Syntax) -> Report {
    let line = if syntax == Syntax::Sexp { law.to_sexp() } else { law.to_string() };
    let [left, right] = law.sides(syntax == Syntax::Sexp);
    let distinct: Vec<_> = law.distinct().collect();
    Report::new(
        line,
        json!({ "law": law.name(), "left": left, "right": right, "distinct": distinct }),
    )
}

fn fuzz_report(law: &Law, found: &Fuzzed, campaign: &Campaign) -> Report {
    let &Fuzzed { cases, skipped, fired, .. } = found;
    let report = match &found.failure {
        Some(counterexample) => {
            let mut report = unsound_report(law, counterexample);
            report.detail.push(format!("  replay with {}", replay_flags(campaign)));
            report
        }
        None if cases > 0 => about(law, Report::verdict(Status::Done, "passed", coverage(found))),
        None if skipped > 0 => about(law, Report::unknown("every instance had too many states")),
        None => about(law, Report::unknown("this shard has no cases")),
    };
    let report = report.with("cases", cases).with("skipped", skipped).with("fired", fired);
    report.with("seed", campaign.seed)
}

fn replay_flags(&Campaign { cases, seed, shard, equality }: &Campaign) -> String {
    let mut flags = format!("--seed {seed} --cases {cases}");
    if shard.count > 1 {
        flags += &format!(" --shard {}/{}", shard.index, shard.count);
    }
    flags + if equality == Equality::Logs { " --logs" } else { "" }
}

fn coverage(&Fuzzed { cases, skipped, fired, .. }: &Fuzzed) -> String {
    let mut text = counted(cases as usize, "case");
    if skipped > 0 {
        text += &format!(" ({skipped} more had too many states)");
    }
    match fired {
        0 => text + "; never fired in saturation",
        _ => text + &format!("; fired {} in saturation", counted(fired as usize, "time")),
    }
}

/// Both verdicts are what was asked for, so neither affects the exit code.
fn redundancy(cases: Option<Vec<Derivation>>) -> Report {
    let Some(cases) = cases else {
        let why = "no derivation was found within the budget";
        return Report::verdict(Status::Done, "not-derived", why);
    };
    let how = if cases.len() > 1 { format!("in {} cases", cases.len()) } else { String::new() };
    let lines = cases.iter().flat_map(|case| case.lines(Notation::Text.into()));
    let detail = lines.map(|line| format!("  {line}")).collect();
    let json: Value =
        cases.iter().map(|case| derivation_json(case, Notation::Text.into())).collect();
    Report { detail, ..Report::verdict(Status::Done, "derived", how) }.with("derivations", json)
}
