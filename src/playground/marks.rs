//! Errors and warnings at their places in the editor. The engine counts the characters of tidied
//! text, in which `a₁` is `a_1`; the editor counts the UTF-16 units of what was typed.

use serde::Serialize;

use crate::api::{Diagnostic, Source};

#[derive(Debug, PartialEq, Serialize)]
pub struct Mark {
    pub severity: &'static str,
    pub from: usize,
    pub to: usize,
    pub message: String,
    pub help: Option<String>,
}

/// A text, a line at a time.
pub struct Places(Vec<TypedLine>);

struct TypedLine {
    text: String,
    /// Where it starts, in the editor.
    offset: usize,
    /// The engine's number for it. U+2028 is a line break there, and none in the editor.
    number: usize,
}

fn tidied(text: &str) -> String {
    Source::new("", text).text().to_owned()
}

fn units(text: &str) -> usize {
    text.encode_utf16().count()
}

impl Places {
    pub fn new(text: &str) -> Places {
        let (mut lines, mut offset, mut number) = (Vec::new(), 0, 1);
        for text in text.split('\n') {
            lines.push(TypedLine { text: text.to_owned(), offset, number });
            offset += units(text) + 1;
            number += 1 + tidied(text).matches('\n').count();
        }
        Places(lines)
    }

    /// The editor's offset for the engine's `line` and `column`.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let typed = &self.0[self.0.partition_point(|typed| typed.number <= line) - 1];
        let whole = tidied(&typed.text);
        let earlier = whole.split_inclusive('\n').take(line - typed.number);
        let wanted = earlier.map(|text| text.chars().count()).sum::<usize>() + column - 1;
        if whole == typed.text {
            return typed.offset + whole.chars().take(wanted).map(char::len_utf16).sum::<usize>();
        }
        // The longest start of the line that comes to no more than that many characters.
        let ends: Vec<usize> = typed.text.char_indices().map(|(at, c)| at + c.len_utf8()).collect();
        let fits = |&end: &usize| tidied(&typed.text[..end]).chars().count() <= wanted;
        let end = ends[..ends.partition_point(fits)].last().copied().unwrap_or(0);
        typed.offset + units(&typed.text[..end])
    }

    pub fn mark(&self, severity: &'static str, diagnostic: &Diagnostic) -> Mark {
        let (line, column) = diagnostic.position();
        Mark {
            severity,
            from: self.offset(line, column),
            to: self.offset(line, column + diagnostic.length()),
            message: diagnostic.message().to_owned(),
            help: diagnostic.mend().map(str::to_owned),
        }
    }
}
