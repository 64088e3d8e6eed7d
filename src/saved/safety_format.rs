//! The text of a proof of safety, which `--proof` saves. `docs/certificates.md` has the format.

use std::io;

use indexmap::IndexSet;
use itertools::Itertools;

use super::format::{SavedClaim, expected_at, has_header, lines};
use crate::error::{Error, ErrorKind};
use crate::process::common::PlaceId;
use crate::process::coverability::{Bounds, CoverabilityNet, NetSemantics};
use crate::process::evidence::{Closure, may_add};
use crate::syntax::Source;

const HEADER: &str = "atccs-safety";

/// Invariants and markings, over places that are known by their text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SafetyListing {
    /// 1, if that version of the format has all that it needs, and otherwise 2.
    version: u8,
    /// The net that it is about.
    pub semantics: NetSemantics,
    pub places: Vec<String>,
    /// Its places are positions in that list.
    pub closure: Closure,
}

impl SafetyListing {
    /// `closure`, which is about `net`. `places` are the texts of its places.
    pub fn of(closure: &Closure, net: &CoverabilityNet, places: &[String]) -> SafetyListing {
        let used = closure.places().sorted().dedup().collect_vec();
        let is_added_to = |weights| net.steps.iter().any(|step| may_add(weights, step));
        let is_new =
            net.semantics == NetSemantics::Serial || closure.invariants.iter().any(is_added_to);
        SafetyListing {
            version: if is_new { 2 } else { 1 },
            semantics: net.semantics,
            closure: closure.renumbered(|place| used.partition_point(|&other| other < place)),
            places: used.iter().map(|&place| places[place].clone()).collect(),
        }
    }

    pub fn is_saved_in(source: &Source) -> bool {
        has_header(source, HEADER)
    }

    pub fn write_to(&self, claim: &str, out: &mut dyn io::Write) -> io::Result<()> {
        writeln!(out, "{HEADER} {}\n{claim}{}", self.version, opening(self.semantics))?;
        for (number, place) in self.places.iter().enumerate() {
            writeln!(out, "place {number} {place}")?;
        }
        for weights in &self.closure.invariants {
            let mut entries = weights.iter().map(|(place, weight)| format!("{place}:{weight}"));
            writeln!(out, "invariant {}", entries.join(" "))?;
        }
        for region in &self.closure.boxes {
            let mut entries = region.iter().map(|&(place, it)| format!("{place}:{}", written(it)));
            writeln!(out, "marking {}", entries.join(" "))?;
        }
        writeln!(out, "end")
    }

    /// A file's claim, and its listing. Nothing is checked but the syntax of the listing.
    pub fn read(source: &Source) -> Result<(SavedClaim, SafetyListing), Error> {
        let (end, mut lines) = (source.text().trim_end().len(), lines(source));
        let expected = |kind, start, what: &str| expected_at(source, kind, start, what);
        let (start, header) = lines.next().unwrap_or((end, String::new()));
        let Some(version) = [1, 2].into_iter().find(|it| header == format!("{HEADER} {it}")) else {
            let what =
                format!("`{HEADER} 1` or `{HEADER} 2`; a later version needs a later release");
            return Err(expected(ErrorKind::Input, start, &what));
        };
        let nets = &[NetSemantics::Either, NetSemantics::Serial][..version.into()];
        let found =
            lines.find_map(|(at, line)| Some((at, *nets.iter().find(|&&it| line == opening(it))?)));
        let (claim_end, semantics) =
            found.ok_or_else(|| expected(ErrorKind::Invalid, end, "the line `closure`"))?;
        let weight = |text: &str| {
            let least = if semantics == NetSemantics::Serial { -i128::from(u64::MAX) } else { 0 };
            text.parse().ok().filter(|weight| (least..=u64::MAX.into()).contains(weight))
        };
        let (mut places, mut closure) = (IndexSet::new(), Closure::default());
        while let Some((offset, line)) = lines.next() {
            match line.split_once(' ').unwrap_or((&line, "")) {
                ("place", rest)
                    if let Some(text) = rest.strip_prefix(&format!("{} ", places.len()))
                        && !places.contains(text) =>
                {
                    places.insert(text.to_owned());
                }
                ("invariant", rest) if let Some(weights) = vector(rest, places.len(), weight) => {
                    closure.invariants.push(weights)
                }
                ("marking", rest)
                    if let Some(region) =
                        vector(rest, places.len(), |it| bounds(it, semantics)) =>
                {
                    closure.boxes.push(region)
                }
                ("end", "") if lines.next().is_none() => {
                    let places = places.into_iter().collect();
                    let listing = SafetyListing { version, semantics, places, closure };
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

/// The line that ends the claim.
fn opening(semantics: NetSemantics) -> &'static str {
    match semantics {
        NetSemantics::Either => "closure",
        NetSemantics::Serial => "closure serial",
    }
}

fn written(bounds: Bounds) -> String {
    let [least, most] = [bounds.least, bounds.most].map(|it| it.iter().join(""));
    if most.is_empty() { least } else { format!("{least}..={most}") }
}

/// `2` for at least so many, and for the serial net also `2..=3` and `..=3`.
fn bounds(text: &str, semantics: NetSemantics) -> Option<Bounds> {
    if semantics == NetSemantics::Either {
        // To list a smaller count only leaves more to check.
        return Some(Bounds::at_least(text.parse::<u64>().ok()?.try_into().unwrap_or(i64::MAX)));
    }
    Some(match text.split_once("..=") {
        None => Bounds::at_least(text.parse().ok()?),
        Some(("", most)) => Bounds::at_most(most.parse().ok()?),
        Some((least, most)) => {
            Bounds { least: Some(least.parse().ok()?), most: Some(most.parse().ok()?) }
        }
    })
}

/// Entries such as `0:1 3:2`, for rising places among so many.
fn vector<T>(
    text: &str,
    places: usize,
    value: impl Fn(&str) -> Option<T>,
) -> Option<Vec<(PlaceId, T)>> {
    let entry = |entry: &str| {
        let (place, rest) = entry.split_once(':')?;
        Some((place.parse().ok().filter(|&place| place < places)?, value(rest)?))
    };
    let entries: Vec<_> = text.split(' ').map(entry).collect::<Option<_>>()?;
    entries.is_sorted_by(|a, b| a.0 < b.0).then_some(entries)
}
