//! Changing parts of a file's text, and no other byte of it.
//!
//! A [`Source`] is decoded and tidied, so its offsets are not the file's. They are mapped back by
//! tidying the file again a few characters at a time. The result is read once more, and must give
//! the text that the edits were meant to give.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::decode::{encoding_of_file, tidy};
use super::{Source, Span};

/// New text for a part of a source. It starts and ends at the edge of a token or a line.
#[derive(Clone, Debug)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// `bytes`, which read as `source`, with `edits` made, and what that reads as. The edits are in
/// order and apart. None if no encoding of the new text reads back beside the old.
pub fn edited(bytes: &[u8], source: &Source, edits: &[Edit]) -> Option<(Vec<u8>, Source)> {
    let encoding = encoding_of_file(bytes);
    let characters = characters(bytes, encoding);
    let edges = edits.iter().flat_map(|edit| [edit.span.start, edit.span.end]);
    let stored_edges = stored_offsets(&characters, bytes.len(), edges);
    let line_break = line_break(&characters);

    let (mut expected, mut copied) = (String::new(), 0);
    for Edit { span, text } in edits {
        expected.extend([&source.text()[copied..span.start], text]);
        copied = span.end;
    }
    expected.push_str(&source.text()[copied..]);

    let attempt = |encoding| {
        let (mut new, mut copied) = (Vec::new(), 0);
        for (edit, &[start, end]) in edits.iter().zip(stored_edges.as_chunks().0) {
            new.extend(bytes.get(copied..start)?);
            new.extend(encoded(&edit.text.replace('\n', line_break), encoding));
            copied = end;
        }
        new.extend(&bytes[copied..]);
        let read = Source::read(source.origin(), &new[..]).ok()?;
        (read.text() == expected).then_some((new, read))
    };
    if source.guessed.is_empty() {
        attempt(encoding)
    } else {
        attempt(WINDOWS_1252).or_else(|| attempt(UTF_8))
    }
}

/// Each character as it is stored, with its offset.
fn characters(bytes: &[u8], encoding: &'static Encoding) -> Vec<(usize, char)> {
    let mut characters = Vec::with_capacity(bytes.len());
    let mut offset = 0;
    let mut take = |text: &str, width: fn(char) -> usize| {
        for c in text.chars() {
            characters.push((offset, c));
            offset += width(c);
        }
    };
    if encoding != UTF_8 {
        take(&encoding.decode_without_bom_handling(bytes).0, |c| 2 * c.len_utf16());
        return characters;
    }
    for line in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
        match str::from_utf8(line) {
            Ok(line) => take(line, char::len_utf8),
            Err(_) => take(&WINDOWS_1252.decode_without_bom_handling(line).0, |_| 1),
        }
    }
    characters
}

/// The stored offset of each of the rising `offsets` into the tidied text.
fn stored_offsets(
    characters: &[(usize, char)],
    length: usize,
    offsets: impl Iterator<Item = usize>,
) -> Vec<usize> {
    // Nothing is tidied together with an ASCII character after it, but for CR with LF.
    let is_one_run = |&(_, before): &(usize, char), &(_, after): &(usize, char)| match before {
        '\r' => after == '\n',
        '\n' => false,
        _ => !after.is_ascii(),
    };
    let tidied_length = |run: &[(usize, char)]| match run {
        [(_, c)] if c.is_ascii() => 1,
        _ => tidy(&run.iter().map(|&(_, c)| c).collect::<String>()).len(),
    };
    let (mut offsets, mut stored, mut tidied) = (offsets.peekable(), Vec::new(), 0);
    for run in characters.chunk_by(is_one_run) {
        let end = tidied + tidied_length(run);
        while let Some(offset) = offsets.next_if(|&offset| offset < end) {
            let before =
                (1..run.len()).take_while(|&count| tidied + tidied_length(&run[..count]) <= offset);
            stored.push(run[before.count()].0);
        }
        tidied = end;
    }
    stored.extend(offsets.map(|_| length));
    stored
}

/// How the file's first line ends.
fn line_break(characters: &[(usize, char)]) -> &'static str {
    let mut from_break =
        characters.iter().map(|&(_, c)| c).skip_while(|c| !matches!(c, '\n' | '\r'));
    match (from_break.next(), from_break.next()) {
        (Some('\r'), Some('\n')) => "\r\n",
        (Some('\r'), _) => "\r",
        _ => "\n",
    }
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}
