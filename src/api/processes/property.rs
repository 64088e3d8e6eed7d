//! What the counts of a process always are, or can come to be.

use super::condition::Condition;
use super::fairness::check_fairly;
use super::grounds::{Grounds, PropertyVerdict};
use super::range_errors::{Claimed, Counting, unless_range_error, with_property};
use super::runs::CountedRun;
use super::safety::SafetyProof;
use super::unknown::explained;
use crate::api::{Error, ErrorKind, Process, ProcessOptions};
use crate::process::common::{CountedProcess, RangeErrors, Stop};
use crate::process::coverability::NetSemantics;
use crate::process::evidence::Closure;
use crate::process::prepared::with_its_variables;
use crate::process::property::{Decision, decide, evaluate, find_proof};
use crate::saved::{CheckedSafety, SafetyClaim};
use crate::syntax::AsWritten;
use crate::term::{self, Modality, Predicate};

/// Decides a property of the counts of a process's outermost hidden names. An output that has not
/// yet arrived is not counted.
///
/// ```
/// use atccs_norm::{Grounds, Modality, ProcessOptions, check_property};
///
/// let (bank, total) = (r"atom(rd a.wt b.end) \ {a=2, b}".parse()?, "a + b = 2".parse()?);
/// let mut options = ProcessOptions::default();
/// let verdict = check_property(&bank, Modality::Always, &total, &options)?;
/// let Grounds::Run(run) = verdict.grounds else { panic!() };
/// assert_eq!((verdict.holds, run.state()), (false, &"{a}".parse()?));
///
/// options.serial = true;
/// assert!(check_property(&bank, Modality::Always, &total, &options)?.holds);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Input`] if the condition counts a name that is not hidden there, or a range error
/// can be reached, and [`ErrorKind::Limit`] if a limit is reached, so that the answer is unknown.
/// [`Modality::AlwaysEventually`] has the errors of [`check_response`](crate::check_response).
pub fn check_property(
    process: &Process,
    modality: Modality,
    condition: &Condition,
    options: &ProcessOptions,
) -> Result<PropertyVerdict, Error> {
    let condition = &condition.0;
    if modality == Modality::AlwaysEventually {
        return check_fairly(process, None, condition, options);
    }
    let ask = || {
        // Only the transactions' range errors end a search by themselves.
        let erring = condition.source.as_ref().and_then(|source| source.range_error.clone());
        let unsettled = erring.map(|predicate| {
            let process =
                with_its_variables(process, condition.source.as_deref(), RangeErrors::Stop)?;
            let erring = term::Condition { predicate, source: None };
            match verdict((&process, Modality::Reaches, &erring), options)?.holds {
                true => Err(Error::from(Stop::RangeError)),
                false => Ok(()),
            }
        });
        match unsettled {
            Some(Err(limit)) if limit.kind() == ErrorKind::Limit => {
                let found = verdict((process, modality, condition), options)?;
                if matches!(found.grounds, Grounds::Run(_)) && modality != Modality::AlwaysReaches {
                    Ok(found)
                } else {
                    Err(limit)
                }
            }
            unsettled => {
                unsettled.transpose().and_then(|_| verdict((process, modality, condition), options))
            }
        }
    };
    let by_run = |Counting { process, erring, options }: &Counting| {
        let (erring, own) = (erring.clone(), condition.predicate.clone());
        let predicate = match modality {
            Modality::Reaches => Predicate::All(vec![Predicate::Not(erring.into()), own]),
            _ => Predicate::Any(vec![erring, own]),
        };
        let condition = term::Condition { predicate, source: condition.source.clone() };
        let found = verdict((process, modality, &condition), options)?;
        Ok(matches!(found.grounds, Grounds::Run(_)).then_some(found))
    };
    unless_range_error((process, Some(condition)), options, ask, by_run)
}

fn verdict(claim: Claimed, options: &ProcessOptions) -> Result<PropertyVerdict, Error> {
    let (process, modality, condition) = claim;
    with_property(claim, options, |property, setting| {
        let (CountedProcess { program, with_reader, origins, .. }, limits) =
            (property.process, &options.limits);
        let explain = |stop| explained(stop, setting, &[*with_reader], origins);
        let grounds = match decide(setting, property).map_err(explain)? {
            Decision::Run(run) => {
                if let Some(source) = &condition.source
                    && evaluate(source, program, &run.counts[run.counts.len() - 1], limits)?.ok()
                        != Some(modality == Modality::Reaches)
                {
                    return Err(Stop::Internal(
                        "a condition does not evaluate as it was translated",
                    )
                    .into());
                }
                Grounds::Run(CountedRun::of(run, program, &condition.predicate, limits)?)
            }
            Decision::Exhausted(states) => Grounds::Explored { states },
            Decision::Closed(net, closure) => {
                let names = net.names(program, origins);
                Grounds::Proof(
                    found_proof(claim, (net.semantics, closure), &names, options)?.into(),
                )
            }
        };
        let holds = matches!(grounds, Grounds::Run(_)) == (modality == Modality::Reaches);
        let written = AsWritten::of(&process.program);
        Ok(PropertyVerdict { holds, grounds, modality, triggered: None, written })
    })
}

/// Looks for a proof of `always`, or against `reaches`, for as long as the limits allow.
/// [`check_property`] tries only briefly once it has its verdict. None if there is no such proof.
pub(crate) fn prove_safety(
    (process, modality, condition): (&Process, Modality, &Condition),
    options: &ProcessOptions,
) -> Result<Option<SafetyProof>, Error> {
    let claim = (process, modality, &condition.0);
    with_property(claim, options, |property, setting| {
        let Some((net, closure)) = find_proof(property, &setting.limits)? else { return Ok(None) };
        let names = net.names(setting.program, &property.process.origins);
        found_proof(claim, (net.semantics, closure), &names, options).map(Some)
    })
}

/// Has what a search found checked. `names` are those of its places.
fn found_proof(
    (process, modality, condition): Claimed,
    found: (NetSemantics, Closure),
    names: &[String],
    options: &ProcessOptions,
) -> Result<SafetyProof, Error> {
    let (process, condition) = (process.clone(), condition.clone());
    let asked = SafetyClaim { process, modality, condition, is_serial: options.serial };
    CheckedSafety::found(asked, found, names, &options.limits).map(SafetyProof::of)
}
