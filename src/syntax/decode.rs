//! The one path from bytes to text, for every kind of input. It works a line at a time, so a
//! batch is never held whole and a line reads the same wherever it stands.

use std::borrow::Cow;
use std::io::{self, BufRead, Chain, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::{Diagnostic, Source, Span};

/// Why input could not be turned into text.
#[derive(Debug, thiserror::Error)]
pub enum ReadFault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Encoding(#[from] Diagnostic),
}

impl Source {
    /// Text that is already Unicode.
    pub fn new(origin: &str, text: &str) -> Source {
        Source { origin: origin.to_owned(), text: tidy(text).into_owned(), first_line: 1 }
    }

    /// Other text, under the same name.
    pub fn with_text(&self, text: &str) -> Source {
        Source::new(&self.origin, text)
    }

    /// All of `input`, in whichever supported encoding it has.
    pub fn read(origin: &str, input: impl BufRead) -> Result<Source, ReadFault> {
        let mut lines = SourceLines::new(origin, input)?;
        let mut whole = Source::new(origin, "");
        while lines.append_line(&mut whole.text)? {}
        Ok(whole)
    }

    /// Whether there is nothing but white space and comments.
    pub fn is_blank(&self) -> bool {
        super::Lexer::new(self).peek() == super::Token::Eof
    }
}

/// The lines of an input, each as a [`Source`] that knows its number.
pub struct SourceLines<R> {
    origin: String,
    input: Chain<Cursor<Vec<u8>>, R>,
    /// `UTF_8` stands for any encoding with one-byte line breaks.
    encoding: &'static Encoding,
    bytes: Vec<u8>,
    /// Whether the last line ended in CR, so that an LF next is the same line break.
    after_return: bool,
    lines_read: usize,
}

impl<R: BufRead> SourceLines<R> {
    /// Looks at the start of `input` to tell its encoding.
    pub fn new(origin: &str, mut input: R) -> io::Result<Self> {
        let mut head = Vec::new();
        input.by_ref().take(4).read_to_end(&mut head)?;
        let encoding = match head[..] {
            [0xff, 0xfe, ..] => UTF_16LE,
            [0xfe, 0xff, ..] => UTF_16BE,
            // With no byte-order mark, UTF-16 shows in the zero byte of an ASCII character.
            [1..=255, 0, ..] | [_, _, 1..=255, 0] => UTF_16LE,
            [0, 1..=255, ..] | [_, _, 0, 1..=255] => UTF_16BE,
            _ => UTF_8,
        };
        let input = Cursor::new(head).chain(input);
        Ok(SourceLines {
            origin: origin.to_owned(),
            input,
            encoding,
            bytes: Vec::new(),
            after_return: false,
            lines_read: 0,
        })
    }

    /// Appends the next line to `text`; false at the end of the input.
    fn append_line(&mut self, text: &mut String) -> Result<bool, ReadFault> {
        let ended = loop {
            self.bytes.clear();
            let ended = if self.encoding == UTF_8 {
                self.read_narrow_line()?
            } else {
                self.read_wide_line()?
            };
            let after_return = std::mem::replace(&mut self.after_return, ended == Some(b'\r'));
            if !(after_return && self.bytes.is_empty() && ended == Some(b'\n')) {
                break ended;
            }
        };
        if ended.is_none() && self.bytes.is_empty() {
            return Ok(false);
        }
        self.lines_read += 1;
        text.push_str(&tidy(&self.decode()?));
        text.extend(ended.map(|_| '\n'));
        Ok(true)
    }

    /// Reads up to a line break, and returns the break.
    fn read_narrow_line(&mut self) -> io::Result<Option<u8>> {
        loop {
            let buffer = self.input.fill_buf()?;
            let length = buffer
                .iter()
                .position(|byte| matches!(byte, b'\n' | b'\r'))
                .unwrap_or(buffer.len());
            let (ended, exhausted) = (buffer.get(length).copied(), buffer.is_empty());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.input.consume(length + usize::from(ended.is_some()));
            if ended.is_some() || exhausted {
                return Ok(ended);
            }
        }
    }

    fn read_wide_line(&mut self) -> io::Result<Option<u8>> {
        loop {
            let start = self.bytes.len();
            if self.input.by_ref().take(2).read_to_end(&mut self.bytes)? < 2 {
                return Ok(None);
            }
            let (first, second) = (self.bytes[start], self.bytes[start + 1]);
            let unit = if self.encoding == UTF_16LE { (first, second) } else { (second, first) };
            if let (ended @ (b'\n' | b'\r'), 0) = unit {
                self.bytes.truncate(start);
                return Ok(Some(ended));
            }
        }
    }

    fn decode(&self) -> Result<Cow<'_, str>, Diagnostic> {
        let (text, malformed) = self.encoding.decode_without_bom_handling(&self.bytes);
        if !malformed {
            return Ok(text);
        }
        // A line that holds some UTF-8 is damaged UTF-8: as Windows-1252 its names would change.
        if self.encoding == UTF_8 && self.bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        {
            return Ok(WINDOWS_1252.decode_without_bom_handling(&self.bytes).0);
        }
        let text = text.trim_start_matches('\u{feff}');
        let start = text.find('\u{fffd}').unwrap_or(0);
        let source = Source {
            origin: self.origin.clone(),
            text: text.to_owned(),
            first_line: self.lines_read,
        };
        let message = format!("expected {} text, found bytes that are not", self.encoding.name());
        Err(source.error(Span { start, end: start }, message).help("save the file as UTF-8"))
    }
}

impl<R: BufRead> Iterator for SourceLines<R> {
    type Item = Result<Source, ReadFault>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut text = String::new();
        let line = self.append_line(&mut text).map(|found| {
            found.then(|| Source { origin: self.origin.clone(), text, first_line: self.lines_read })
        });
        line.transpose()
    }
}

/// Gives one spelling to what people type in several: line breaks, apostrophes, accents.
fn tidy(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\r') {
        return Cow::Borrowed(text);
    }
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let plain = text.chars().map(|c| match c {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{feff}' | '\u{200b}' => ' ',
        '‘' | '’' | '′' | 'ʼ' | '´' => '\'',
        c => c,
    });
    Cow::Owned(plain.nfc().collect())
}
