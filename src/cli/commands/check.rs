//! `check`

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::api::{Bisimulation, Certificate, Error};
use crate::cli::io::{Console, Context};
use crate::cli::report::{Halt, Report, Status, worded};
use crate::proof::COQ_PREAMBLE;
use crate::syntax::{Notation, print};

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
    /// Print the valid certificates in another form, in place of the verdicts
    #[arg(long, value_enum)]
    to: Option<Format>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A file for coqc, against the theory that `atccs-norm coq` writes out
    Coq,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    for (path, number) in args.files.iter().zip(1..) {
        let file = path.display().to_string();
        let error = match verdict(path, args.to.map(|Format::Coq| number), context) {
            Ok(report) => {
                console.report(&report.with("file", file))?;
                continue;
            }
            Err(error) => error,
        };
        let status = Status::of(&error);
        let message = if error.position().is_some() || status == Status::BadInput {
            worded(error.clone())
        } else {
            format!("{file}: {}", worded(error.clone()))
        };
        // Standard output may be a Coq file, and has no place for a verdict then.
        let is_complaint = status == Status::BadInput || args.to.is_some();
        if is_complaint {
            console.complain(status, &message);
        }
        if context.json || !is_complaint {
            // A limit leaves the question open, which `false` would not say.
            let (verdict, valid) = if status == Status::Unknown {
                ("unknown", None)
            } else {
                ("invalid", Some(false))
            };
            console.report(
                &Report { verdict, line: message, ..Report::error(&error) }
                    .with("valid", valid)
                    .with("file", file),
            )?;
        }
    }
    Ok(())
}

/// The report on a valid file. With a number for its module, that is its export to Coq.
fn verdict(path: &Path, module: Option<usize>, context: &Context) -> Result<Report, Error> {
    let source = context.read(path)?;
    if Bisimulation::is_saved_in(&source) {
        if module.is_some() {
            return Err(Error::input(format!(
                "{} is a bisimulation, and the Coq theory covers only expressions",
                path.display()
            )));
        }
        let saved = Bisimulation::read(&source, &context.limits)?;
        let manner = if saved.is_literal() { " literal" } else { "" };
        let comparison = format!("{}{manner}", saved.comparison());
        return Ok(valid(path, saved.left().to_string(), &comparison, saved.right().to_string()));
    }
    let certificate = Certificate::read(&source, &context.limits)?;
    drop(source);
    let proved = &certificate.0.certificate;
    let [left, right] =
        [proved.left, proved.right].map(|side| print(&proved.terms, side, Notation::Text));
    let report = valid(path, left, "=", right);
    Ok(
        match module.map(|number| {
            format!("{COQ_PREAMBLE}\n{}", certificate.coq(&format!("Certificate{number}")))
        }) {
            Some(coq) if context.json => report.with("coq", coq),
            Some(coq) => Report { verdict: "", line: coq, ..report },
            None => report,
        },
    )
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
