//! Proofs of safety that have been checked.

use std::{fmt, io};

use itertools::Itertools;

use super::condition::Condition;
use super::obligation::{Obligation, SafetyClaim};
use super::options::ProcessOptions;
use super::process::Process;
use super::saved::ClaimText;
use super::saved_safety::SafetyListing;
use crate::api::{Error, ErrorKind};
use crate::laws::Unanswered;
use crate::process::evidence::{Closure, Weights};
use crate::syntax::Source;
use crate::term::{Limits, Modality, on_deep_stack};

/// A proof of `P always C`, or of `not P reaches C`, that has been checked in exact integers. It
/// holds with any number of threads, and whether transactions are serial or not.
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
    claim: SafetyClaim,
    text: ClaimText,
    listing: SafetyListing,
    invariants: Vec<Invariant>,
}

/// A weighted sum that no run takes above its value at the start. It displays as an inequality.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Invariant {
    /// Each place with its weight. A hidden name stands for its messages, arrived or not, and `[P]`
    /// for the threads that are at P.
    pub terms: Vec<(String, u64)>,
    /// The sum at the start.
    pub bound: u128,
}

impl SafetyProof {
    /// The proof that `listing` is, if it is one. `names` are what to call the net's places.
    fn confirmed(
        due: &Obligation,
        text: ClaimText,
        listing: SafetyListing,
        names: &[String],
        limits: &Limits,
    ) -> Result<SafetyProof, Error> {
        let invariant = |(weights, bound): (Weights, u128)| {
            let terms = weights.into_iter().map(|(place, weight)| (names[place].clone(), weight));
            Invariant { terms: terms.collect(), bound }
        };
        let invariants = due.confirm(&listing, limits)?.into_iter().map(invariant).collect();
        Ok(SafetyProof { claim: due.claim.clone(), text, listing, invariants })
    }

    /// Checks what a search found, just as if it had been saved. `names` are those of its places.
    pub(super) fn found(
        (process, modality, condition): (&Process, Modality, &Condition),
        closure: Closure,
        names: &[String],
        options: &ProcessOptions,
    ) -> Result<SafetyProof, Error> {
        let (process, condition, limits) = (process.clone(), condition.clone(), &options.limits);
        let asked = SafetyClaim { process, modality, condition, is_serial: options.serial };
        let (text, claim) = match asked.read_back() {
            Ok((text, read)) => (ClaimText::Confirmed(text), read),
            Err(error) => (ClaimText::lacking(error)?, asked),
        };
        let checked = Obligation::of(claim, limits).and_then(|due| {
            if due.places.len() != names.len() {
                return Err(Error::input("it is about another net"));
            }
            let listing = SafetyListing::of(&closure, &due.places);
            SafetyProof::confirmed(&due, text, listing, names, limits)
        });
        checked.map_err(|error| match error.kind() {
            ErrorKind::Invalid | ErrorKind::Input => {
                Unanswered::Internal(format!("a proof of safety failed its check: {error}")).into()
            }
            _ => error,
        })
    }

    /// Verifies the text that [`write_to`](Self::write_to) gave.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] if it does not prove its claim, and [`ErrorKind::Input`] if it is no
    /// proof of safety of a version that is known.
    pub fn check(text: &str, limits: &Limits) -> Result<SafetyProof, Error> {
        SafetyProof::read(&Source::new("<proof>", text), limits)
    }

    /// The process, with the definitions that are saved with it.
    pub fn process(&self) -> &Process {
        &self.claim.process
    }

    /// [`Modality::Always`] if it proves that, and [`Modality::Reaches`] if it refutes that.
    pub fn modality(&self) -> Modality {
        self.claim.modality
    }

    /// The condition of its claim.
    pub fn condition(&self) -> &Condition {
        &self.claim.condition
    }

    /// The linear invariants that it uses.
    pub fn invariants(&self) -> &[Invariant] {
        &self.invariants
    }

    /// How many markings it shows, beyond those, that no run can cover.
    pub fn markings(&self) -> usize {
        self.listing.closure.markings.len()
    }

    /// Writes it in the format that `atccs-norm check` reads.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidData`], with nothing written, if no text reads
    /// back as its claim.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        self.listing.write_to(self.text.get()?, &mut out)
    }

    /// The file of claims that is saved with it.
    pub(crate) fn claim_text(&self) -> io::Result<&str> {
        self.text.get()
    }

    /// Whether its claim was made with `serial`.
    pub(crate) fn is_serial(&self) -> bool {
        self.claim.is_serial
    }

    /// Whether `source` says that it is a proof of safety.
    pub(crate) fn is_saved_in(source: &Source) -> bool {
        SafetyListing::is_saved_in(source)
    }

    /// Verifies a saved proof.
    pub(crate) fn read(source: &Source, limits: &Limits) -> Result<SafetyProof, Error> {
        on_deep_stack(|| {
            let (claim, listing) = SafetyListing::read(source)?;
            let due = Obligation::of(SafetyClaim::read(&claim.in_place)?, limits)?;
            SafetyProof::confirmed(
                &due,
                ClaimText::Confirmed(claim.text),
                listing,
                &due.places,
                limits,
            )
        })?
    }
}

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(place, weight): &(String, u64)| match weight {
            1 => place.clone(),
            _ => format!("{weight}*{place}"),
        };
        f.pad(&format!("{} <= {}", self.terms.iter().map(term).join(" + "), self.bound))
    }
}
