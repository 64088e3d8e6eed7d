//! Bisimulations that have been checked.

use std::io;

use crate::api::{Error, Process};
use crate::saved::{RelationListing, StatedClaim, check_bisimulation};
use crate::syntax::Source;
use crate::term::{Comparison, Limits, on_deep_stack};

/// A claim that two processes are bisimilar, and a relation that has been checked to prove it.
///
/// ```
/// use atccs_norm::{Bisimulation, Compared, Equivalence, Limits, ProcessOptions, compare};
///
/// let (left, right, options) = ("a.'a".parse()?, "0".parse()?, ProcessOptions::default());
/// let compared = compare(&left, Equivalence::Async.into(), &right, &options)?;
/// let Compared::Bisimilar(found) = compared else { panic!() };
/// let mut file = Vec::new();
/// found.write_to(&mut file)?;
/// let saved = Bisimulation::check(str::from_utf8(&file)?, &Limits::default())?;
/// assert_eq!((saved.left(), saved.right()), (&left, &right));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bisimulation {
    pub(super) claim: StatedClaim,
    pub(super) listing: RelationListing,
}

impl Bisimulation {
    /// Verifies the text that [`write_to`](Self::write_to) gave.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if it does not prove its claim, and
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) if it is no bisimulation of a version that is
    /// known.
    pub fn check(text: &str, limits: &Limits) -> Result<Bisimulation, Error> {
        Bisimulation::read(&Source::new("<bisimulation>", text), limits, None)
    }

    /// The left process, with the definitions that are saved with it.
    pub fn left(&self) -> &Process {
        &self.claim.sides[0]
    }

    /// The right process, likewise.
    pub fn right(&self) -> &Process {
        &self.claim.sides[1]
    }

    /// What it proves of them.
    pub fn comparison(&self) -> Comparison {
        self.claim.comparison
    }

    /// Whether the claim is about the paper's rules exactly as printed.
    pub fn is_literal(&self) -> bool {
        self.claim.literal
    }

    /// How many classes it sorts the states of the two processes into, if it does. Each state in
    /// the [`pairs`](Self::pairs) then stands for its class.
    pub fn classes(&self) -> Option<usize> {
        let last = self.listing.classes.as_ref()?.iter().flatten().max()?;
        Some(*last as usize + 1)
    }

    /// Whether each of the [`pairs`](Self::pairs) also stands for the same with any outputs in
    /// parallel on both sides.
    pub fn is_up_to_outputs(&self) -> bool {
        self.listing.cancels
    }

    /// The related states. Every state is also related to itself.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = [String; 2]> {
        let spelled = self.claim.speller();
        let text = move |state: usize| spelled(&self.listing.states[state]);
        self.listing.pairs.iter().map(move |pair| pair.map(&text))
    }

    /// Writes it in the format that `atccs-norm check` reads.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidData`], with nothing written, if no text reads
    /// back as its claim.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        self.listing.write_to(self.claim.text.get()?, &mut out)
    }

    /// The file of claims that is saved with it.
    pub(crate) fn claim_text(&self) -> io::Result<&str> {
        self.claim.text.get()
    }

    /// Verifies a saved bisimulation, on at most so many `threads`.
    pub(crate) fn read(
        source: &Source,
        limits: &Limits,
        threads: Option<usize>,
    ) -> Result<Bisimulation, Error> {
        let (claim, listing) = on_deep_stack(|| check_bisimulation(source, limits, threads))??;
        Ok(Bisimulation { claim, listing })
    }
}
