//! Changing definitions one at a time, as at a prompt.

use std::collections::HashSet;

use crate::api::{Definitions, Error};
use crate::syntax::{Lexer, Source, Span, Token};

/// A definition or an assertion in a source.
struct Entry<'s> {
    /// None for an assertion.
    name: Option<&'s str>,
    /// Up to its `;`.
    span: Span,
}

fn entries(source: &Source) -> Vec<Entry<'_>> {
    let (mut lexer, mut entries) = (Lexer::new(source), Vec::new());
    while lexer.peek() != Token::Eof {
        let start = lexer.span().start;
        let is_assertion = lexer.eat_word("assert");
        let name = match lexer.tokens().nth(1) {
            Some(Token::Word(name)) if !is_assertion => Some(name),
            _ => None,
        };
        lexer.skip_entry();
        entries.push(Entry { name, span: Span { start, end: lexer.taken_end() } });
    }
    entries
}

/// An entry to put into a file.
pub struct Amendment<'n> {
    pub text: &'n str,
    /// The line and the column of the start, and of the end, of the entry that it replaces.
    pub place: Option<[(usize, usize); 2]>,
}

/// How to give `file` the entries of `new`. A definition replaces the one of its name, and an
/// assertion its like. Those that replace come first, in the file's order.
pub fn amendments<'n>(file: &Source, new: &'n Source) -> Vec<Amendment<'n>> {
    let amendment = |entry: Entry, place| Amendment { text: new.slice(entry.span), place };
    let (mut added, mut replacing) = (entries(new), Vec::new());
    for old in entries(file) {
        let replaces = |entry: &Entry| match old.name {
            Some(_) => entry.name == old.name,
            None => new.slice(entry.span) == file.slice(old.span),
        };
        if let Some(position) = added.iter().position(replaces) {
            let place = [old.span.start, old.span.end].map(|offset| file.position(offset));
            replacing.push(amendment(added.remove(position), Some(place)));
        }
    }
    replacing.extend(added.into_iter().map(|entry| amendment(entry, None)));
    replacing
}

/// `definitions` with those of `source`, which come last and replace any of the same name.
/// Earlier assertions are dropped, so that none stands in the way of a change.
pub fn redefined(definitions: &Definitions, source: Source) -> Result<Definitions, Error> {
    let new: HashSet<&str> = entries(&source).iter().filter_map(|entry| entry.name).collect();
    let mut sources = Vec::new();
    for old in definitions.sources() {
        let (kept, gone): (Vec<_>, Vec<_>) = entries(old)
            .into_iter()
            .partition(|entry| entry.name.is_some_and(|name| !new.contains(name)));
        if !kept.is_empty() {
            sources.push(old.without(gone.iter().map(|entry| entry.span)));
        }
    }
    sources.push(source);
    definitions.with_sources(sources)
}

/// Each definition as it was written.
pub fn written(definitions: &Definitions) -> Vec<&str> {
    let of = |source| {
        let defining = entries(source).into_iter().filter(|entry| entry.name.is_some());
        defining.map(move |entry| source.slice(entry.span))
    };
    definitions.sources().iter().flat_map(of).collect()
}
