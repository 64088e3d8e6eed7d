//! Deciding an assertion.

use crate::api::{
    Assertion, Claim, Compared, Error, Limits, Liveness, ProcessOptions, PropertyVerdict, Verdict,
    check_property, compare, deadlock, prove,
};

/// Whether an assertion is true, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether the assertion is true. If it denies its claim, this is so when the claim is false.
    pub holds: bool,
    /// The evidence for or against its claim.
    pub evidence: Evidence,
}

/// The answer to a [`Claim`] of the same kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Evidence {
    /// As from [`prove`].
    Expressions(Verdict),
    /// As from [`compare`].
    Processes(Compared),
    /// As from [`deadlock`].
    DeadlockFree(Liveness),
    /// As from [`check_property`].
    Property(PropertyVerdict),
}

/// Decides an assertion. With [`Definitions::assertions`](crate::Definitions::assertions), this
/// verifies a file of claims.
///
/// ```
/// use atccs_norm::{Definitions, Limits, verify};
///
/// let file = Definitions::parse("proc Tick = tick.Tick;
///                                assert deadlock-free Tick;
///                                assert not rd a.end >= end;")?;
/// for assertion in file.assertions() {
///     assert!(verify(&assertion?, &Limits::default())?.holds);
/// }
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if a limit is reached, so that it is unknown.
pub fn verify(assertion: &Assertion, limits: &Limits) -> Result<Judgement, Error> {
    let options = ProcessOptions {
        literal: assertion.is_literal(),
        serial: assertion.is_serial(),
        limits: *limits,
        ..ProcessOptions::default()
    };
    let (is_true, evidence) = match assertion.claim() {
        Claim::Expressions(left, relation, right) => {
            let verdict = prove(left, *relation, right, limits)?;
            (matches!(verdict, Verdict::Holds(_)), Evidence::Expressions(verdict))
        }
        Claim::Processes(left, comparison, right) => {
            let compared = compare(left, *comparison, right, &options)?;
            (compared.holds(), Evidence::Processes(compared))
        }
        Claim::Property(process, modality, condition) => {
            let verdict = check_property(process, *modality, condition, &options)?;
            (verdict.holds, Evidence::Property(verdict))
        }
        Claim::DeadlockFree(process) => {
            let liveness = deadlock(process, &options)?;
            (liveness.holds(), Evidence::DeadlockFree(liveness))
        }
    };
    Ok(Judgement { holds: is_true != assertion.is_negated(), evidence })
}
