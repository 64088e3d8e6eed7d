//! The text of a proof of safety, which `--proof` saves. `docs/certificates.md` has the format.

use std::io;

use indexmap::IndexSet;
use itertools::Itertools;

use super::format::{SavedClaim, expected_at, has_header, lines};
use crate::error::{Error, ErrorKind};
use crate::process::common::Tokens;
use crate::process::evidence::Closure;
use crate::syntax::Source;

const HEADER: &str = "atccs-safety";

/// Invariants and markings, over places that are known by their text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SafetyListing {
    pub places: Vec<String>,
    /// Its places are positions in that list.
    pub closure: Closure,
}

impl SafetyListing {
    /// `closure`, which is about a net with these `places`.
    pub fn of(closure: &Closure, places: &[String]) -> SafetyListing {
        let used = closure.invariants.iter().chain(&closure.markings).flatten();
        let used = used.map(|&(place, _)| place).sorted().dedup().collect_vec();
        SafetyListing {
            closure: closure.renumbered(|place| used.partition_point(|&other| other < place)),
            places: used.iter().map(|&place| places[place].clone()).collect(),
        }
    }

    pub fn is_saved_in(source: &Source) -> bool {
        has_header(source, HEADER)
    }

    pub fn write_to(&self, claim: &str, out: &mut dyn io::Write) -> io::Result<()> {
        writeln!(out, "{HEADER} 1\n{claim}closure")?;
        for (number, place) in self.places.iter().enumerate() {
            writeln!(out, "place {number} {place}")?;
        }
        let Closure { invariants, markings } = &self.closure;
        for (word, vectors) in [("invariant", invariants), ("marking", markings)] {
            for vector in vectors {
                let mut entries = vector.iter().map(|(place, number)| format!("{place}:{number}"));
                writeln!(out, "{word} {}", entries.join(" "))?;
            }
        }
        writeln!(out, "end")
    }

    /// A file's claim, and its listing. Nothing is checked but the syntax of the listing.
    pub fn read(source: &Source) -> Result<(SavedClaim, SafetyListing), Error> {
        let (end, mut lines) = (source.text().trim_end().len(), lines(source));
        let expected = |kind, start, what: &str| expected_at(source, kind, start, what);
        let (start, header) = lines.next().unwrap_or((end, String::new()));
        if header != format!("{HEADER} 1") {
            let what = format!("`{HEADER} 1`; a later version needs a later release");
            return Err(expected(ErrorKind::Input, start, &what));
        }
        let found = lines.find(|(_, line)| line == "closure");
        let (claim_end, _) =
            found.ok_or_else(|| expected(ErrorKind::Invalid, end, "the line `closure`"))?;
        let (mut places, mut closure) = (IndexSet::new(), Closure::default());
        while let Some((offset, line)) = lines.next() {
            match line.split_once(' ').unwrap_or((&line, "")) {
                ("place", rest)
                    if let Some(text) = rest.strip_prefix(&format!("{} ", places.len()))
                        && !places.contains(text) =>
                {
                    places.insert(text.to_owned());
                }
                ("invariant", rest) if let Some(weights) = vector(rest, places.len()) => {
                    closure.invariants.push(weights)
                }
                ("marking", rest) if let Some(counts) = vector(rest, places.len()) => {
                    closure.markings.push(counts)
                }
                ("end", "") if lines.next().is_none() => {
                    let listing = SafetyListing { places: places.into_iter().collect(), closure };
                    return Ok((SavedClaim::between(source, start, claim_end), listing));
                }
                _ => {
                    let what = "the next `place`, an `invariant`, a `marking`, or a final `end`";
                    return Err(expected(ErrorKind::Invalid, offset, what));
                }
            }
        }
        Err(expected(ErrorKind::Invalid, end, "a final `end`"))
    }
}

/// Entries such as `0:1 3:2`, for rising places among so many.
fn vector(text: &str, places: usize) -> Option<Tokens> {
    let entry = |entry: &str| {
        let (place, number) = entry.split_once(':')?;
        Some((place.parse().ok().filter(|&place| place < places)?, number.parse().ok()?))
    };
    let entries: Tokens = text.split(' ').map(entry).collect::<Option<_>>()?;
    entries.is_sorted_by(|a, b| a.0 < b.0).then_some(entries)
}
