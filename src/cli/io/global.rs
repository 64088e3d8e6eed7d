//! The options that every command takes.

use std::path::PathBuf;

use crate::term::Limits;

#[derive(clap::Args)]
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
