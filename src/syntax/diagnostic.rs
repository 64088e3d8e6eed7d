//! Errors and warnings that point into a source.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::{Source, Span, escape_invisible};
use crate::term::Limit;

/// The characters of a long line that are shown on each side of a place.
const CONTEXT: usize = 60;
const GUESSED: &str = "this line is not UTF-8, so it was read as Windows-1252; \
    if it is in another code page, such as the Greek Windows-1253, save it as UTF-8";

/// A message about the input, with its place and its source line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic(Box<Located>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Located {
    origin: String,
    line: usize,
    column: usize,
    /// The characters that are underlined.
    length: usize,
    message: String,
    excerpt: String,
    underline: String,
    is_guessed: bool,
    help: Option<String>,
    /// If the input is well formed, but too large.
    limit: Option<Limit>,
    /// Whether any higher limit would seem to be reached too.
    is_endless: bool,
}

impl Source {
    /// A message about `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        let (line, column) = self.position(span.start);
        let whole = self.line_span(span.start);
        let before = &self.text[whole.start..span.start];
        let after = &self.text[span.start..whole.end];

        let first_shown = before.char_indices().rev().nth(CONTEXT - 1).map_or(0, |(at, _)| at);
        let lead = format!(
            "{}{}",
            if first_shown > 0 { "…" } else { "" },
            visible(before[first_shown..].chars())
        );
        let marked = after[..after.len().min(span.end - span.start)].chars().take(CONTEXT);
        let cut = if after.chars().nth(CONTEXT).is_some() { "…" } else { "" };
        Diagnostic(Box::new(Located {
            origin: self.origin.clone(),
            line,
            column,
            length: marked.clone().count(),
            message: message.into(),
            excerpt: format!("{lead}{}{cut}", visible(after.chars().take(CONTEXT))),
            underline: " ".repeat(lead.width()) + &"^".repeat(visible(marked).width().max(1)),
            is_guessed: self.is_guessed(span.start),
            help: None,
            limit: None,
            is_endless: false,
        }))
    }
}

/// Keeps characters in the input from hiding, or from moving the caret or the user's terminal.
fn visible(text: impl Iterator<Item = char>) -> String {
    let plain = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    escape_invisible(&text.map(plain).collect::<String>())
}

impl Diagnostic {
    /// Gives the mend, in place of any other.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Says for which values of the parameters it arose.
    pub(super) fn arising(self, context: String) -> Diagnostic {
        self.continued(&format!(", {context}"))
    }

    /// Adds to the end of the message.
    pub fn continued(mut self, more: &str) -> Diagnostic {
        self.0.message.push_str(more);
        self
    }

    /// Marks it as the place where `limit` was reached.
    pub(super) fn caused_by(mut self, limit: Limit) -> Diagnostic {
        self.0.limit = Some(limit);
        self
    }

    /// Marks it as work that `limit` stopped, and that seems to have no end.
    pub(super) fn endless(mut self, limit: Limit) -> Diagnostic {
        self.0.is_endless = true;
        self.caused_by(limit)
    }

    pub fn is_endless(&self) -> bool {
        self.0.is_endless
    }

    pub fn limit(&self) -> Option<&Limit> {
        self.0.limit.as_ref()
    }

    pub fn origin(&self) -> &str {
        &self.0.origin
    }

    /// The line and the column, both from 1.
    pub fn position(&self) -> (usize, usize) {
        (self.0.line, self.0.column)
    }

    /// The characters that it marks, from its position on.
    pub fn length(&self) -> usize {
        self.0.length
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn mend(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Place, message and mend on one line.
    pub fn brief(&self) -> String {
        let Located { origin, line, column, message, .. } = &*self.0;
        let remarks: String = self.remarks().map(|(_, remark)| format!(" ({remark})")).collect();
        format!("{origin}:{line}:{column}: {message}{remarks}")
    }

    fn remarks(&self) -> impl Iterator<Item = (&str, &str)> {
        let note = self.0.is_guessed.then_some(("note", GUESSED));
        note.into_iter().chain(self.mend().map(|help| ("help", help)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Located { origin, line, column, message, excerpt, underline, .. } = &*self.0;
        let gutter = " ".repeat(line.to_string().len());
        write!(
            f,
            "{origin}:{line}:{column}: {message}\n {line} | {excerpt}\n {gutter} | {underline}"
        )?;
        self.remarks().try_for_each(|(kind, remark)| write!(f, "\n {gutter} = {kind}: {remark}"))
    }
}

impl std::error::Error for Diagnostic {}
