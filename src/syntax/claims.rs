//! Files of definitions and claims.

use std::collections::HashSet;

use itertools::Itertools;

use super::definitions::{Unread, define_expressions, define_processes};
use super::expr::unprefixed_words;
use super::{Diagnostic, Lexer, Scope, Source, Token, parse_claim, parse_expr, parse_process};
use crate::term::{Comparison, EQUIVALENCES, Expr, Keyword, Proc, Program, Relation};

/// Something that is true or false.
#[derive(Clone, Copy, Debug)]
pub enum Claim {
    Expressions(Expr, Relation, Expr),
    Processes(Proc, Comparison, Proc),
    DeadlockFree(Proc),
}

/// `assert [not] CLAIM [literal];`
#[derive(Clone, Debug)]
pub struct Assertion {
    pub claim: Claim,
    pub negated: bool,
    pub literal: bool,
    /// As it was written after `assert`, on one line.
    pub text: String,
    /// Its file, by position among those that were read, and its line there.
    pub file: usize,
    pub line: usize,
}

/// Reads files that share their definitions. Call it on a deep stack.
pub fn parse_files(sources: &[&Source]) -> Result<(Program, Vec<Assertion>), Diagnostic> {
    let (mut expressions, mut processes, mut asserted) = (Vec::new(), Vec::new(), Vec::new());
    let mut taken = HashSet::new();
    for (file, source) in sources.iter().enumerate() {
        let mut lexer = Lexer::new(source);
        let (mut line, mut counted) = (1, 0);
        while lexer.peek() != Token::Eof {
            line += source.text()[counted..lexer.span().start].matches('\n').count();
            counted = lexer.span().start;
            if lexer.eat_word("assert") {
                asserted.push((file, line, lexer));
            } else if lexer.eat_word("expr") {
                expressions.push(parse_head(&mut lexer, &mut taken)?);
            } else if lexer.eat_word("proc") {
                processes.push(parse_head(&mut lexer, &mut taken)?);
            } else {
                return Err(lexer.expected("`expr`, `proc` or `assert`"));
            }
            // Bodies are read once every name is known.
            while lexer.peek() != Token::Eof && !lexer.eat(";") {
                lexer.advance();
            }
        }
    }
    let mut program = Program::default();
    define_expressions(&mut program, &expressions)?;
    define_processes(&mut program, &processes)?;
    let mut assertions = Vec::new();
    for (file, line, mut lexer) in asserted {
        assertions.push(Assertion { file, line, ..parse_assertion(&mut lexer, &mut program)? });
        lexer.expect(";")?;
    }
    Ok((program, assertions))
}

/// Takes `Name =`.
fn parse_head<'s>(
    lexer: &mut Lexer<'s>,
    taken: &mut HashSet<&'s str>,
) -> Result<Unread<'s>, Diagnostic> {
    let at_name = *lexer;
    let name = lexer.word("a name to define")?;
    let mut keywords =
        Keyword::SPELLINGS.iter().map(|&(usual, _)| usual).chain(["tau", "atom", "not", "literal"]);
    if keywords.contains(&name) {
        return Err(at_name.expected("a name that is not a keyword"));
    }
    if !taken.insert(name) {
        return Err(at_name.error(format!("expected a new name, but `{name}` is already defined")));
    }
    lexer.expect("=")?;
    Ok(Unread { name, at_name, body: *lexer })
}

/// Reads what follows `assert`.
pub fn parse_assertion(lexer: &mut Lexer, program: &mut Program) -> Result<Assertion, Diagnostic> {
    let start = *lexer;
    let is_defined =
        |word: &str| program.expressions.contains_key(word) || program.defines_process(word);
    let mut ahead = *lexer;
    let negated = !matches!(lexer.peek(), Token::Word(word) if is_defined(word))
        && ahead.eat_word("not")
        && ahead.peek() != Token::Symbol(".");
    if negated {
        lexer.advance();
    }
    let mut ahead = *lexer;
    let claim = if ahead.eat_word("deadlock") && ahead.eat("-") && ahead.eat_word("free") {
        *lexer = ahead;
        Claim::DeadlockFree(parse_process(lexer, program)?)
    } else if is_about_processes(*lexer) {
        let (left, comparison, right) = parse_process_claim(lexer, program)?;
        Claim::Processes(left, comparison, right)
    } else {
        let scope = Scope {
            definitions: Some(&program.expressions),
            variables: true,
            action_variables: false,
        };
        let (left, relation, right) =
            parse_claim(lexer, |lexer| parse_expr(lexer, &mut program.terms, scope))?;
        refuse_process_names(start, program)?;
        Claim::Expressions(left, relation, right)
    };
    let literal = !matches!(claim, Claim::Expressions(..)) && lexer.eat_word("literal");
    Ok(Assertion { claim, negated, literal, text: text_between(start, lexer), file: 0, line: 1 })
}

fn is_about_processes(lexer: Lexer) -> bool {
    lexer
        .tokens()
        .take_while(|&token| token != Token::Symbol(";"))
        .any(|token| matches!(token, Token::Symbol("~" | "<=")))
}

/// In `P = Q`, defined processes would pass for variables, and the claim would be another one.
fn refuse_process_names(lexer: Lexer, program: &Program) -> Result<(), Diagnostic> {
    let words = unprefixed_words(lexer, |word| program.expressions.contains_key(word));
    match words
        .iter()
        .find(|(word, _)| Keyword::of(word).is_none() && program.defines_process(word))
    {
        Some((_, place)) => Err(place
            .expected("an expression")
            .help("this is a process: compare it with `~async`, `~weak` or `~may`")),
        None => Ok(()),
    }
}

/// Reads `P ~async Q`, or the like.
pub fn parse_process_claim(
    lexer: &mut Lexer,
    program: &mut Program,
) -> Result<(Proc, Comparison, Proc), Diagnostic> {
    Ok((parse_process(lexer, program)?, parse_comparison(lexer)?, parse_process(lexer, program)?))
}

fn parse_comparison(lexer: &mut Lexer) -> Result<Comparison, Diagnostic> {
    let start = *lexer;
    let comparison = if lexer.eat("~") {
        EQUIVALENCES
            .iter()
            .find(|(word, _)| lexer.eat_word(word))
            .map(|&(_, equivalence)| Comparison::Equivalent(equivalence))
    } else {
        (lexer.eat("<=") && lexer.eat_word("may")).then_some(Comparison::Refines)
    };
    comparison.ok_or_else(|| start.expected("`~async`, `~weak`, `~may`, `~strong` or `<=may`"))
}

/// The tokens from one cursor to the other, with one space wherever there was any.
fn text_between(mut lexer: Lexer, end: &Lexer) -> String {
    let (mut text, mut previous_end) = (String::new(), lexer.span().start);
    while lexer.span().start < end.span().start {
        let span = lexer.span();
        text.extend([
            if span.start > previous_end { " " } else { "" },
            &lexer.source.text()[span.start..span.end],
        ]);
        previous_end = span.end;
        lexer.advance();
    }
    text
}
