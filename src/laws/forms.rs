//! S-expressions with their places in a file.
//!
//! `symbolic_expressions` builds the trees. It recurses on depth, ignores what follows the first
//! form, takes a tab for a letter, and knows no comments or places. So it is handed one form at a
//! time, already measured and with one space between tokens.

use itertools::Itertools;
use symbolic_expressions::Sexp;
use symbolic_expressions::parser::parse_str;

use crate::syntax::{Diagnostic, Source, Span};

/// An atom or a list.
pub(super) struct Located {
    /// The atom, or the opening parenthesis.
    pub span: Span,
    pub atom: Option<String>,
    pub items: Vec<Located>,
}

/// Whether a file is in this syntax.
pub(super) fn starts_with_a_form(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !is_common_comment(line));
    first.is_some_and(|line| line.starts_with(['(', ';']))
}

/// The comments that the other syntax has too.
fn is_common_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

/// The forms of a file, none nested deeper than `max_depth`.
pub(super) fn forms(source: &Source, max_depth: usize) -> Result<Vec<Located>, Diagnostic> {
    let text = |span: &Span| &source.text()[span.start..span.end];
    let (mut forms, mut form, mut open) = (Vec::new(), Vec::new(), Vec::new());
    for token in tokens(source)? {
        match text(&token) {
            "(" if open.len() == max_depth => {
                return Err(
                    source.error(token, format!("expected at most {max_depth} nested lists"))
                );
            }
            "(" => open.push(token),
            other if open.is_empty() => {
                return Err(source.error(token, format!("expected `(`, found {other:?}")));
            }
            ")" => drop(open.pop()),
            _ => {}
        }
        form.push(token);
        if open.is_empty() {
            let tree = parse_str(&form.iter().map(text).join(" "));
            let tree = tree.map_err(|error| source.error(form[0], error.to_string()))?;
            forms.push(locate(tree, &mut form.drain(..).filter(|token| text(token) != ")")));
        }
    }
    match open.last() {
        Some(&unclosed) => Err(source.error(unclosed, "this parenthesis is not closed")),
        None => Ok(forms),
    }
}

fn tokens(source: &Source) -> Result<Vec<Span>, Diagnostic> {
    let (text, mut tokens) = (source.text(), Vec::new());
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let until = |is_end: fn(char) -> bool| rest.find(is_end).unwrap_or(rest.len());
        let is_comment = first == ';' || is_common_comment(rest);
        let length = match first {
            _ if is_comment => until(|c| c == '\n'),
            '(' | ')' => 1,
            '"' => match rest[1..].find(['"', '\\', '\n']) {
                Some(end) if rest[1 + end..].starts_with('"') => end + 2,
                _ => {
                    let message = "expected a closing `\"` on this line, with no `\\` before it";
                    return Err(source.error(Span { start, end: start + 1 }, message));
                }
            },
            _ => until(|c| c.is_whitespace() || "();".contains(c)),
        };
        tokens.extend((!is_comment).then_some(Span { start, end: start + length }));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// Gives each part of `tree`, from left to right, the next of `places`.
fn locate(tree: Sexp, places: &mut impl Iterator<Item = Span>) -> Located {
    let span = places.next().expect("each atom and each list starts with a token");
    match tree {
        Sexp::String(atom) => Located { span, atom: Some(atom), items: Vec::new() },
        Sexp::List(items) => {
            let items = items.into_iter().map(|item| locate(item, places)).collect();
            Located { span, atom: None, items }
        }
        Sexp::Empty => unreachable!("a form is not empty text"),
    }
}
