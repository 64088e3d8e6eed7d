//! `check`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::api::{
    Claim, Definitions, Error, ErrorKind, ItemKind, Proof, Reader, Source, Stated, Warning,
    starts_as_model,
};
use crate::cli::io::{Console, Context, Halt};
use crate::prompt::kind_of;
use crate::report::saved::{rejection, valid};
use crate::report::{Report, Status, worded};

/// Check saved evidence, and say what it proves
///
/// With --defs, evidence about processes is valid only if it was made with the same definitions.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm 'rd a.wt a.end orElse end' --proof absorb.cert
  atccs-norm check absorb.cert --claim 'rd a.wt a.end orElse end = end'
  atccs-norm check --defs model.atccs model.bisim
  atccs-norm check absorb.cert --to coq > Absorb.v")]
pub struct Args {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Fail unless this is what each file proves
    #[arg(long, value_name = "TEXT")]
    claim: Option<OsString>,
    /// Also say `shortest` if the right side is proved to be a shortest list
    #[arg(long, conflicts_with = "to")]
    shortest: bool,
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
    let claim = args.claim.as_ref().map(|claim| context.argument("--claim", claim)).transpose()?;
    for (path, number) in args.files.iter().zip(1..) {
        let file = path.display().to_string();
        let checked = checked(path, claim.as_ref(), context, console);
        let report = checked.and_then(|Checked { saved, stated, remarks }| {
            if let Some(Format::Coq) = args.to {
                return exported(&file, &saved, stated, number, context);
            }
            let mut report = valid(&file, stated);
            report.detail.extend(remarks.iter().map(|remark| format!("  # {remark}")));
            if args.shortest { with_shortest(report, &saved, context) } else { Ok(report) }
        });
        match report {
            Ok(report) => console.report(&report.with("file", file))?,
            Err(error) => reject(file, &error, args, context, console)?,
        }
    }
    Ok(())
}

/// The evidence in a file, once it is known to be right, and to be about what was asked for.
struct Checked {
    saved: Proof,
    stated: Stated,
    /// What it is about in the model's words, where its own leave doubt.
    remarks: Vec<String>,
}

fn checked(
    path: &Path,
    claim: Option<&Source>,
    context: &Context,
    console: &mut Console,
) -> Result<Checked, Error> {
    let (source, limits) = (context.read(path)?, &context.limits);
    let saved =
        Proof::read(&source, limits, context.jobs).map_err(|error| redirected(error, &source))?;
    console.warn_all(&Warning::of_spelling(std::slice::from_ref(&source)));
    let (stated, has_model) = (saved.stated(limits)?, !context.definitions.sources().is_empty());
    let mut remarks = Vec::new();
    match (claim, &saved) {
        (Some(claim), _) => {
            let own;
            let mut reader = if has_model || matches!(saved, Proof::Certificate(_)) {
                Reader::new(&context.definitions)
            } else {
                own = Definitions::parse(&stated.definitions.join("\n"))?;
                Reader::new(&own)
            };
            let claim = reader.assertion(claim);
            console.warn_all(&reader.warnings);
            let claim = claim?;
            saved.require(&stated, &claim, limits)?;
            if matches!(claim.claim(), Claim::Expressions(left, ..) if left.transaction().is_some())
            {
                remarks.push(format!("that is the translation of {claim}"));
            }
        }
        (None, Proof::Certificate(_)) if has_model => {
            let message = "a certificate holds no definitions, so it was not compared with --defs";
            console.warn_all([&Warning::about(
                &source,
                message,
                "say what it should prove with --claim",
            )]);
        }
        (None, _) if has_model => remarks = saved.require_model(&context.definitions, limits)?,
        (None, _) => {}
    }
    Ok(Checked { saved, stated, remarks })
}

/// `error`, with the command to use if `source` is a file of another kind.
fn redirected(error: Error, source: &Source) -> Error {
    if error.kind() != ErrorKind::Input {
        return error;
    }
    let (what, command) = match kind_of(source) {
        Some(ItemKind::Laws) => ("laws", "laws check"),
        _ if starts_as_model(source) => ("definitions and claims", "verify"),
        _ => return error,
    };
    error.with_help(&format!(
        "`check` is for the evidence that --proof saves; for a file of {what}, use `atccs-norm {command}`"
    ))
}

fn with_shortest(report: Report, saved: &Proof, context: &Context) -> Result<Report, Error> {
    let is_shortest = match saved {
        Proof::Certificate(certificate) => certificate.is_shortest(&context.limits)?,
        _ => false,
    };
    let verdict = if is_shortest { "valid, shortest" } else { report.verdict };
    Ok(Report { verdict, ..report }.with("shortest", is_shortest))
}

/// The certificate as the Coq module with this `number`.
fn exported(
    file: &str,
    saved: &Proof,
    stated: Stated,
    number: usize,
    context: &Context,
) -> Result<Report, Error> {
    let Proof::Certificate(certificate) = saved else {
        return Err(Error::input(format!(
            "{file} is about processes, and the Coq theory covers only expressions"
        )));
    };
    let coq = certificate.coq(&format!("Certificate{number}"));
    Ok(if context.json {
        valid(file, stated).with("coq", coq)
    } else {
        Report::new(coq, json!({}))
    })
}

fn reject(
    file: String,
    error: &Error,
    args: &Args,
    context: &Context,
    console: &mut Console,
) -> Result<(), Halt> {
    let (status, message) = (Status::of(error), worded(error.clone()));
    let names_its_file = error.position().is_some() || status == Status::BadInput;
    let message = if names_its_file { message } else { format!("{file}: {message}") };
    // Standard output may be a Coq file, and has no place for a verdict then.
    let is_complaint = status == Status::BadInput || args.to.is_some();
    if is_complaint {
        console.complain(status, &message);
    }
    if is_complaint && !context.json {
        return Ok(());
    }
    let (verdict, valid) = rejection(status);
    let report = Report { verdict, line: message, ..Report::error(error) };
    console.report(&report.with("valid", valid).with("file", file))
}
