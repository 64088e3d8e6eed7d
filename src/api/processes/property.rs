//! What the counts of a process always are, or can come to be.

use super::condition::Condition;
use super::runs::CountedRun;
use super::safety::SafetyProof;
use crate::api::{Error, Process, ProcessOptions};
use crate::process::evidence::Closure;
use crate::process::explore::Setting;
use crate::process::prepared::with_counted_names;
use crate::process::property::{Decision, Property, decide, find_proof};
use crate::saved::{CheckedSafety, SafetyClaim};
use crate::syntax::AsWritten;
use crate::term::{Modality, on_deep_stack};

/// The answer of [`check_property`]. It displays as the command line prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PropertyVerdict {
    /// Whether the process has the property.
    pub holds: bool,
    /// Why.
    pub grounds: Grounds,
    pub(crate) modality: Modality,
    pub(crate) written: AsWritten,
}

/// What a [`PropertyVerdict`] rests on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grounds {
    /// A run that the plain rules have replayed. It refutes `always`, proves `reaches`, or leads
    /// to the point of no return that refutes `always reaches`.
    Run(CountedRun),
    /// There is no such run, by a proof that separate code has checked.
    Proof(Box<SafetyProof>),
    /// There is none, since the explorer has looked at every state.
    #[non_exhaustive]
    Explored {
        /// How many there are.
        states: usize,
    },
}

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
/// [`ErrorKind::Input`](crate::ErrorKind::Input) if the condition counts a name that is not hidden
/// there, and [`ErrorKind::Limit`](crate::ErrorKind::Limit) if a limit is reached, so that the
/// answer is unknown.
pub fn check_property(
    process: &Process,
    modality: Modality,
    condition: &Condition,
    options: &ProcessOptions,
) -> Result<PropertyVerdict, Error> {
    let claim = (process, modality, condition);
    with_property(claim, options, |property, setting| {
        let grounds = match decide(setting, property)? {
            Decision::Run(run) => Grounds::Run(CountedRun::of(run, property.program)),
            Decision::Exhausted(states) => Grounds::Explored { states },
            Decision::Closed(net, closure) => {
                let names = net.names(property.program, property.origins);
                Grounds::Proof(found_proof(claim, closure, &names, options)?.into())
            }
        };
        let holds = matches!(grounds, Grounds::Run(_)) == (modality == Modality::Reaches);
        Ok(PropertyVerdict { holds, grounds, modality, written: AsWritten::of(&process.program) })
    })
}

/// Looks for a proof of `always`, or against `reaches`, for as long as the limits allow.
/// [`check_property`] tries only briefly once it has its verdict. None if there is no such proof.
pub(crate) fn prove_safety(
    claim: (&Process, Modality, &Condition),
    options: &ProcessOptions,
) -> Result<Option<SafetyProof>, Error> {
    with_property(claim, options, |property, setting| {
        let Some((net, closure)) = find_proof(property, &setting.limits)? else { return Ok(None) };
        let names = net.names(property.program, property.origins);
        found_proof(claim, closure, &names, options).map(Some)
    })
}

/// Has what a search found checked. `names` are those of its places.
fn found_proof(
    (process, modality, condition): (&Process, Modality, &Condition),
    closure: Closure,
    names: &[String],
    options: &ProcessOptions,
) -> Result<SafetyProof, Error> {
    let (process, condition) = (process.clone(), condition.0.clone());
    let asked = SafetyClaim { process, modality, condition, is_serial: options.serial };
    CheckedSafety::found(asked, closure, names, &options.limits).map(SafetyProof::of)
}

fn with_property<T: Send>(
    (process, modality, condition): (&Process, Modality, &Condition),
    options: &ProcessOptions,
    search: impl FnOnce(&Property, &Setting) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    on_deep_stack(|| {
        let (mut prepared, counted) = with_counted_names(process, &condition.0, &options.limits)?;
        prepared.program.is_serial = options.serial;
        let (program, [with_reader, plain], origins) =
            (&prepared.program, prepared.roots, &prepared.origins);
        let (counted, predicate) = (&counted, &condition.0);
        let property =
            Property { program, with_reader, plain, counted, origins, modality, predicate };
        search(&property, &prepared.setting(options))
    })?
}
