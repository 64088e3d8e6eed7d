//! Law files: one `name: LEFT = RIGHT if a != b, ...` to a line.

use std::collections::HashSet;

use itertools::Itertools;

use super::{Diagnostic, Lexer, Notation, Scope, Source, Span, Token, parse_expr, print};
use crate::term::{Law, Name, Terms};

/// The most nodes on one side of a law. egg compiles and explains patterns recursively.
pub const MAX_LAW_SIDE: u64 = 1_000;

/// Reads the laws of a file, in which no two may share a name.
pub fn parse_laws(source: &Source) -> Result<Vec<Law>, Diagnostic> {
    Ok(parse_placed_laws(source)?.into_iter().map(|(law, _)| law).collect())
}

/// The same, each with the place of its name.
pub fn parse_placed_laws(source: &Source) -> Result<Vec<(Law, Span)>, Diagnostic> {
    let (mut laws, mut taken, mut start) = (Vec::new(), HashSet::new(), 0);
    for line in source.text().split('\n') {
        let mut lexer = Lexer::within(source, Span { start, end: start + line.len() });
        start += line.len() + 1;
        if lexer.peek() == Token::Eof {
            continue;
        }
        let place = parse_name(&mut lexer)?;
        let name = source.slice(place);
        if !taken.insert(name) {
            return Err(duplicate_law(source, place, name));
        }
        laws.push((parse_law(&mut lexer, name)?, place));
    }
    Ok(laws)
}

/// The error for a second law called `name`, at `place`.
pub fn duplicate_law(source: &Source, place: Span, name: &str) -> Diagnostic {
    source.error(place, format!("duplicate law name `{name}`")).help("rename one of the two")
}

/// Takes `name:`. A name is words and numbers, with `-` or `.` but no space between them.
fn parse_name(lexer: &mut Lexer) -> Result<Span, Diagnostic> {
    let start = lexer.span().start;
    let mut span = Span { start, end: start };
    while lexer.span().start == span.end
        && matches!(lexer.peek(), Token::Word(_) | Token::Number(_) | Token::Symbol("-" | "."))
    {
        span.end = lexer.span().end;
        lexer.advance();
    }
    if span.end == start || !lexer.eat(":") {
        return Err(lexer
            .expected("a law's name and `:`")
            .help("a law is written `name: LEFT = RIGHT`, on one line"));
    }
    Ok(span)
}

fn parse_law(lexer: &mut Lexer, name: &str) -> Result<Law, Diagnostic> {
    let mut terms = Terms::default();
    let mut side = |lexer: &mut Lexer| {
        let start = *lexer;
        let side = parse_expr(lexer, &mut terms, Scope::LAW)?;
        if terms.size(side) > MAX_LAW_SIDE {
            return Err(
                start.error(format!("expected at most {MAX_LAW_SIDE} nodes on a side of a law"))
            );
        }
        Ok(side)
    };
    let left = side(lexer)?;
    lexer.expect("=")?;
    let right = side(lexer)?;
    let mut law = Law { name: name.to_owned(), terms, left, right, distinct: Vec::new() };
    let mut more = lexer.eat_word("if");
    while more {
        let a = parse_condition_name(lexer, &law)?;
        lexer.expect("!=")?;
        let at_second = *lexer;
        let b = parse_condition_name(lexer, &law)?;
        if a == b {
            return Err(at_second
                .expected("another name")
                .help("no name differs from itself, so this law would never apply"));
        }
        law.distinct.push((a, b));
        more = lexer.eat(",");
    }
    if lexer.peek() != Token::Eof {
        return Err(lexer.expected(if law.distinct.is_empty() {
            "`orElse`, `if` or the end of the line"
        } else {
            "`,` or the end of the line"
        }));
    }
    Ok(law)
}

fn parse_condition_name(lexer: &mut Lexer, law: &Law) -> Result<Name, Diagnostic> {
    let (what, start) = ("a name that the law reads or writes", *lexer);
    let name = law.terms.names.find(lexer.word(what)?);
    name.filter(|name| law.names().contains(name)).ok_or_else(|| start.expected(what))
}

/// Writes a law as a line of a law file.
pub fn print_law(law: &Law) -> String {
    let [left, right] = [law.left, law.right].map(|side| print(&law.terms, side, Notation::Text));
    let names = &law.terms.names;
    let conditions =
        law.distinct.iter().map(|&(a, b)| format!("{} != {}", &names[a], &names[b])).join(", ");
    format!(
        "{}: {left} = {right}{}{conditions}",
        law.name,
        if conditions.is_empty() { "" } else { " if " }
    )
}
