//! `prove`

use std::ffi::OsString;

use super::evidence::Evidence;
use crate::api::{Error, Expression, Relation, Syntax, Verdict, Wanted, answer};
use crate::cli::io::{Console, Context, Input};
use crate::cli::report::render::refutation_report;
use crate::cli::report::{Halt, Report};
use crate::egraph::Rules;
use crate::syntax::{Lexer, Notation, Scope, parse_claim, parse_expr, parse_sexp};
use crate::term::{Expr, Terms};

/// Prove or refute `M = N` or `M >= N`
///
/// Different names are different. A capitalised identifier with no definition is a variable, and
/// the claim is then about all its values.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  atccs-norm prove 'rd a.wt a.end orElse end' end
  atccs-norm prove 'M orElse N = N orElse M'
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
    evidence: Evidence,
}

pub fn run(args: &Args, context: &Context, console: &mut Console) -> Result<(), Halt> {
    let evidence = &args.evidence;
    evidence.validate(&args.input, context)?;
    let rules = context.rules(&evidence.rules, console)?;
    if let (Some(left), Some(right)) = (&args.claim, &args.right) {
        let read = |origin, text| {
            Expression::read(
                &context.argument(origin, text)?,
                evidence.from,
                &context.definitions,
                true,
            )
        };
        let (left, right) = (read("<left>", left)?, read("<right>", right)?);
        return console.report(&report(
            [left.parts(), right.parts()],
            Relation::Equal,
            evidence,
            rules.as_ref(),
            context,
        )?);
    }
    args.input.each(args.claim.as_deref(), context, console, |source| {
        let mut terms = context.definitions.terms.clone();
        let scope = Scope {
            definitions: Some(&context.definitions.expressions),
            variables: true,
            action_variables: false,
        };
        let side = if evidence.from == Syntax::Sexp { parse_sexp } else { parse_expr };
        let (left, relation, right) = Lexer::whole(&source, |lexer| {
            parse_claim(lexer, |lexer| side(lexer, &mut terms, scope))
        })?;
        report([(&terms, left), (&terms, right)], relation, evidence, rules.as_ref(), context)
    })
}

/// The verdict on one claim.
pub fn report(
    sides: [(&Terms, Expr); 2],
    relation: Relation,
    evidence: &Evidence,
    rules: Option<&Rules>,
    context: &Context,
) -> Result<Report, Error> {
    let verdict =
        answer(sides, relation, Wanted { rules, readable: evidence.explain }, &context.limits);
    Report::or_unknown(verdict.and_then(|verdict| match verdict {
        Verdict::Fails(counterexample) => Ok(refutation_report(&counterexample.0, evidence.to)),
        Verdict::Holds(certificate) => {
            let mut report = Report::holds();
            evidence.attach(&mut report, &certificate, rules, context)?;
            if evidence.to == Notation::Latex && !report.detail.is_empty() {
                report.verdict = "% holds";
            }
            Ok(report)
        }
    }))
}
