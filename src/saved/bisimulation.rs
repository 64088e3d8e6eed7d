//! What a bisimulation must show, and whether a saved one does.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bisimulation_format::RelationListing;
use super::format::{ClaimText, words};
use crate::error::Error;
use crate::process::common::Explorer;
use crate::process::evidence::{Game, Joined, StatePair, confirm_relation};
use crate::process::explore::Space;
use crate::process::question::Question;
use crate::syntax::{Expanded, ReadClaim, Source, Written, check_printable, only_claim};
use crate::term::{Comparison, Limit, Limits, Process, Watcher, name_length};

/// A claim about two processes. Use it on a deep stack.
///
/// If its text reads back as the same terms, it is decided as read from there. So the order of
/// states is the same when a saved bisimulation is checked, whatever else was in the files that it
/// came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StatedClaim {
    pub text: ClaimText,
    pub sides: [Process; 2],
    pub comparison: Comparison,
    pub literal: bool,
    /// Each definition that has another name in that text, with its own.
    renamed: Vec<(String, String)>,
}

impl StatedClaim {
    pub fn new(
        (left, comparison, right): (&Process, Comparison, &Process),
        literal: bool,
        limits: &Limits,
    ) -> Result<StatedClaim, Error> {
        let (program, roots) = left.join(right);
        check_printable(&program, &roots, limits)?;
        let written = Written::new(program.clone(), roots);
        StatedClaim::read_back(&written, comparison, literal).or_else(|error| {
            let sides = roots.map(|root| Process::from_program(program.clone(), root));
            let text = ClaimText::lacking(error)?;
            Ok(StatedClaim { text, sides, comparison, literal, renamed: Vec::new() })
        })
    }

    pub fn question(&self, limits: &Limits) -> Result<Question, Limit> {
        Question::new(&self.sides, self.comparison, self.literal, limits)
    }

    fn read(source: &Source) -> Result<StatedClaim, Error> {
        let Some(ReadClaim {
            claim: Expanded::Processes(left, comparison, right),
            program,
            negated: false,
            literal,
            ..
        }) = only_claim(source)?
        else {
            return Err(Error::input(
                "expected exactly one assertion, that two processes are equivalent",
            ));
        };
        let program = Arc::new(program);
        let sides = [left, right].map(|root| Process::from_program(program.clone(), root));
        let text = ClaimText::Confirmed(source.text().to_owned());
        Ok(StatedClaim { text, sides, comparison, literal, renamed: Vec::new() })
    }

    /// The claim about the `written` sides as it is read from its text, if that is the same claim.
    fn read_back(
        written: &Written<2>,
        comparison: Comparison,
        literal: bool,
    ) -> Result<StatedClaim, Error> {
        let ([left, right], manner) = (&written.texts, if literal { " literal" } else { "" });
        let text = written.file(&format!("{left} {comparison} {right}{manner}"));
        let read = StatedClaim::read(&Source::new("<claim>", &text))?;
        if (read.comparison, read.literal) != (comparison, literal) {
            return Err(Error::input("it would read back as another claim"));
        }
        Ok(StatedClaim {
            renamed: written.confirm(read.sides.each_ref()).map_err(Error::input)?,
            ..read
        })
    }

    /// Turns the text of a state into what a report shows, in which `Phil_3` is `Phil(3)` again.
    pub fn speller(&self) -> impl Fn(&str) -> String {
        // No two have the same word before their arguments.
        let by_word = self.renamed.iter().map(|names| (&names.0[..name_length(&names.0)], names));
        let by_word: FxHashMap<&str, &(String, String)> = by_word.collect();
        move |mut text| {
            let mut spelled = String::new();
            while let Some(first) = text.chars().next() {
                let word = &text[..name_length(text).max(first.len_utf8())];
                let (found, own) = match by_word.get(word) {
                    Some((call, own)) if text.starts_with(call) => (&call[..], &own[..]),
                    _ => (word, word),
                };
                spelled.push_str(own);
                text = &text[found.len()..];
            }
            spelled
        }
    }

    /// Whether `name` is that of a definition, in its text or where it came from.
    pub fn defines(&self, name: &str) -> bool {
        self.sides[0].program.defines_process(name) || self.renamed.iter().any(|it| it.1 == name)
    }
}

/// Verifies a saved bisimulation, on at most so many `threads`. Call it on a deep stack.
pub fn check_bisimulation(
    source: &Source,
    limits: &Limits,
    threads: Option<usize>,
) -> Result<(StatedClaim, RelationListing), Error> {
    let (saved, listing) = RelationListing::read(source)?;
    let claim = StatedClaim::read(&saved.in_place).map_err(Error::into_invalid)?;
    confirm(&claim.question(limits)?, &listing, threads)?;
    Ok((StatedClaim { text: ClaimText::Confirmed(saved.text), ..claim }, listing))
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
