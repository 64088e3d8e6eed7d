//! The options that every command takes.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::api::{Limits, checked_name};

#[derive(clap::Args)]
#[command(next_help_heading = HEADING)]
pub struct Global {
    /// Print one JSON object for each item, on one line
    #[arg(long, global = true)]
    pub json: bool,
    /// Exit with 2 if the input draws a warning
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    #[arg(skip)]
    pub defs: Vec<PathBuf>,
    #[arg(skip)]
    pub constants: Vec<(String, i64)>,
    /// Threads to work on [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Refuse a larger input; takes KiB, MiB or GiB
    #[arg(long, global = true, value_name = "BYTES", default_value = "256MiB")]
    #[arg(value_parser = parse_bytes)]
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
    /// The budget for expanding counts, ranges and parameters
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::DEFAULT.max_expansion)]
    pub max_expansion: u64,
}

const HEADING: &str = "Options for every command";

impl Global {
    /// Gives `command`, and every command under it, the options that may be repeated. They are not
    /// global to clap, which would keep only those at one level of the command line.
    pub fn with_repeatable_options(command: Command) -> Command {
        let repeatable = |id| Arg::new(id).action(ArgAction::Append).help_heading(HEADING);
        let defs =
            repeatable("defs").long("defs").value_name("FILE").value_parser(value_parser!(PathBuf));
        let constants = repeatable("constants")
            .short('D')
            .long("define")
            .value_name("NAME=N")
            .value_parser(parse_constant);
        command
            .arg(defs.help("Load definitions (repeatable)"))
            .arg(constants.help("Give a constant this value (repeatable)"))
            .mut_subcommands(Global::with_repeatable_options)
    }

    /// Takes in the repeatable options of one level of the command line.
    pub fn gather(&mut self, level: &ArgMatches) {
        self.defs.extend(level.get_many("defs").into_iter().flatten().cloned());
        self.constants.extend(level.get_many("constants").into_iter().flatten().cloned());
    }
}

fn parse_constant(text: &str) -> Result<(String, i64), &'static str> {
    let parsed = |(name, value): (&str, &str)| {
        Some((checked_name(name.trim()).ok()?, value.trim().parse().ok()?))
    };
    text.split_once('=').and_then(parsed).ok_or("expected a name and a whole number, such as N=8")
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
