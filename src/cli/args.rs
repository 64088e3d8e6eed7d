//! The commands, and which of them some arguments name.

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use super::commands::{check, coq, eval, expr, laws, manual, proc, prove, verify};
use super::io::Global;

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
    Proc(proc::Command),
    Verify(verify::Args),
    Coq(coq::Args),
    Completions(manual::Completions),
    Man(manual::Man),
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
