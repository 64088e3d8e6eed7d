//! Deciding an assertion.

use crate::api::{
    Assertion, Claim, Compared, Comparison, Condition, Equality, Equivalence, Error, ErrorKind,
    Expression, Grounds, Limits, Liveness, Modality, Process, ProcessOptions, PropertyVerdict,
    Refinement, Relation, SoundLaws, Values, Verdict, Warning, check_property, check_response,
    compare, compare_by_traces, deadlock_with, judge_claim, prove_safety,
};

/// Whether a claim that fails would hold serially is only asked of so many states.
const STATES_FOR_A_HINT: u64 = 200_000;

/// Whether an assertion is true, and why. It displays as the command line prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// Whether the assertion is true. If it denies its claim, this is so when the claim is false.
    pub holds: bool,
    /// The evidence for or against its claim.
    pub evidence: Evidence,
    pub(crate) is_negated: bool,
    pub(crate) remark: Option<Remark>,
    /// Why a property has no proof of safety, if one was asked for.
    pub(crate) unproved: Option<Unproved>,
}

/// The answer to a [`Claim`] of the same kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Evidence {
    /// As from [`prove`](crate::prove).
    Expressions(Verdict),
    /// As from [`compare`].
    Processes(Compared),
    /// As from [`deadlock`](crate::deadlock).
    DeadlockFree(Liveness),
    /// As from [`check_property`] or [`check_response`].
    Property(PropertyVerdict),
}

/// What a verdict would mislead without.
#[derive(Clone, Debug)]
pub(crate) enum Remark {
    /// The claim about transactions is true, but with these values a side makes this error.
    RangeError(Values, Warning),
    /// The claim about may-testing is true only because the left side never outputs.
    Vacuous(Comparison),
    /// The assertion fails, but would hold if transactions were serial.
    HoldsSerially,
}

/// Why the verdict on a property has no proof of safety.
#[derive(Clone, Debug)]
pub(crate) enum Unproved {
    RestsOnRun,
    /// A claim with these words.
    Unsuited(&'static str),
    Literal,
    NoInvariants,
    GivenUp(Error),
}

/// How claims are to be decided.
#[derive(Clone, Copy, Default)]
pub(crate) struct Asking<'a> {
    pub options: ProcessOptions,
    /// A user's laws, in place of the built-in ones.
    pub laws: Option<&'a SoundLaws>,
    /// With [`Equality::Logs`], `=` is taken for `===`.
    pub equality: Equality,
    /// Whether to spend some time on evidence that a person can read.
    pub readable: bool,
    /// Whether to look for a proof of safety for as long as the limits allow.
    pub wants_proof: bool,
    /// Whether may-testing is decided by the paper's preorder on traces.
    pub by_traces: bool,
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
/// [`ErrorKind::Limit`] if a limit is reached, so that it is unknown.
pub fn verify(assertion: &Assertion, limits: &Limits) -> Result<Judgement, Error> {
    verify_with(assertion, &ProcessOptions { limits: *limits, ..ProcessOptions::default() })
}

/// As [`verify`], on at most [`ProcessOptions::threads`]. A claim about processes is `literal` or
/// `serial` if either the assertion or the options say so.
///
/// # Errors
///
/// As for [`verify`]; and [`ErrorKind::Input`] if processes are to be compared with `serial`.
pub fn verify_with(assertion: &Assertion, options: &ProcessOptions) -> Result<Judgement, Error> {
    Asking::with(*options).assertion(assertion)
}

impl Asking<'_> {
    pub fn with(options: ProcessOptions) -> Self {
        Asking { options, ..Asking::default() }
    }

    /// The same, with what the trailing words of `assertion` ask for.
    pub fn as_in(mut self, assertion: &Assertion) -> Self {
        self.options.literal |= assertion.is_literal();
        self.options.serial |= assertion.is_serial();
        self
    }

    pub fn assertion(self, assertion: &Assertion) -> Result<Judgement, Error> {
        self.as_in(assertion).decide(assertion.claim(), assertion.is_negated())
    }

    /// Decides a claim or its denial. Every verdict that is shown anywhere comes from here.
    pub fn decide(&self, claim: &Claim, is_negated: bool) -> Result<Judgement, Error> {
        let (options, mut remark, mut unproved) = (&self.options, None, None);
        let (is_true, evidence) = match claim {
            Claim::Expressions(left, relation, right) => {
                let claim = (left, self.relation(*relation)?, right);
                let verdict = judge_claim(claim, self.laws, self.readable, &options.limits)?;
                let is_true = matches!(verdict, Verdict::Holds(_));
                if is_true {
                    remark = range_error([left, right], &options.limits)?;
                }
                (is_true, Evidence::Expressions(verdict))
            }
            Claim::Processes(left, comparison, right) => {
                let compare = if self.by_traces { compare_by_traces } else { compare };
                let compared = compare(left, *comparison, right, options)?;
                if matches!(compared, Compared::Refines(Refinement { is_vacuous: true }))
                    && !are_plainly_bisimilar(left, right, options)
                {
                    remark = Some(Remark::Vacuous(*comparison));
                }
                (compared.holds(), Evidence::Processes(compared))
            }
            Claim::Property(process, modality, condition) => {
                let claim = (process, *modality, condition);
                let mut verdict = check_property(process, *modality, condition, options)?;
                if self.wants_proof {
                    unproved = seek_proof(&mut verdict, claim, options)?;
                }
                if verdict.holds == is_negated
                    && !options.serial
                    && condition.0.source.is_none()
                    && !process.has_variables()
                    && serial_verdict(claim, options)? == Some(!verdict.holds)
                {
                    remark = Some(Remark::HoldsSerially);
                }
                (verdict.holds, Evidence::Property(verdict))
            }
            Claim::Response(process, trigger, response) => {
                let verdict = check_response(process, trigger, response, options)?;
                unproved = self.wants_proof.then(|| unprovable(&verdict)).flatten();
                (verdict.holds, Evidence::Property(verdict))
            }
            Claim::DeadlockFree(process) => {
                let liveness = deadlock_with(process, self.readable, options)?;
                (liveness.holds(), Evidence::DeadlockFree(liveness))
            }
        };
        Ok(Judgement { holds: is_true != is_negated, evidence, is_negated, remark, unproved })
    }

    fn relation(&self, written: Relation) -> Result<Relation, Error> {
        match (written, self.equality) {
            (Relation::Above, Equality::Logs) => {
                Err(Error::input("--logs is for equations: `>=` compares no logs"))
            }
            (_, Equality::Logs) => Ok(Relation::SameLogs),
            _ => Ok(written),
        }
    }
}

fn range_error([left, right]: [&Expression; 2], limits: &Limits) -> Result<Option<Remark>, Error> {
    let found = match left.range_error(limits)? {
        None => right.range_error(limits)?,
        found => found,
    };
    Ok(found.map(|(values, error)| Remark::RangeError(values, error)))
}

/// If so, may-testing would hold of them whether they have outputs or not.
fn are_plainly_bisimilar(left: &Process, right: &Process, options: &ProcessOptions) -> bool {
    const FEW_STATES: u64 = 2_000;
    let mut options = *options;
    options.limits.max_states = options.limits.max_states.min(FEW_STATES);
    compare(left, Equivalence::Weak.into(), right, &options).is_ok_and(|compared| compared.holds())
}

/// Why no verdict of this kind has a proof of safety, if none has.
fn unprovable(verdict: &PropertyVerdict) -> Option<Unproved> {
    match (&verdict.grounds, verdict.modality) {
        (Grounds::Run(_), _) => Some(Unproved::RestsOnRun),
        (_, Modality::AlwaysReaches) => Some(Unproved::Unsuited("always reaches")),
        (_, Modality::AlwaysEventually) => Some(Unproved::Unsuited("eventually")),
        (_, Modality::Always | Modality::Reaches) => None,
    }
}

/// Makes a proof of safety the grounds of `verdict`, or says why there is none.
fn seek_proof(
    verdict: &mut PropertyVerdict,
    claim: (&Process, Modality, &Condition),
    options: &ProcessOptions,
) -> Result<Option<Unproved>, Error> {
    Ok(match verdict.grounds {
        Grounds::Proof(_) => None,
        _ if let Some(why) = unprovable(verdict) => Some(why),
        _ if options.literal => Some(Unproved::Literal),
        _ => match prove_safety(claim, options) {
            Ok(Some(proof)) => {
                verdict.grounds = Grounds::Proof(proof.into());
                None
            }
            Ok(None) => Some(Unproved::NoInvariants),
            Err(limit) if limit.kind() == ErrorKind::Limit => Some(Unproved::GivenUp(limit)),
            Err(error) => return Err(error),
        },
    })
}

fn serial_verdict(
    (process, modality, condition): (&Process, Modality, &Condition),
    options: &ProcessOptions,
) -> Result<Option<bool>, Error> {
    let mut options = ProcessOptions { serial: true, literal: false, ..*options };
    options.limits.max_states = options.limits.max_states.min(STATES_FOR_A_HINT);
    match check_property(process, modality, condition, &options) {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        verdict => Ok(Some(verdict?.holds)),
    }
}
