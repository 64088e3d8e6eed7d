//! Changing definitions one at a time, as at a prompt.

use std::collections::HashSet;

use super::Definitions;
use crate::api::Error;
use crate::syntax::{Lexer, Source, Span, Token, has_modality};

/// Words that an entry cannot end in.
const UNFINISHED: [&str; 9] =
    ["orElse", "if", "then", "else", "in", "assert", "expr", "proc", "const"];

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
        while lexer.peek() != Token::Eof && !lexer.eat(";") {
            lexer.advance();
        }
        entries.push(Entry { name, span: Span { start, end: lexer.taken_end() } });
    }
    entries
}

impl Definitions {
    /// These definitions with those of `source`, which come last and replace any of the same name.
    /// Earlier assertions are dropped, so that none stands in the way of a change.
    pub(crate) fn redefined(&self, source: Source) -> Result<Definitions, Error> {
        let new: HashSet<&str> = entries(&source).iter().filter_map(|entry| entry.name).collect();
        let mut sources = Vec::new();
        for old in self.sources() {
            let (kept, gone): (Vec<_>, Vec<_>) = entries(old)
                .into_iter()
                .partition(|entry| entry.name.is_some_and(|name| !new.contains(name)));
            if !kept.is_empty() {
                sources.push(old.without(gone.iter().map(|entry| entry.span)));
            }
        }
        sources.push(source);
        Definitions::load(sources, &self.0.module.given, &self.0.limits)
    }

    /// Each definition as it was written.
    pub(crate) fn written(&self) -> Vec<&str> {
        let of = |source| {
            let defining = entries(source).into_iter().filter(|entry| entry.name.is_some());
            defining.map(move |entry| source.slice(entry.span))
        };
        self.sources().iter().flat_map(of).collect()
    }
}

/// What a line that was typed is, as far as its tokens tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typed {
    Nothing,
    /// It stops where it cannot end.
    Unfinished,
    /// It starts with an operator, and so goes on from the line before.
    Sequel,
    Definitions,
    Claim,
    Term,
}

impl Typed {
    pub fn of(source: &Source) -> Typed {
        let tokens: Vec<Token> = Lexer::new(source).tokens().collect();
        let is_one_of = |token: Option<&Token>, words: &[&str]| match token {
            Some(Token::Word(word)) => words.iter().any(|known| known.eq_ignore_ascii_case(word)),
            _ => false,
        };
        let count = |symbols: [&str; 3]| {
            tokens
                .iter()
                .filter(|token| matches!(token, Token::Symbol(symbol) if symbols.contains(symbol)))
                .count()
        };
        let ends_in_operator = match tokens.last() {
            Some(Token::Symbol(symbol)) => ![")", "}", "]", ";", "!", "∅"].contains(symbol),
            last => {
                is_one_of(last, &UNFINISHED)
                    && tokens.len() > 1
                    && tokens[tokens.len() - 2] != Token::Symbol(".")
            }
        };
        let has_binder = tokens.get(2) == Some(&Token::Word("in"));
        match tokens.first() {
            None => Typed::Nothing,
            _ if ends_in_operator || count(["(", "{", "["]) > count([")", "}", "]"]) => {
                Typed::Unfinished
            }
            Some(Token::Symbol("⊔" | "|" | "+" | "+>" | "\\")) => Typed::Sequel,
            first if is_one_of(first, &["orElse"]) && !has_binder => Typed::Sequel,
            first
                if is_one_of(first, &["expr", "proc", "const"])
                    && matches!(tokens.get(1), Some(Token::Word(_))) =>
            {
                Typed::Definitions
            }
            _ if has_relation(&tokens) || has_modality(Lexer::new(source)) => Typed::Claim,
            _ => Typed::Term,
        }
    }
}

/// Whether a claim's symbol stands outside every condition and hiding.
fn has_relation(tokens: &[Token]) -> bool {
    let mut depth = 0;
    tokens.iter().any(|token| {
        match token {
            Token::Word("if") | Token::Symbol("{" | "(" | "[") => depth += 1,
            Token::Word("then") | Token::Symbol("}" | ")" | "]") => depth -= 1,
            _ => {}
        }
        let relations = ["=", "===", "!=", "!==", ">=", "<=", "~", "≈", "≉"];
        depth <= 0 && matches!(token, Token::Symbol(symbol) if relations.contains(symbol))
    }) || tokens
        .windows(3)
        .any(|words| words == [Token::Word("deadlock"), Token::Symbol("-"), Token::Word("free")])
}

/// `source`, with a `;` at its end if it has none.
pub(crate) fn terminated(source: &Source) -> Source {
    let mut lexer = Lexer::new(source);
    let mut last = Token::Eof;
    while lexer.peek() != Token::Eof {
        last = lexer.peek();
        lexer.advance();
    }
    let (code, comment) = source.text().split_at(lexer.taken_end());
    source
        .with_text(&format!("{code}{}{comment}", if last == Token::Symbol(";") { "" } else { ";" }))
}
