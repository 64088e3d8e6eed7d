//! `check`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::report::Report;
use super::{Console, Context, Halt, Status};
use crate::api::{Bisimulation, Certificate, Error, ErrorKind};
use crate::syntax::{Notation, print};
use crate::term::on_deep_stack;

/// Longer equations are shown in full only in JSON.
const MAX_SHOWN: usize = 400;

/// Check saved certificates and bisimulations
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm 'rd a.wt a.end orElse end' --proof absorb.cert
  atccs-norm check absorb.cert
  atccs-norm check absorb.cert --to coq > Absorb.v")]
pub struct Args {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    for path in &args.files {
        let file = path.display().to_string();
        let report = match verdict(path, context) {
            Ok(report) => report,
            Err(error) => {
                let word = match error.kind() {
                    ErrorKind::Invalid => "invalid",
                    ErrorKind::Input => "error",
                    _ => "unknown",
                };
                if error.kind() == ErrorKind::Input {
                    console.complain(Status::BadInput, &error);
                    if !context.json {
                        continue;
                    }
                }
                // A limit leaves the question open, which `false` would not say.
                let valid = (Status::of(&error) != Status::Unknown).then_some(false);
                let report =
                    Report { verdict: word, line: error.to_string(), ..Report::error(&error) }
                        .with("valid", valid);
                if error.position().is_some() { report } else { report.about(&file) }
            }
        };
        console.report(&report.with("file", file))?;
    }
    Ok(())
}

fn verdict(path: &Path, context: &Context) -> Result<Report, Error> {
    let source = context.read(path)?;
    if Bisimulation::is_saved_in(&source) {
        let (left, comparison, right) =
            on_deep_stack(|| Bisimulation::check(&source, &context.limits))??;
        return Ok(valid(path, left, &comparison, right));
    }
    let certificate = Certificate::read(&source, &context.limits)?;
    let proved = &certificate.0.certificate;
    let [left, right] =
        [proved.left, proved.right].map(|side| print(&proved.terms, side, Notation::Text));
    Ok(valid(path, left, "=", right))
}

fn valid(path: &Path, left: String, relation: &str, right: String) -> Report {
    let shorten = |text: &str| match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    };
    let line = format!("{}: {} {relation} {}", path.display(), shorten(&left), shorten(&right));
    Report {
        verdict: "valid",
        ..Report::new(
            line,
            json!({ "valid": true, "left": left, "right": right, "relation": relation }),
        )
    }
}
