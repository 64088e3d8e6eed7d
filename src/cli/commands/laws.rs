//! `laws`

use std::path::PathBuf;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::law_files::{read_laws, read_rules};
use crate::api::Error;
use crate::cli::io::{Console, Context, progress};
use crate::cli::report::render::{derivation_json, derivation_lines, unsound_report};
use crate::cli::report::{Halt, Report, Status, worded};
use crate::discover::{Campaign, Finding, Shard, derivation_from_others, fuzz, synthesise};
use crate::laws::{SWAP, builtin, counterexample};
use crate::syntax::{Notation, print, print_law};
use crate::term::{Law, deep_pool};

/// Check, fuzz, prune and discover laws
#[derive(clap::Subcommand)]
#[command(after_help = "\
A law file has one law to a line, as `name: LEFT = RIGHT`, and then optionally `if a != b, ...`.

Examples:
  atccs-norm laws list > mine.laws
  atccs-norm laws check mine.laws")]
pub enum Command {
    /// Print laws, as a law file
    #[command(
        after_help = "Examples:\n  atccs-norm laws list\n  atccs-norm laws list mine.laws --json"
    )]
    List(Files),
    /// Decide whether each law holds for all substitutions
    #[command(
        after_help = "Examples:\n  atccs-norm laws check mine.laws\n  echo 'flip: M orElse N = N orElse M' | atccs-norm laws check -"
    )]
    Check(Files),
    /// Test each law, and the set as a whole, against the paper's rules
    #[command(
        after_help = "Examples:\n  atccs-norm laws fuzz mine.laws\n  atccs-norm laws fuzz --cases 1000000 --seed 7 --shard 3/16"
    )]
    Fuzz {
        #[command(flatten)]
        files: Files,
        /// Instances of each law, over all shards
        #[arg(long, value_name = "N", default_value_t = 2_000, value_parser = clap::value_parser!(u64).range(1..))]
        cases: u64,
        /// The same seed runs the same cases
        #[arg(long, value_name = "S", default_value_t = 0)]
        seed: u64,
        /// Run the I-th of N shares of the campaign; I is 1 to N, and 0 stands for N
        #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = parse_shard)]
        shard: Shard,
    },
    /// Try to derive each law from the others
    #[command(
        after_help = "Examples:\n  atccs-norm laws redundant\n  atccs-norm laws redundant mine.laws --max-steps 1000000000"
    )]
    Redundant(Files),
    /// Discover laws, and print them as a law file
    #[command(
        after_help = "Examples:\n  atccs-norm laws synth --size 4\n  atccs-norm laws synth --size 5 --rules rules/paper.laws > found.laws"
    )]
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

/// Job arrays count from 0 on some clusters and from 1 on others. Either way, N values cover the campaign.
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
    fn load(&self, context: &Context, console: &Console) -> Result<Vec<Law>, Error> {
        let laws = if self.files.is_empty() {
            builtin().to_vec()
        } else {
            read_laws(&self.files, context)?
        };
        if laws.is_empty() {
            console.note("warning: there are no laws in the input");
        }
        Ok(laws)
    }
}

pub fn run(command: &Command, context: &Context, console: &mut Console) -> Result<(), Halt> {
    match command {
        Command::List(files) => {
            files
                .load(context, console)?
                .iter()
                .try_for_each(|law| console.report(&listing(law)))?;
            if files.files.is_empty() && !context.json {
                console.line(format_args!("# and one schema, {SWAP}"))?;
            }
            Ok(())
        }
        Command::Check(files) => files
            .load(context, console)?
            .iter()
            .try_for_each(|law| console.judging().report(&soundness(law, context)?)),
        &Command::Fuzz { ref files, cases, seed, shard } => {
            let (laws, campaign) = (files.load(context, console)?, Campaign { cases, seed, shard });
            let bar = progress("cases", Some(campaign.length(laws.len())));
            let findings =
                deep_pool(context.jobs)?.install(|| fuzz(&laws, &campaign, &|| bar.inc(1)))?;
            drop(bar);
            laws.iter().zip(&findings).try_for_each(|(law, finding)| {
                console.judging().report(&fuzz_report(law, finding, &campaign))
            })
        }
        Command::Redundant(files) => {
            let laws = files.load(context, console)?;
            let reports: Vec<_> = deep_pool(context.jobs)?.install(|| {
                (0..laws.len()).into_par_iter().map(|law| redundancy(&laws, law, context)).collect()
            });
            reports.into_iter().try_for_each(|report| console.report(&report?))
        }
        Command::Synth { size, rules } => {
            let known =
                read_rules(rules, context, console)?.map(|rules| rules.laws).unwrap_or_default();
            let bar = progress("patterns", None);
            let found = synthesise(usize::from(*size), &known, &context.limits, &|| bar.inc(1))?;
            drop(bar);
            found.laws.iter().try_for_each(|law| console.report(&listing(law)))?;
            if let Some(limit) = found.spent {
                console.note(format_args!("warning: these laws are sound, but the search stopped short of size {size}: {}", worded(limit)));
                console.record(Status::Unknown);
            }
            Ok(())
        }
    }
}

fn listing(law: &Law) -> Report {
    let [left, right] = [law.left, law.right].map(|side| print(&law.terms, side, Notation::Text));
    let distinct: Value = law
        .distinct
        .iter()
        .map(|&(a, b)| json!([law.terms.names[a], law.terms.names[b]]))
        .collect();
    Report::new(
        print_law(law),
        json!({ "law": law.name, "left": left, "right": right, "distinct": distinct }),
    )
}

fn about(law: &Law, report: Report) -> Report {
    report.about(&law.name).with("law", &law.name[..])
}

fn soundness(law: &Law, context: &Context) -> Result<Report, Error> {
    match counterexample(law, &context.limits) {
        Ok(Some(witness)) => Ok(unsound_report(law, &witness)),
        sound => Ok(about(
            law,
            Report::or_unknown(
                sound.map(|_| Report::verdict(Status::Done, "sound", "")).map_err(Error::from),
            )?,
        )),
    }
}

fn fuzz_report(law: &Law, finding: &Finding, campaign: &Campaign) -> Report {
    let &Finding { cases, skipped, fired, .. } = finding;
    let &Campaign { cases: total, seed, shard } = campaign;
    let report = match &finding.failure {
        Some(witness) => {
            let mut report = unsound_report(law, witness);
            let share = if shard.count > 1 {
                format!(" --shard {}/{}", shard.index, shard.count)
            } else {
                String::new()
            };
            report.detail.push(format!("  replay with --seed {seed} --cases {total}{share}"));
            report
        }
        None if cases == 0 => about(
            law,
            Report::unknown(if skipped > 0 {
                "every instance had too many states"
            } else {
                "this shard has no cases"
            }),
        ),
        None => {
            let too_large = if skipped > 0 {
                format!(" ({skipped} more had too many states)")
            } else {
                String::new()
            };
            let firing = if fired == 0 {
                "never fired in saturation".to_owned()
            } else {
                format!("fired {fired} times in saturation")
            };
            about(
                law,
                Report::verdict(
                    Status::Done,
                    "passed",
                    format!("{cases} cases{too_large}; {firing}"),
                ),
            )
        }
    };
    report.with("cases", cases).with("skipped", skipped).with("fired", fired).with("seed", seed)
}

/// Both verdicts are what was asked for, so neither affects the exit code.
fn redundancy(laws: &[Law], position: usize, context: &Context) -> Result<Report, Error> {
    let report = match derivation_from_others(laws, position, &context.limits)? {
        None => Report::verdict(
            Status::Done,
            "not-derived",
            "no derivation was found within the budget",
        ),
        Some(cases) => {
            let how =
                if cases.len() > 1 { format!("in {} cases", cases.len()) } else { String::new() };
            let detail = cases
                .iter()
                .flat_map(|case| derivation_lines(case, Notation::Text))
                .map(|line| format!("  {line}"))
                .collect();
            let derivations: Value =
                cases.iter().map(|case| derivation_json(case, Notation::Text)).collect();
            Report { detail, ..Report::verdict(Status::Done, "derived", how) }
                .with("derivations", derivations)
        }
    };
    Ok(about(&laws[position], report))
}
