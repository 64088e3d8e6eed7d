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
        Source { origin: origin.to_owned(), text: tidy(text).into_owned(), ..Source::default() }
    }

    /// Other text, under the same name.
    pub fn with_text(&self, text: &str) -> Source {
        Source::new(&self.origin, text)
    }

    /// All of `input`, in whichever supported encoding it has.
    pub fn read(origin: &str, input: impl BufRead) -> Result<Source, ReadFault> {
        let mut lines = SourceLines::new(origin, input)?;
        let mut whole = Source::new(origin, "");
        while lines.append_line(&mut whole)? {}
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
    is_next_ready: bool,
}

impl<R: BufRead> SourceLines<R> {
    /// Looks at the start of `input` to tell its encoding.
    pub fn new(origin: &str, mut input: R) -> io::Result<Self> {
        let head = first_line(&mut input)?;
        let encoding = encoding_of(&head);
        let input = Cursor::new(head).chain(input);
        Ok(SourceLines {
            origin: origin.to_owned(),
            input,
            encoding,
            bytes: Vec::new(),
            after_return: false,
            lines_read: 0,
            is_next_ready: false,
        })
    }

    /// True only if the next line has come in whole, so that taking it will not wait for input.
    pub fn is_next_ready(&self) -> bool {
        self.is_next_ready
    }

    /// Appends the next line to `source`; false at the end of the input.
    fn append_line(&mut self, source: &mut Source) -> Result<bool, ReadFault> {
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
        let (start, (line, is_guessed)) = (source.text.len(), self.decode()?);
        source.text.push_str(&tidy(&line));
        source.text.extend(ended.map(|_| '\n'));
        source.guessed.extend(is_guessed.then_some(Span { start, end: source.text.len() }));
        Ok(true)
    }

    /// Reads up to a line break, and returns the break.
    fn read_narrow_line(&mut self) -> io::Result<Option<u8>> {
        loop {
            let buffer = self.input.fill_buf()?;
            let length = buffer.iter().position(is_break).unwrap_or(buffer.len());
            self.is_next_ready =
                buffer[length..].iter().skip_while(|byte| is_break(byte)).any(is_break);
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

    /// The line, and whether its encoding is a guess.
    fn decode(&self) -> Result<(Cow<'_, str>, bool), Diagnostic> {
        let (text, malformed) = self.encoding.decode_without_bom_handling(&self.bytes);
        if !malformed {
            return Ok((text, false));
        }
        // A line that holds some UTF-8 is damaged UTF-8: as Windows-1252 its names would change.
        if self.encoding == UTF_8 && self.bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        {
            return Ok((WINDOWS_1252.decode_without_bom_handling(&self.bytes).0, true));
        }
        let text = text.trim_start_matches('\u{feff}');
        let start = text.find('\u{fffd}').unwrap_or(0);
        let source = Source {
            origin: self.origin.clone(),
            text: text.to_owned(),
            lines_before: self.lines_read - 1,
            ..Source::default()
        };
        let message = format!("expected {} text, found bytes that are not", self.encoding.name());
        Err(source.error(Span { start, end: start }, message).help("save the file as UTF-8"))
    }
}

impl<R: BufRead> Iterator for SourceLines<R> {
    type Item = Result<Source, ReadFault>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut source = Source { lines_before: self.lines_read, ..Source::new(&self.origin, "") };
        self.append_line(&mut source).map(|found| found.then_some(source)).transpose()
    }
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The bytes that an encoding is told by: up to the end of the first line that holds any. Waiting
/// for more would leave a short line on a pipe unanswered.
fn first_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    const ENOUGH: usize = 256;
    let mut head = Vec::new();
    for byte in input.bytes().take(ENOUGH) {
        head.push(byte?);
        let is_wide = head.iter().any(|&byte| is_high_byte(byte));
        let is_ended = match head[..] {
            [.., first, second] if is_wide => {
                head.len() % 2 == 0 && [first, second].contains(&0) && is_break(&(first | second))
            }
            [.., before, last] => is_break(&last) && !is_break(&before),
            _ => false,
        };
        if is_ended {
            break;
        }
    }
    Ok(head)
}

/// Whether `byte` is a control character, which narrow text has no use for. In UTF-16 the high
/// byte of a letter is one, for ASCII and for most alphabets.
fn is_high_byte(byte: u8) -> bool {
    byte < 0x20 && !b"\t\n\x0b\x0c\r".contains(&byte)
}

/// `UTF_8` stands for any encoding with one-byte line breaks.
pub(super) fn encoding_of_file(mut bytes: &[u8]) -> &'static Encoding {
    encoding_of(&first_line(&mut bytes).expect("reading from memory does not fail"))
}

fn encoding_of(head: &[u8]) -> &'static Encoding {
    let high_at =
        |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| is_high_byte(byte)).count();
    let (even, odd) = (high_at(0), high_at(1));
    let is_wide = head.iter().take(4).any(|&byte| byte == 0) || 4 * even.max(odd) > head.len();
    match head {
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ if is_wide && odd > even => UTF_16LE,
        _ if is_wide && even > odd => UTF_16BE,
        _ => UTF_8,
    }
}

/// Gives one spelling to what people type in several: line breaks, apostrophes, accents, and
/// digits that are set low or high, so that `c₁` is `c_1` and `a²` is `a^2`.
pub(super) fn tidy(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains('\r') {
        return Cow::Borrowed(text);
    }
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let (mut plain, mut last_mark) = (String::with_capacity(text.len()), None);
    for c in text.chars() {
        let small = small_digit(c);
        let mark = small.map(|(mark, _)| mark);
        plain.extend(mark.filter(|&mark| Some(mark) != last_mark && !plain.ends_with(mark)));
        last_mark = mark;
        plain.push(match c {
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
            '\u{feff}' | '\u{200b}' => ' ',
            '‘' | '’' | '′' | 'ʼ' | '´' => '\'',
            _ => small.map_or(c, |(_, digit)| digit),
        });
    }
    Cow::Owned(plain.nfc().collect())
}

/// For a subscript or superscript digit: the mark that stands before a run of them, and the digit.
fn small_digit(c: char) -> Option<(char, char)> {
    let digit_in =
        |digits: &str| char::from_digit(digits.chars().position(|small| small == c)? as u32, 10);
    match c {
        _ if c.is_ascii() => None,
        _ if let Some(digit) = digit_in("₀₁₂₃₄₅₆₇₈₉") => Some(('_', digit)),
        _ => digit_in("⁰¹²³⁴⁵⁶⁷⁸⁹").map(|digit| ('^', digit)),
    }
}
