//! Bisimulations as text, which `--proof` saves and `check` verifies. `docs/evidence.md` has the format.

use std::collections::HashSet;
use std::io;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Question;
use crate::api::{Error, ErrorKind};
use crate::process::evidence::{Game, StatePair, confirm_relation};
use crate::process::explore::Space;
use crate::syntax::{Source, Span};
use crate::term::Limits;

const HEADER: &str = "atccs-bisimulation";
const GAMES: [(&str, Game); 4] = [
    ("strong", Game::Strong),
    ("weak", Game::Weak),
    ("async", Game::Async),
    ("async-as-printed", Game::AsPrinted),
];

/// A claim, and a relation between states that are known by their text.
pub(crate) struct Bisimulation {
    claim: String,
    game: Game,
    states: IndexSet<String>,
    pairs: Vec<[usize; 2]>,
}

impl Bisimulation {
    pub(super) fn new(
        question: &Question,
        game: Game,
        space: &Space,
        pairs: &[StatePair],
    ) -> Bisimulation {
        let (mut states, mut numbers) = (IndexSet::new(), FxHashMap::default());
        let mut number = |state| {
            *numbers
                .entry(state)
                .or_insert_with(|| states.insert_full(words(&space.semantics.show(state))).0)
        };
        let pairs = pairs.iter().map(|pair| pair.map(&mut number)).collect();
        Bisimulation { claim: question.text.clone(), game, states, pairs }
    }

    /// The related states.
    pub fn pairs(&self) -> impl Iterator<Item = [&str; 2]> {
        self.pairs.iter().map(|pair| pair.map(|state| &self.states[state][..]))
    }

    pub fn write_to(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let (kind, _) = GAMES.iter().find(|(_, game)| *game == self.game).unwrap_or(&GAMES[0]);
        writeln!(out, "{HEADER} 1\n{}relation {kind}", self.claim)?;
        self.states
            .iter()
            .enumerate()
            .try_for_each(|(number, state)| writeln!(out, "state {number} {state}"))?;
        self.pairs.iter().try_for_each(|[left, right]| writeln!(out, "pair {left} {right}"))?;
        writeln!(out, "end")
    }

    /// Whether `source` says that it is a bisimulation.
    pub fn is_saved_in(source: &Source) -> bool {
        lines(source).next().is_some_and(|(_, line)| line.starts_with(HEADER))
    }

    /// Verifies a saved bisimulation, and returns its claim: the left side, the relation and the right side.
    ///
    /// The file is only a guide. The states are computed afresh from the claim, and every step of
    /// every pair that is reached must be answered within the relation. Call it on a deep stack.
    pub fn check(source: &Source, limits: &Limits) -> Result<(String, String, String), Error> {
        let invalid = |why: &str| Error::new(ErrorKind::Invalid, why);
        let saved = Bisimulation::read(source)?;
        let question =
            Question::read(&source.with_text(&saved.claim), limits).map_err(Error::into_invalid)?;
        // A weak bisimulation is an asynchronous one, under either definition.
        if question.game() != Some(saved.game)
            && !(saved.game == Game::Weak
                && matches!(question.game(), Some(Game::Async | Game::AsPrinted)))
        {
            return Err(invalid("a relation of this kind does not prove the claim"));
        }
        let listed: HashSet<[usize; 2]> = saved.pairs.iter().copied().collect();
        let (mut used, mut numbers) = (HashSet::new(), FxHashMap::default());
        let (mut space, root) = question.space()?;
        let closed = confirm_relation(&mut space, saved.game, root, |space, pair| {
            let [left, right] = pair.map(|state| {
                *numbers.entry(state).or_insert_with(|| {
                    saved.states.get_index_of(&words(&space.semantics.show(state)))
                })
            });
            let found =
                left.zip(right).map(<[usize; 2]>::from).filter(|pair| listed.contains(pair));
            used.extend(found);
            found.is_some()
        })?;
        match closed {
            None => {
                Err(invalid("the relation is not a bisimulation that relates the two processes"))
            }
            Some(_) if used.len() < listed.len() => {
                Err(invalid("the relation lists a pair that the check never reaches"))
            }
            Some(_) => {
                let [left, right] = question.sides.clone();
                Ok((
                    left,
                    format!(
                        "{}{}",
                        question.comparison,
                        if question.literal { " literal" } else { "" }
                    ),
                    right,
                ))
            }
        }
    }

    fn read(source: &Source) -> Result<Bisimulation, Error> {
        let end = source.text().trim_end().len();
        let fault = |kind, start, what: &str| {
            Error::located(
                kind,
                source.error(Span { start, end: start }, format!("expected {what}")),
            )
        };
        let mut lines = lines(source);
        let (start, header) = lines.next().unwrap_or_default();
        if header != format!("{HEADER} 1") {
            return Err(fault(
                ErrorKind::Input,
                start,
                "format version 1; a later one needs a later release",
            ));
        }
        let game_of = |line: &str| {
            GAMES
                .iter()
                .find(|(kind, _)| line.strip_prefix("relation ") == Some(kind))
                .map(|&(_, game)| game)
        };
        let found = lines.find_map(|(offset, line)| Some((offset, game_of(&line)?)));
        let (claim_end, game) = found
            .ok_or_else(|| fault(ErrorKind::Invalid, end, "a line such as `relation weak`"))?;
        // The header becomes a comment, so that errors in the claim keep their line numbers.
        let claim = format!("{}#{}", &source.text()[..start], &source.text()[start..claim_end]);
        let mut saved = Bisimulation { claim, game, states: IndexSet::new(), pairs: Vec::new() };
        while let Some((offset, line)) = lines.next() {
            let known = |number: &str| {
                number.parse().ok().filter(|&state: &usize| state < saved.states.len())
            };
            match line.splitn(3, ' ').collect::<Vec<_>>()[..] {
                ["state", number, text]
                    if number == saved.states.len().to_string() && !saved.states.contains(text) =>
                {
                    _ = saved.states.insert(text.to_owned())
                }
                ["pair", left, right]
                    if let (Some(left), Some(right)) = (known(left), known(right)) =>
                {
                    saved.pairs.push([left, right])
                }
                ["end"] if lines.next().is_none() => return Ok(saved),
                _ => {
                    return Err(fault(
                        ErrorKind::Invalid,
                        offset,
                        "the next `state`, a `pair` of states, or a final `end`",
                    ));
                }
            }
        }
        Err(fault(ErrorKind::Invalid, end, "a final `end`"))
    }
}

/// `text` with one space between words.
fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The lines that are not blank, without comments, each with its offset.
fn lines(source: &Source) -> impl Iterator<Item = (usize, String)> {
    let lines = source
        .text()
        .split_inclusive('\n')
        .scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), line)));
    let uncommented = |line: &str| {
        words(line.split('#').next().and_then(|line| line.split("//").next()).unwrap_or(line))
    };
    lines
        .map(move |(offset, line)| (offset, uncommented(line)))
        .filter(|(_, line)| !line.is_empty())
}
