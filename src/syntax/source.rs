//! Decoded text, and places in it.

use std::sync::{Arc, OnceLock};

use crate::term::stm::Document;

const BLOCK: usize = 1 << 10;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// From its start to the end of `later`.
    pub fn to(self, later: Span) -> Span {
        Span { start: self.start, end: later.end }
    }
}

/// Decoded text, and where it came from. Only the decoder makes one.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub(super) origin: String,
    pub(super) text: String,
    /// The lines of its file that come before it.
    pub(super) lines_before: usize,
    /// The parts that were not UTF-8, and so were read as Windows-1252, in order.
    pub(super) guessed: Vec<Span>,
    /// Where each line starts. Made when a place is first asked for, with the text complete.
    pub(super) line_starts: OnceLock<Vec<usize>>,
    /// The characters before each [`BLOCK`] of bytes, made likewise. With them, many places on one
    /// long line cost no more than as many on short ones.
    pub(super) counted: OnceLock<Vec<usize>>,
    /// A copy for the code of transactions to point into, made likewise.
    pub(super) document: OnceLock<Arc<Document>>,
}

impl Source {
    /// The text: composed, with `\n` between lines.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What messages call it.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub(super) fn document(&self) -> Arc<Document> {
        let Source { origin, text, lines_before, .. } = self;
        let copy =
            || Document { origin: origin.clone(), text: text.clone(), lines_before: *lines_before };
        self.document.get_or_init(|| Arc::new(copy())).clone()
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// The same source with blanks in place of `spans`, so that the rest keeps its lines.
    pub fn without(&self, spans: impl IntoIterator<Item = Span>) -> Source {
        let mut blanked =
            Source { counted: OnceLock::new(), document: OnceLock::new(), ..self.clone() };
        for span in spans {
            let blank = self.slice(span).bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
            blanked.text.replace_range(span.start..span.end, &blank.collect::<String>());
        }
        blanked
    }

    /// The number, in its file, of the line that `offset` is on.
    pub fn line(&self, offset: usize) -> usize {
        self.lines_before + self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The line and the column of `offset`, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let start = self.line_span(offset).start;
        (self.line(offset), self.characters_before(offset) - self.characters_before(start) + 1)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let counted = self.counted.get_or_init(|| {
            let mut counted = vec![0];
            for block in bytes.chunks(BLOCK) {
                counted.push(counted[counted.len() - 1] + characters_starting_in(block));
            }
            counted
        });
        counted[offset / BLOCK] + characters_starting_in(&bytes[offset - offset % BLOCK..offset])
    }

    /// The line that `offset` is on, without its break.
    pub(super) fn line_span(&self, offset: usize) -> Span {
        let (starts, next) = (self.line_starts(), self.line(offset) - self.lines_before);
        Span {
            start: starts[next - 1],
            end: starts.get(next).map_or(self.text.len(), |start| start - 1),
        }
    }

    /// Whether the encoding of the line at `offset` is a guess.
    pub(super) fn is_guessed(&self, offset: usize) -> bool {
        let next = self.guessed.partition_point(|line| line.end <= offset);
        self.guessed.get(next).is_some_and(|line| line.start <= offset)
    }

    fn line_starts(&self) -> &[usize] {
        let after_breaks = || self.text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts.get_or_init(|| std::iter::once(0).chain(after_breaks()).collect())
    }
}

/// In UTF-8, every byte of a character but its first is `10xxxxxx`.
fn characters_starting_in(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}
