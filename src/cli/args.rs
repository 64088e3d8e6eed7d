//! The commands, and the options that all of them take.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};

use super::{check, coq, eval, expr, laws, manual, process, prove, verify};
use crate::term::Limits;

/// Normalise, prove and explore atomic transactions (AtCCS), with a checked proof for every answer
#[derive(Parser)]
#[command(name = "atccs-norm", version, max_term_width = 100)]
#[command(
    override_usage = "atccs-norm [OPTIONS] <COMMAND>\n       atccs-norm [OPTIONS] [EXPRESSION]    (the same as `expr`)"
)]
#[command(after_help = "\
Examples:
  atccs-norm 'rd a.wt a.end orElse end'
  atccs-norm prove 'wt a.M orElse M = wt a.M' --explain
  atccs-norm proc equiv \"a.'a\" 0
  atccs-norm                                  (on a terminal: a prompt)

Exit status:
  0  done, or the claim holds                 2  bad input or usage
  1  false, unsound or invalid                3  unknown: a limit was reached")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub global: Global,
}

#[derive(Subcommand)]
pub enum Command {
    Expr(expr::Args),
    Eval(eval::Args),
    Prove(prove::Args),
    Check(check::Args),
    #[command(subcommand)]
    Laws(laws::Command),
    #[command(subcommand)]
    Proc(process::Command),
    Verify(verify::Args),
    Coq(coq::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Global {
    /// Print one JSON object for each item, on one line
    #[arg(long, global = true)]
    pub json: bool,
    /// Load `expr` and `proc` definitions (repeatable)
    #[arg(long, global = true, value_name = "FILE")]
    pub defs: Vec<PathBuf>,
    /// Threads for batches and fuzzing [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Refuse a larger input; takes KiB, MiB or GiB
    #[arg(long, global = true, value_name = "BYTES", default_value = "256MiB", value_parser = parse_bytes)]
    pub max_input: u64,
    /// Refuse a larger result
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.max_actions)]
    pub max_actions: u64,
    /// The budget for searches: minimising, saturating, synthesis
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.max_steps)]
    pub max_steps: u64,
    /// The most states to explore or enumerate
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.max_states)]
    pub max_states: u64,
}

fn parse_bytes(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match &unit.trim().to_ascii_lowercase()[..] {
        "" | "b" => Some(0),
        "k" | "kib" => Some(10),
        "m" | "mib" => Some(20),
        "g" | "gib" => Some(30),
        _ => None,
    };
    let bytes = digits
        .parse::<u64>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    bytes.ok_or_else(|| "expected a number of bytes, such as 4096 or 512MiB".to_owned())
}

impl Cli {
    /// Parses this process's arguments, with `expr` as the command if they name none. Exits on a usage error.
    pub fn from_environment() -> Cli {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        if !names_a_command(words.get(1..).unwrap_or_default()) {
            words.insert(words.len().min(1), "expr".into());
        }
        Cli::parse_from(words)
    }
}

/// Whether the first word after the global options is a command, or asks for help.
fn names_a_command(words: &[OsString]) -> bool {
    let cli = Cli::command();
    let mut words = words.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let long = word.strip_prefix("--").map(|option| option.split('=').next().unwrap_or(option));
        match cli.get_arguments().find(|global| long.is_some() && global.get_long() == long) {
            Some(global) if global.get_action().takes_values() && !word.contains('=') => {
                drop(words.next())
            }
            Some(_) => {}
            None => {
                // No expression is one slip away from a command, so clap may as well suggest it.
                let is_meant = |name: &str| {
                    word.len() < 16
                        && word != "end"
                        && strsim::osa_distance(name, &word) <= 1
                        && word.starts_with(char::is_lowercase)
                };
                return ["help", "-h", "--help", "-V", "--version"].contains(&&*word)
                    || cli.get_subcommands().any(|command| is_meant(command.get_name()));
            }
        }
    }
    false
}
