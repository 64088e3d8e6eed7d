//! The text of a bisimulation, which `--proof` saves. `docs/certificates.md` has the format.

use std::io;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::format::{SavedClaim, expected_at, has_header, lines, words};
use crate::error::{Error, ErrorKind};
use crate::process::evidence::{Game, StatePair};
use crate::process::explore::Space;
use crate::syntax::Source;

const HEADER: &str = "atccs-bisimulation";
const GAMES: [(&str, Game); 4] = [
    ("strong", Game::Strong),
    ("weak", Game::Weak),
    ("async", Game::Async),
    ("async-as-printed", Game::AsPrinted),
];

const SIDES: [&str; 2] = ["left", "right"];
const CLASSES_PER_LINE: usize = 20;

/// A relation between states that are known by their text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RelationListing {
    pub game: Game,
    /// Whether it is a bisimulation only up to pending outputs.
    pub cancels: bool,
    /// The class of each state of each side, if it relates classes. Neither list is empty.
    pub classes: Option<[Vec<u32>; 2]>,
    pub states: Vec<String>,
    pub pairs: Vec<[usize; 2]>,
}

impl RelationListing {
    pub fn of_pairs(game: Game, space: &Space, pairs: &[StatePair]) -> RelationListing {
        let (mut states, mut numbers) = (IndexSet::new(), FxHashMap::default());
        let mut number = |state| {
            let add = || states.insert_full(words(&space.semantics.show(state))).0;
            *numbers.entry(state).or_insert_with(add)
        };
        let pairs = pairs.iter().map(|pair| pair.map(&mut number)).collect();
        RelationListing {
            game,
            cancels: false,
            classes: None,
            states: states.into_iter().collect(),
            pairs,
        }
    }

    /// Whether `source` says that it is a bisimulation.
    pub fn is_saved_in(source: &Source) -> bool {
        has_header(source, HEADER)
    }

    pub fn write_to(&self, claim: &str, out: &mut dyn io::Write) -> io::Result<()> {
        let entry = GAMES.iter().find(|(_, game)| *game == self.game);
        let (kind, _) = entry.expect("the table has every game");
        // What the first version can say, earlier releases can check.
        let version = if self.cancels || self.classes.is_some() { 2 } else { 1 };
        writeln!(out, "{HEADER} {version}\n{claim}relation {kind}")?;
        if self.cancels {
            writeln!(out, "up-to outputs")?;
        }
        for (side, classes) in SIDES.iter().zip(self.classes.iter().flatten()) {
            for line in classes.chunks(CLASSES_PER_LINE) {
                writeln!(out, "{side} {}", line.iter().format(" "))?;
            }
        }
        for (number, state) in self.states.iter().enumerate() {
            writeln!(out, "state {number} {state}")?;
        }
        self.pairs.iter().try_for_each(|[left, right]| writeln!(out, "pair {left} {right}"))?;
        writeln!(out, "end")
    }

    /// A file's claim, and its relation. Nothing is checked but the syntax of the relation.
    pub fn read(source: &Source) -> Result<(SavedClaim, RelationListing), Error> {
        let (end, mut lines) = (source.text().trim_end().len(), lines(source).peekable());
        let expected = |kind, start, what: &str| expected_at(source, kind, start, what);
        let (start, header) = lines.next().unwrap_or((end, String::new()));
        let is_second = header == format!("{HEADER} 2");
        if !is_second && header != format!("{HEADER} 1") {
            let what = "format version 1 or 2; a later one needs a later release";
            return Err(expected(ErrorKind::Input, start, what));
        }
        let found = lines.find_map(|(offset, line)| Some((offset, game_of(&line)?)));
        let (claim_end, game) = found
            .ok_or_else(|| expected(ErrorKind::Invalid, end, "a line such as `relation weak`"))?;
        let claim = SavedClaim::between(source, start, claim_end);
        let cancels = lines.next_if(|(_, line)| is_second && line == "up-to outputs").is_some();
        let mut classes = [Vec::new(), Vec::new()];
        for (side, classes) in SIDES.iter().zip(&mut classes).filter(|_| is_second && !cancels) {
            while let Some((offset, line)) =
                lines.next_if(|(_, line)| line.split(' ').next() == Some(side))
            {
                for number in line.split(' ').skip(1) {
                    let malformed = |_| expected(ErrorKind::Invalid, offset, "numbers of classes");
                    classes.push(number.parse().map_err(malformed)?);
                }
            }
        }
        if classes[0].is_empty() != classes[1].is_empty() {
            let offset = lines.peek().map_or(end, |&(offset, _)| offset);
            return Err(expected(
                ErrorKind::Invalid,
                offset,
                "`left` lines, and then `right` lines",
            ));
        }
        let classes = (!classes[0].is_empty()).then_some(classes);
        let (mut states, mut pairs) = (IndexSet::new(), Vec::new());
        while let Some((offset, line)) = lines.next() {
            let known =
                |number: &str| number.parse().ok().filter(|&state: &usize| state < states.len());
            match line.splitn(3, ' ').collect::<Vec<_>>()[..] {
                ["state", number, text]
                    if number == states.len().to_string() && !states.contains(text) =>
                {
                    states.insert(text.to_owned());
                }
                ["pair", left, right]
                    if let (Some(left), Some(right)) = (known(left), known(right)) =>
                {
                    pairs.push([left, right]);
                }
                ["end"] if lines.next().is_none() => {
                    return Ok((
                        claim,
                        RelationListing {
                            game,
                            cancels,
                            classes,
                            states: states.into_iter().collect(),
                            pairs,
                        },
                    ));
                }
                _ => {
                    let what = "the next `state`, a `pair` of states, or a final `end`";
                    return Err(expected(ErrorKind::Invalid, offset, what));
                }
            }
        }
        Err(expected(ErrorKind::Invalid, end, "a final `end`"))
    }
}

fn game_of(line: &str) -> Option<Game> {
    let kind = line.strip_prefix("relation ")?;
    GAMES.iter().find(|(known, _)| *known == kind).map(|&(_, game)| game)
}
