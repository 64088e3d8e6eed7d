//! What the files of evidence about processes have in common.

use std::io;

use crate::error::{Error, ErrorKind};
use crate::syntax::{Source, Span};

/// A file of claims with one assertion and the definitions that it uses, which has been read as the
/// claim that was decided; or else why there is none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ClaimText {
    Confirmed(String),
    Lacking(String),
}

impl ClaimText {
    /// For a claim whose text did not read back. Only saving needs it, so the verdict stands.
    pub fn lacking(error: Error) -> Result<ClaimText, Error> {
        match error.kind() {
            ErrorKind::Cancelled => Err(error),
            _ => Ok(ClaimText::Lacking(error.brief())),
        }
    }

    pub fn get(&self) -> io::Result<&str> {
        match self {
            ClaimText::Confirmed(text) => Ok(text),
            ClaimText::Lacking(why) => {
                let message = format!("its claim cannot be saved as text: {why}");
                Err(io::Error::new(io::ErrorKind::InvalidData, message))
            }
        }
    }
}

/// The file of claims inside saved evidence.
pub struct SavedClaim {
    /// With the header as a comment, so that errors keep their line numbers.
    pub in_place: Source,
    pub text: String,
}

impl SavedClaim {
    /// The claims after the header at offset `start`, up to the line at `end`.
    pub fn between(source: &Source, start: usize, end: usize) -> SavedClaim {
        let text = source.text();
        let (_, after_header) = text[start..end].split_once('\n').expect("a line follows it");
        let in_place = source.with_text(&format!("{}#{}", &text[..start], &text[start..end]));
        SavedClaim { in_place, text: after_header.to_owned() }
    }
}

/// `text` with one space between words.
pub(super) fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The lines that are not blank, without comments, each with its offset.
pub(super) fn lines(source: &Source) -> impl Iterator<Item = (usize, String)> {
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

/// Whether the first line of `source` starts with `header`.
pub(super) fn has_header(source: &Source, header: &str) -> bool {
    lines(source).next().is_some_and(|(_, line)| line.starts_with(header))
}

/// The error that `what` should stand at offset `start`.
pub(super) fn expected_at(source: &Source, kind: ErrorKind, start: usize, what: &str) -> Error {
    Error::located(kind, source.error(Span { start, end: start }, format!("expected {what}")))
}
