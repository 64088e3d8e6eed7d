//! Source text, and errors that point into it.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// Decoded text, and where it came from. Only the decoder makes one.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) origin: String,
    pub(super) text: String,
    /// The number, in its file, of the text's first line.
    pub(super) first_line: usize,
}

/// The characters of a long line that are shown on each side of an error.
const CONTEXT: usize = 60;

impl Source {
    /// The text: composed, with `\n` between lines.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// An error at `span`.
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        let (before, after) = self.text.split_at(span.start);
        let line = self.first_line + before.matches('\n').count();
        let before = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
        let after = &after[..after.find('\n').unwrap_or(after.len())];
        let column = before.chars().count() + 1;

        let skipped = (column - 1).saturating_sub(CONTEXT);
        let lead = format!(
            "{}{}",
            if skipped > 0 { "…" } else { "" },
            visible(before.chars().skip(skipped))
        );
        let marked = after[..after.len().min(span.end - span.start)].chars().take(CONTEXT);
        let cut = if after.chars().nth(CONTEXT).is_some() { "…" } else { "" };
        Diagnostic(Box::new(Located {
            origin: self.origin.clone(),
            line,
            column,
            message: message.into(),
            excerpt: format!("{lead}{}{cut}", visible(after.chars().take(CONTEXT))),
            underline: " ".repeat(lead.width()) + &"^".repeat(visible(marked).width().max(1)),
            help: None,
        }))
    }
}

/// Keeps control characters in the input from moving the caret, or the user's terminal.
fn visible(text: impl Iterator<Item = char>) -> String {
    text.map(|c| {
        if c.is_whitespace() {
            ' '
        } else if c.is_control() {
            '\u{fffd}'
        } else {
            c
        }
    })
    .collect()
}

/// An error in the input, with its place and its source line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Located>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Located {
    origin: String,
    line: usize,
    column: usize,
    message: String,
    excerpt: String,
    underline: String,
    help: Option<String>,
}

impl Diagnostic {
    /// Adds the mend.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// The line and the column, both from 1.
    pub fn position(&self) -> (usize, usize) {
        (self.0.line, self.0.column)
    }

    /// Place, message and mend on one line.
    pub fn brief(&self) -> String {
        let Located { origin, line, column, message, help, .. } = &*self.0;
        let help = help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
        format!("{origin}:{line}:{column}: {message}{help}")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Located { origin, line, column, message, excerpt, underline, help } = &*self.0;
        let gutter = " ".repeat(line.to_string().len());
        write!(
            f,
            "{origin}:{line}:{column}: {message}\n {line} | {excerpt}\n {gutter} | {underline}"
        )?;
        help.iter().try_for_each(|help| write!(f, "\n {gutter} = help: {help}"))
    }
}

impl std::error::Error for Diagnostic {}
