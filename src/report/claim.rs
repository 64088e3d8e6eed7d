//! The verdict on any claim, wherever it was made.

use super::judgement::{Evidence, Judgement};
use super::render::refutation_report;
use super::{Report, comparison, deadlock, property, transaction};
use crate::api::{
    Assertion, Claim, Equality, Error, Expression, Limits, Notation, ProcessOptions, Reader,
    Relation, SoundLaws, Verdict, compare, judge_claim,
};

/// How claims are to be decided.
#[derive(Clone, Copy, Default)]
pub struct Asking<'a> {
    /// A user's laws, in place of the built-in ones.
    pub laws: Option<&'a SoundLaws>,
    /// With [`Equality::Logs`], `=` is taken for `===`.
    pub equality: Equality,
    /// Whether to spend some time on evidence that a person can read.
    pub readable: bool,
    pub notation: Notation,
    pub threads: Option<usize>,
    pub limits: Limits,
}

/// `reader`, which read `assertion`, takes any warning about it.
pub fn judge(
    assertion: &Assertion,
    asking: &Asking,
    reader: &mut Reader,
) -> Result<Judgement, Error> {
    let options = process_options(assertion, asking);
    let Judgement { report, evidence } = match assertion.claim() {
        Claim::Expressions(left, relation, right) => equation((left, *relation, right), asking)?,
        &Claim::Processes(ref left, relation, ref right) => {
            let compared = compare(left, relation, right, &options);
            comparison::verdict(
                compared,
                (left, relation, right),
                assertion.is_negated(),
                &options,
                reader,
            )?
        }
        Claim::DeadlockFree(process) => deadlock::judge(process, asking.readable, &options)?,
        // A run is as much evidence against a denial as for the claim, so it is worded there.
        Claim::Property(..) => return property::judge(assertion, &options),
    };
    Ok(Judgement { report: report.negated_if(assertion.is_negated()), evidence })
}

/// With what the trailing words of `assertion` ask for.
fn process_options(assertion: &Assertion, asking: &Asking) -> ProcessOptions {
    let (literal, serial) = (assertion.is_literal(), assertion.is_serial());
    ProcessOptions { literal, serial, threads: asking.threads, limits: asking.limits }
}

/// The verdict on a claim about expressions.
pub fn equation(
    (left, relation, right): (&Expression, Relation, &Expression),
    asking: &Asking,
) -> Result<Judgement, Error> {
    let relation = match (relation, asking.equality) {
        (Relation::Above, Equality::Logs) => {
            return Err(Error::input("--logs is for equations: `>=` compares no logs"));
        }
        (_, Equality::Logs) => Relation::SameLogs,
        _ => relation,
    };
    let Asking { laws, readable, notation, limits, .. } = asking;
    let verdict = judge_claim((left, relation, right), *laws, *readable, limits);
    Report::or_unknown(verdict.and_then(|verdict| match verdict {
        Verdict::Holds(proof) => {
            let report = transaction::with_range_error(Report::holds(), [left, right], limits)?;
            Ok(Judgement::by(report, Evidence::Certificate(proof)))
        }
        Verdict::Fails(found) if let Some(report) = transaction::refutation(&found) => {
            Ok(report.into())
        }
        Verdict::Fails(counterexample) => {
            Ok(refutation_report(&counterexample, *notation, limits)?.into())
        }
    }))
}
