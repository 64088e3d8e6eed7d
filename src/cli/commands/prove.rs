//! `prove`

use std::ffi::OsString;

use super::evidence::EvidenceArgs;
use crate::api::{Claim, Error, Expression, Notation, Relation, SoundLaws, Verdict, judge_claim};
use crate::cli::io::{Console, Context, Input};
use crate::cli::report::render::refutation_report;
use crate::cli::report::{Halt, Report};

/// Prove or refute `M = N`, `M === N` or `M >= N`
///
/// Different names are different. A capitalised identifier with no definition is a variable, and
/// the claim is then about all its values.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm prove 'rd a.wt a.end orElse end' end
  atccs-norm prove 'M orElse N = N orElse M'
  atccs-norm prove 'rd a.wt a.end orElse end === end'
  atccs-norm prove 'M orElse N >= N' --proof above.cert
  atccs-norm prove --rules mine.laws --explain --to latex 'rd a.retry orElse M = M'")]
pub struct Args {
    /// The claim, or its left side [default: standard input]
    #[arg(conflicts_with = "file")]
    claim: Option<OsString>,
    /// The right side of an equation
    #[arg(conflicts_with = "lines")]
    right: Option<OsString>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    evidence: EvidenceArgs,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let evidence = &args.evidence;
    evidence.validate(&args.input, context)?;
    let rules = evidence.laws(context, console)?;
    if let (Some(left), Some(right)) = (&args.claim, &args.right) {
        let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
        return context.judge(console, |reader| {
            let left = reader.expression(&sides[0], evidence.from, true)?;
            let right = reader.expression(&sides[1], evidence.from, true)?;
            report((&left, Relation::Equal, &right), evidence, rules.as_ref(), context)
        });
    }
    args.input.each(args.claim.as_deref(), context, console, |source, reader| {
        let assertion = reader.expression_assertion(&source, evidence.from)?;
        let Claim::Expressions(left, relation, right) = assertion.claim() else {
            unreachable!("that is what was read")
        };
        let report = report((left, *relation, right), evidence, rules.as_ref(), context)?;
        let mut report = report.negated_if(assertion.is_negated());
        if report.verdict == "holds" && evidence.to == Notation::Latex && !report.detail.is_empty()
        {
            report.verdict = "% holds";
        }
        Ok(report)
    })
}

/// The verdict on one claim.
pub fn report(
    (left, relation, right): (&Expression, Relation, &Expression),
    evidence: &EvidenceArgs,
    rules: Option<&SoundLaws>,
    context: &Context,
) -> Result<Report, Error> {
    let relation = match relation {
        Relation::Above if evidence.logs => {
            return Err(Error::input("--logs is for equations: `>=` compares no logs"));
        }
        _ if evidence.logs => Relation::SameLogs,
        _ => relation,
    };
    let verdict = judge_claim((left, relation, right), rules, evidence.explain, &context.limits);
    Report::or_unknown(verdict.and_then(|verdict| match verdict {
        Verdict::Fails(counterexample) => {
            refutation_report(&counterexample, evidence.to, &context.limits)
        }
        Verdict::Holds(certificate) => {
            let mut report = Report::holds();
            evidence.attach(&mut report, &certificate, context)?;
            if evidence.to == Notation::Latex && !report.detail.is_empty() {
                report.verdict = "% holds";
            }
            Ok(report)
        }
    }))
}
