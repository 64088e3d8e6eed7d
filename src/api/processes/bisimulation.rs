//! Bisimulations that have been checked.

use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::process::Process;
use super::question::{Question, StatedClaim};
use super::saved::{ClaimText, words};
use super::saved_bisimulation::RelationListing;
use crate::api::Error;
use crate::process::common::Explorer;
use crate::process::evidence::{Game, Joined, StatePair, confirm_relation};
use crate::process::explore::Space;
use crate::syntax::Source;
use crate::term::{Comparison, Limits, Watcher, on_deep_stack};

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
    claim: StatedClaim,
    listing: RelationListing,
}

impl Bisimulation {
    pub(super) fn new(question: &Question, listing: RelationListing) -> Bisimulation {
        Bisimulation { claim: question.claim.clone(), listing }
    }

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

    /// Whether `source` says that it is a bisimulation.
    pub(crate) fn is_saved_in(source: &Source) -> bool {
        RelationListing::is_saved_in(source)
    }

    /// Verifies a saved bisimulation, on at most so many `threads`.
    pub(crate) fn read(
        source: &Source,
        limits: &Limits,
        threads: Option<usize>,
    ) -> Result<Bisimulation, Error> {
        on_deep_stack(|| {
            let (saved, listing) = RelationListing::read(source)?;
            let mut question =
                Question::read(&saved.in_place, limits).map_err(Error::into_invalid)?;
            confirm(&question, &listing, threads)?;
            question.claim.text = ClaimText::Confirmed(saved.text);
            Ok(Bisimulation { claim: question.claim, listing })
        })?
    }
}

/// The listing is only a guide. The states are computed afresh from the claim, and every step of
/// every pair that is reached must be answered within the relation.
fn confirm(
    question: &Question,
    listing: &RelationListing,
    threads: Option<usize>,
) -> Result<(), Error> {
    // A weak bisimulation is an asynchronous one, under either definition.
    let is_finer = listing.game == Game::Weak
        && matches!(question.game(), Some(Game::Async | Game::AsPrinted));
    if question.game() != Some(listing.game) && !is_finer {
        return Err(Error::invalid("a relation of this kind does not prove the claim"));
    }
    if listing.cancels && question.explorer() == Explorer::Literal {
        return Err(Error::invalid("the literal steps have no bisimulations up to outputs"));
    }
    let by_text: FxHashMap<&str, usize> =
        listing.states.iter().map(String::as_str).zip(0..).collect();
    let listed: FxHashSet<[usize; 2]> = listing.pairs.iter().copied().collect();
    let (mut used, mut numbers) = (FxHashSet::default(), FxHashMap::default());
    let (mut space, root) = match &listing.classes {
        Some(classes) => quotient(question, classes, listing.game, threads)?,
        None => question.space()?,
    };
    let closed =
        confirm_relation(&mut space, (listing.game, listing.cancels), root, |space, pair| {
            let [left, right] = pair.map(|state| {
                let look_up = || by_text.get(&words(&space.semantics.show(state))[..]).copied();
                *numbers.entry(state).or_insert_with(look_up)
            });
            let found =
                left.zip(right).map(<[usize; 2]>::from).filter(|pair| listed.contains(pair));
            used.extend(found);
            found.is_some()
        })?;
    if closed.is_none() {
        Err(Error::invalid("the relation is not a bisimulation that relates the two processes"))
    } else if used.len() < listed.len() {
        Err(Error::invalid("the relation lists a pair that the check never reaches"))
    } else {
        Ok(())
    }
}

/// The system of the listed classes. Each side is explored only as far as its list goes.
fn quotient<'q>(
    question: &'q Question,
    classes: &[Vec<u32>; 2],
    game: Game,
    threads: Option<usize>,
) -> Result<(Space<'q>, StatePair), Error> {
    let setting = question.setting(threads);
    let explored = |side: usize| {
        let listed = classes[side].len();
        let explored =
            setting.with_max_states(listed as u64).explore(question.prepared.roots[side])?;
        Watcher::poll()?;
        match &explored.extent.truncated {
            Some(limit) if limit.value != listed as u64 => Err(limit.clone().into()),
            None if explored.extent.states == listed => Ok(explored),
            _ => Err(Error::invalid(
                "the classes are not those of as many states as the processes have",
            )),
        }
    };
    let joined = Joined::new([explored(0)?, explored(1)?]);
    let quotient = joined.quotient(&classes.concat(), game != Game::Strong, &setting)?;
    quotient.ok_or_else(|| Error::invalid("the states of some class are not bisimilar"))
}
