//! The text of a bisimulation, which `--proof` saves. `docs/evidence.md` has the format.

use std::io;

use indexmap::IndexSet;

use crate::api::{Error, ErrorKind};
use crate::process::evidence::Game;
use crate::syntax::{Source, Span};

const HEADER: &str = "atccs-bisimulation";
const GAMES: [(&str, Game); 4] = [
    ("strong", Game::Strong),
    ("weak", Game::Weak),
    ("async", Game::Async),
    ("async-as-printed", Game::AsPrinted),
];

/// A relation between states that are known by their text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Listing {
    pub game: Game,
    pub states: Vec<String>,
    pub pairs: Vec<[usize; 2]>,
}

impl Listing {
    /// Whether `source` says that it is a bisimulation.
    pub fn is_saved_in(source: &Source) -> bool {
        lines(source).next().is_some_and(|(_, line)| line.starts_with(HEADER))
    }

    pub fn write_to(&self, claim: &str, out: &mut dyn io::Write) -> io::Result<()> {
        let entry = GAMES.iter().find(|(_, game)| *game == self.game);
        let (kind, _) = entry.expect("the table has every game");
        writeln!(out, "{HEADER} 1\n{claim}relation {kind}")?;
        for (number, state) in self.states.iter().enumerate() {
            writeln!(out, "state {number} {state}")?;
        }
        self.pairs.iter().try_for_each(|[left, right]| writeln!(out, "pair {left} {right}"))?;
        writeln!(out, "end")
    }

    /// A file's claim, and its relation. Nothing is checked but the syntax of the relation.
    pub fn read(source: &Source) -> Result<(SavedClaim, Listing), Error> {
        let (text, mut lines) = (source.text(), lines(source));
        let end = text.trim_end().len();
        let expected = |kind, start, what: &str| {
            let span = Span { start, end: start };
            Error::located(kind, source.error(span, format!("expected {what}")))
        };
        let (start, header) = lines.next().unwrap_or((end, String::new()));
        if header != format!("{HEADER} 1") {
            let what = "format version 1; a later one needs a later release";
            return Err(expected(ErrorKind::Input, start, what));
        }
        let found = lines.find_map(|(offset, line)| Some((offset, game_of(&line)?)));
        let (claim_end, game) = found
            .ok_or_else(|| expected(ErrorKind::Invalid, end, "a line such as `relation weak`"))?;
        let after_header = text[start..claim_end].split_once('\n').expect("a line follows it").1;
        let claim = SavedClaim {
            in_place: source.with_text(&format!("{}#{}", &text[..start], &text[start..claim_end])),
            text: after_header.to_owned(),
        };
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
                        Listing { game, states: states.into_iter().collect(), pairs },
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

/// The file of claims inside a saved bisimulation.
pub(super) struct SavedClaim {
    /// With the header as a comment, so that errors keep their line numbers.
    pub in_place: Source,
    pub text: String,
}

fn game_of(line: &str) -> Option<Game> {
    let kind = line.strip_prefix("relation ")?;
    GAMES.iter().find(|(known, _)| *known == kind).map(|&(_, game)| game)
}

/// `text` with one space between words.
pub(super) fn words(text: &str) -> String {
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
