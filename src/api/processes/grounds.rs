//! The verdict on a property, and what it rests on.

use super::runs::CountedRun;
use super::safety::SafetyProof;
use crate::syntax::AsWritten;
use crate::term::Modality;

/// The answer of [`check_property`](crate::check_property) or
/// [`check_response`](crate::check_response). It displays as the command line prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PropertyVerdict {
    /// Whether the process has the property.
    pub holds: bool,
    /// Why.
    pub grounds: Grounds,
    pub(crate) modality: Modality,
    /// If the claim has `whenever`.
    pub(crate) triggered: Option<Triggered>,
    pub(crate) written: AsWritten,
}

/// Where the condition after `whenever` is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Triggered {
    Somewhere,
    Nowhere,
}

/// What a [`PropertyVerdict`] rests on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grounds {
    /// A run that the plain rules have replayed. It refutes `always`, proves `reaches`, or leads
    /// to the point of no return that refutes `always reaches`. Or it ends in a fair
    /// [`cycle`](CountedRun::cycle), and refutes a claim with `eventually`.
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
