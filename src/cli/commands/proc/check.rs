//! `proc check`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::subject::Steps;
use crate::api::{Asking, Error, Evidence, Grounds, Judgement, Reader};
use crate::cli::io::{Console, Context, Halt, Input, write_file};
use crate::report::Report;
use crate::report::claim::Judged;
use crate::report::saved::unproved;

/// Decide what the counts of hidden names always are, or can come to be
///
/// `P always C`: C is true in every reachable state. `P reaches C`: it is true in some.
/// `P always reaches C`: from every reachable state, one where it is true can be reached.
/// `P always eventually C`: on every fair run, it is true again and again.
/// `P whenever C eventually D`: on every fair run, D follows each C.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm proc check 'atom(rd a.wt b.end) \\ {a=2, b} always a + b = 2'
  atccs-norm proc check --defs examples/bank.atccs 'Bank always account[0..N] = Total' --serial
  atccs-norm proc check --defs examples/pool.atccs 'Pool always alive <= K' --proof p.safe
  atccs-norm proc check --defs examples/queue.atccs 'FaultyQueue always eventually items > 0'")]
pub struct CheckArgs {
    /// The claim, such as 'P always a + b = 2' [default: standard input]
    #[arg(conflicts_with = "file")]
    claim: Option<OsString>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    steps: Steps,
    /// Save the proof by invariants, for `check`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lines", "literal"])]
    proof: Option<PathBuf>,
    /// Draw the run, and give the verdict on standard error
    #[arg(long, value_enum)]
    to: Option<RunFormat>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RunFormat {
    /// Graphviz
    Dot,
}

impl CheckArgs {
    pub fn run(&self, context: &Context, console: &mut Console) -> Result<(), Halt> {
        console.expect_proofs(self.proof.clone());
        self.input.refuse_with_lines(self.to.is_some() && !context.json, "--to without --json")?;
        self.input.each(self.claim.as_deref(), context, console, |source, reader| {
            let assertion = reader.property_assertion(&source)?;
            let asking = Asking {
                wants_proof: self.proof.is_some(),
                ..Asking::with(self.steps.options(context))
            };
            let judged = Judged::new(asking.assertion(&assertion), &context.limits, reader)?;
            if let Some(path) = &self.proof {
                save(&judged, path, reader)?;
            }
            Ok(if self.to.is_some() { drawn(judged, context) } else { judged.report })
        })
    }
}

fn grounds(judged: &Judged) -> Option<&Grounds> {
    let Evidence::Property(verdict) = judged.evidence()? else { return None };
    Some(&verdict.grounds)
}

fn save(judged: &Judged, path: &Path, reader: &mut Reader) -> Result<(), Error> {
    if let Some(Grounds::Proof(proof)) = grounds(judged) {
        return write_file(path, |out| proof.write_to(out));
    }
    if let Some(Judgement { holds: true, unproved: Some(why), .. }) = &judged.judgement {
        let help = "invariants suit bounds, such as `always a + b <= 1` or `not P reaches a >= 2`, and with `serial` also equations";
        reader.warn(&format!("nothing is saved, since {}", unproved(why)), help);
    }
    Ok(())
}

fn drawn(judged: Judged, context: &Context) -> Report {
    let picture = match grounds(&judged) {
        Some(Grounds::Run(run)) => run.to_dot(),
        _ if context.json => return judged.report,
        _ => "digraph run { label=\"there is no run to show\"; }".to_owned(),
    };
    let mut report = judged.report;
    if context.json {
        report.json["dot"] = picture.into();
    } else {
        report.notes.push(format!("{}: {}", report.verdict, report.line));
        (report.verdict, report.line, report.detail) = ("", picture, Vec::new());
    }
    report
}
