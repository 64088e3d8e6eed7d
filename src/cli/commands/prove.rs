//! `prove`

use std::ffi::OsString;

use super::evidence::EvidenceArgs;
use crate::api::{Claim, Relation};
use crate::cli::io::{Console, Context, Halt, Input};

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
    console.expect_proofs(evidence.proof.clone());
    evidence.validate(&args.input, context)?;
    let rules = evidence.laws(context, console)?;
    let asking = evidence.asking(&rules, context);
    if let (Some(left), Some(right)) = (&args.claim, &args.right) {
        let sides = [context.argument("<left>", left)?, context.argument("<right>", right)?];
        return context.judge(console, |reader| {
            let left = reader.expression(&sides[0], evidence.from, true)?;
            let right = reader.expression(&sides[1], evidence.from, true)?;
            let claim = Claim::Expressions(left, Relation::Equal, right);
            evidence.report(asking.decide(&claim, false), context, reader)
        });
    }
    args.input.each(args.claim.as_deref(), context, console, |source, reader| {
        let assertion = reader.expression_assertion(&source, evidence.from)?;
        evidence.report(asking.assertion(&assertion), context, reader)
    })
}
