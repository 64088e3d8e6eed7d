//! What the counts of a process always are, or can come to be.

use super::condition::Condition;
use super::counted_run::CountedRun;
use super::options::ProcessOptions;
use super::process::Process;
use super::safety::SafetyProof;
use super::watched::watched;
use crate::api::{Error, ErrorKind};
use crate::process::property::{Inquiry, Settled, UNCONFIRMED, decide};
use crate::term::{Modality, on_deep_stack};

/// The answer of [`check_property`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PropertyVerdict {
    /// Whether the process has the property.
    pub holds: bool,
    /// Why.
    pub grounds: Grounds,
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
/// [`ErrorKind::Input`] if the condition counts a name that is not hidden there, and
/// [`ErrorKind::Limit`] if a limit is reached, so that the answer is unknown.
pub fn check_property(
    process: &Process,
    modality: Modality,
    condition: &Condition,
    options: &ProcessOptions,
) -> Result<PropertyVerdict, Error> {
    on_deep_stack(|| {
        let (mut prepared, watch) = watched(process, condition, &options.limits)?;
        prepared.program.is_serial = options.serial;
        let (program, [guarded, plain], origins) =
            (&prepared.program, prepared.roots, &prepared.origins);
        let (watch, predicate) = (&watch, &condition.0);
        let inquiry = Inquiry { program, guarded, plain, watch, origins, modality, predicate };
        let grounds = match decide(&prepared.setting(options), &inquiry) {
            Ok(Settled::Run(run)) => Grounds::Run(CountedRun::of(run, &program.terms.names)),
            Ok(Settled::Exhausted(states)) => Grounds::Explored { states },
            Ok(Settled::Closed(net, closure)) => {
                let (claim, names) = ((process, modality, condition), net.names(program, origins));
                Grounds::Proof(SafetyProof::found(claim, closure, &names, options)?.into())
            }
            Err(limit) if limit == UNCONFIRMED => {
                return Err(Error::new(ErrorKind::Internal, limit));
            }
            Err(limit) => return Err(limit.into()),
        };
        let holds = matches!(grounds, Grounds::Run(_)) == (modality == Modality::Reaches);
        Ok(PropertyVerdict { holds, grounds })
    })?
}
