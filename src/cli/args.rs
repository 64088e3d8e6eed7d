//! The commands, and which of them some arguments name.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::commands::{check, coq, eval, expr, laws, manual, proc, prove, simplify, verify};
use super::io::{Global, is_stdout};
use crate::api::is_slip;

/// Normalise, prove and explore atomic transactions (AtCCS), with a checked proof for every equality
#[derive(Parser)]
#[command(name = "atccs-norm", version, max_term_width = 100)]
#[command(override_usage = "atccs-norm [OPTIONS] <COMMAND>
       atccs-norm [OPTIONS] [EXPRESSION]    (the same as `expr`)")]
#[command(after_help = "\
Examples:
  atccs-norm 'rd a.wt a.end orElse end'
  atccs-norm simplify model.atccs --diff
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
    Simplify(simplify::Args),
    Coq(coq::Args),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Cli {
    /// Every command with its options, for parsing and for the manual.
    pub fn description() -> clap::Command {
        Global::with_repeatable_options(Cli::command())
    }

    /// Parses this process's arguments, with `expr` as the command if they name none. Exits on a
    /// usage error.
    pub fn from_environment() -> Cli {
        Cli::from_words(std::env::args_os().collect()).unwrap_or_else(|error| error.exit())
    }

    fn from_words(mut words: Vec<OsString>) -> Result<Cli, clap::Error> {
        let description = Cli::description();
        let first = first_word(&description, words.get(1..).unwrap_or_default());
        if let Some(meant) = first.as_ref().and_then(|word| inner_command(&description, word)) {
            let message =
                format!("that is no command of its own: did you mean `atccs-norm {meant}`?\n");
            return Err(clap::Error::raw(ErrorKind::InvalidSubcommand, message));
        }
        if !first.is_some_and(|word| is_command(&description, &word)) {
            words.insert(words.len().min(1), "expr".into());
        }
        let matches = description.try_get_matches_from(words).map_err(with_quoting_tip)?;
        let mut cli = Cli::from_arg_matches(&matches)?;
        for level in std::iter::successors(Some(&matches), |level| Some(level.subcommand()?.1)) {
            cli.global.gather(level);
            if cli.global.json {
                refuse_text_among_json(level)?;
            }
        }
        Ok(cli)
    }
}

/// The first word that is not one of the options for every command.
fn first_word(cli: &clap::Command, words: &[OsString]) -> Option<String> {
    let mut words = words.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let (flag, has_value) = match word.split_once('=').filter(|_| word.starts_with("--")) {
            Some((flag, _)) => (flag, true),
            None if word.starts_with("-D") => ("--define", word != "-D"),
            None => (&word[..], false),
        };
        let long = flag.strip_prefix("--");
        let Some(option) =
            cli.get_arguments().find(|option| long.is_some() && option.get_long() == long)
        else {
            return Some(word.into_owned());
        };
        if option.get_action().takes_values() && !has_value {
            words.next();
        }
    }
    None
}

/// No expression is one slip away from a command, so clap may as well suggest it.
fn is_meant(word: &str, command: &clap::Command) -> bool {
    word != "end" && word.starts_with(char::is_lowercase) && is_slip(word, command.get_name())
}

fn is_command(cli: &clap::Command, word: &str) -> bool {
    ["help", "-h", "--help", "-V", "--version"].contains(&word)
        || cli.get_subcommands().any(|command| is_meant(word, command))
}

/// The whole of a command such as `proc equiv`, if `word` is only its second half.
fn inner_command(cli: &clap::Command, word: &str) -> Option<String> {
    let outer = cli.get_subcommands().find(|outer| outer.find_subcommand(word).is_some())?;
    (!is_command(cli, word)).then(|| format!("{} {word}", outer.get_name()))
}

/// One word too many is most often a text that the shell has split.
fn with_quoting_tip(mut error: clap::Error) -> clap::Error {
    let is_stray = |word: &ContextValue| !word.to_string().starts_with('-');
    if error.kind() == ErrorKind::UnknownArgument
        && error.get(ContextKind::InvalidArg).is_some_and(is_stray)
    {
        let tip = "put quotes around a text with spaces, as in 'rd a.end' or \"'a | b.0\"";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// With `--json`, standard output is for the objects alone.
fn refuse_text_among_json(level: &ArgMatches) -> Result<(), clap::Error> {
    let is_printed = |flag: &&str| {
        let given = level.try_get_one::<PathBuf>(flag);
        matches!(given, Ok(Some(path)) if is_stdout(path))
    };
    match ["proof", "dot"].into_iter().find(is_printed) {
        Some(flag) => {
            let message =
                format!("with --json, --{flag} cannot go to standard output: give it a file\n");
            Err(clap::Error::raw(ErrorKind::ArgumentConflict, message))
        }
        None => Ok(()),
    }
}
