//! Proofs of safety that have been checked.

use std::io;

use super::condition::Condition;
use crate::api::{Error, Process};
use crate::process::coverability::NetSemantics;
use crate::saved::{CheckedSafety, Invariant};
use crate::syntax::Source;
use crate::term::{Limits, Modality, on_deep_stack};

/// A proof of `P always C`, or of `not P reaches C`, that has been checked in exact integers. It
/// holds with any number of threads and, unless it has
/// [`serial_invariants`](Self::serial_invariants), whether transactions are serial or not.
///
/// ```
/// use atccs_norm::{Grounds, Limits, Modality, ProcessOptions, SafetyProof, check_property};
///
/// let lock = r"(*go.atom(rd free.wt busy.end).busy.'free) \ {free=1, busy}".parse()?;
/// let (alone, options) = ("busy <= 1".parse()?, ProcessOptions::default());
/// let verdict = check_property(&lock, Modality::Always, &alone, &options)?;
/// let Grounds::Proof(found) = verdict.grounds else { panic!() };
/// assert_eq!(found.invariants()[0].to_string(), "free + busy <= 1");
/// let mut file = Vec::new();
/// found.write_to(&mut file)?;
/// let saved = SafetyProof::check(str::from_utf8(&file)?, &Limits::default())?;
/// assert_eq!((saved.process(), saved.condition()), (&lock, &alone));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SafetyProof {
    checked: CheckedSafety,
    condition: Condition,
}

impl SafetyProof {
    pub(super) fn of(checked: CheckedSafety) -> SafetyProof {
        SafetyProof { condition: Condition(checked.claim.condition.clone()), checked }
    }

    /// Verifies the text that [`write_to`](Self::write_to) gave.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if it does not prove its claim, and [`ErrorKind::Input`](crate::ErrorKind::Input)
    /// if it is no
    /// proof of safety of a version that is known.
    pub fn check(text: &str, limits: &Limits) -> Result<SafetyProof, Error> {
        SafetyProof::read(&Source::new("<proof>", text), limits)
    }

    /// The process, with the definitions that are saved with it.
    pub fn process(&self) -> &Process {
        &self.checked.claim.process
    }

    /// [`Modality::Always`] if it proves that, and [`Modality::Reaches`] if it refutes that.
    pub fn modality(&self) -> Modality {
        self.checked.claim.modality
    }

    /// The condition of its claim.
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// The linear invariants that it uses, if it holds whether transactions are serial or not.
    pub fn invariants(&self) -> &[Invariant] {
        &self.checked.invariants
    }

    /// If it holds only for serial transactions: the equations and inequalities that it uses. There a
    /// name stands for the messages that have arrived, and a variable for its value.
    pub fn serial_invariants(&self) -> Option<&[String]> {
        let CheckedSafety { listing, serial_invariants, .. } = &self.checked;
        (listing.semantics == NetSemantics::Serial).then_some(serial_invariants)
    }

    /// The text of each invariant, of either kind.
    pub(crate) fn invariant_lines(&self) -> Vec<String> {
        let lines = self.invariants().iter().map(Invariant::to_string);
        lines.chain(self.checked.serial_invariants.iter().cloned()).collect()
    }

    /// How many markings it shows, beyond those, that no run can cover. In a proof for serial
    /// transactions, each may have upper bounds too.
    pub fn markings(&self) -> usize {
        self.checked.listing.closure.boxes.len()
    }

    /// Writes it in the format that `atccs-norm check` reads.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidData`], with nothing written, if no text reads
    /// back as its claim.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        self.checked.listing.write_to(self.checked.text.get()?, &mut out)
    }

    /// The file of claims that is saved with it.
    pub(crate) fn claim_text(&self) -> io::Result<&str> {
        self.checked.text.get()
    }

    /// Whether its claim was made with `serial`.
    pub(crate) fn is_serial(&self) -> bool {
        self.checked.claim.is_serial
    }

    /// Verifies a saved proof.
    pub(crate) fn read(source: &Source, limits: &Limits) -> Result<SafetyProof, Error> {
        on_deep_stack(|| CheckedSafety::read(source, limits))?.map(SafetyProof::of)
    }
}
