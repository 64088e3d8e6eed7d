//! The verdict on any claim, wherever it was made.

use super::evidence::EvidenceArgs;
use super::law_files::LawsInForce;
use super::{proc, prove};
use crate::api::{Assertion, Claim, Error, Reader};
use crate::cli::io::Context;
use crate::cli::report::Report;

/// `evidence` and `laws` bear on claims about expressions.
pub fn report(
    assertion: &Assertion,
    evidence: &EvidenceArgs,
    laws: &LawsInForce,
    reader: &mut Reader,
    context: &Context,
) -> Result<Report, Error> {
    let options = proc::Steps::default().and_those_of(assertion).options(context);
    let report = match assertion.claim() {
        Claim::Expressions(left, relation, right) => {
            prove::report((left, *relation, right), evidence, laws.as_ref(), context)?
        }
        Claim::Processes(left, comparison, right) => {
            proc::compare::claim_report((left, *comparison, right), &options, reader)?
        }
        Claim::DeadlockFree(process) => proc::deadlock_report(process, &options)?,
        // A run is as much evidence against a denial as for the claim, so it is worded there.
        Claim::Property(..) => return proc::property_report(assertion, &options),
    };
    Ok(report.negated_if(assertion.is_negated()))
}
