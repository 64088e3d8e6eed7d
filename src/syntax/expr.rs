//! The parser for expressions. Its stack is a vector, so depth is limited only by size.

use rustc_hash::FxHashMap;

use super::{Diagnostic, Lexer, Token};
use crate::term::{Action, Expr, Keyword, Node, Relation, Terms, is_variable};

/// What identifiers may stand for.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    /// Defined expressions, in the arena that is being parsed into.
    pub definitions: Option<&'a FxHashMap<String, Expr>>,
    /// Whether a capitalised identifier with no definition is a variable.
    pub variables: bool,
    /// Whether `α`, `β`, `γ` and `?x` are action variables.
    pub action_variables: bool,
}

impl Scope<'_> {
    /// The scope of a law's sides.
    pub const LAW: Scope<'static> =
        Scope { definitions: None, variables: true, action_variables: true };

    /// The keyword that `word` is here. A definition wins over one in an unusual case.
    pub(super) fn keyword(&self, word: &str) -> Option<Keyword> {
        let usual = || Keyword::SPELLINGS.iter().any(|&(usual, _)| usual == word);
        Keyword::of(word)
            .filter(|_| self.definitions.is_none() || usual() || self.defined(word).is_none())
    }

    fn defined(&self, word: &str) -> Option<Expr> {
        self.definitions?.get(word).copied()
    }

    /// Takes `end`, `retry`, a defined name or a variable, which must be next.
    pub(super) fn leaf(&self, lexer: &mut Lexer, terms: &mut Terms) -> Result<Expr, Diagnostic> {
        let expected =
            |lexer: &Lexer| lexer.expected("an expression (`end`, `retry`, `rd`, `wt` or `(`)");
        let Token::Word(word) = lexer.peek() else { return Err(expected(lexer)) };
        let leaf = match (self.keyword(word), self.defined(word)) {
            (Some(Keyword::End), _) => Expr::END,
            (Some(Keyword::Retry), _) => Expr::RETRY,
            (Some(_), _) => return Err(expected(lexer)),
            (None, Some(defined)) => defined,
            (None, None) if is_variable(word) && self.variables => {
                let variable = terms.names.intern(word);
                terms.add(Node::Var(variable))
            }
            (None, None) => {
                let help = match resembles(word, &["end", "retry", "rd", "wt", "read", "write"]) {
                    Some(keyword) if word.len() > 1 => format!("did you mean `{keyword}`?"),
                    _ if is_variable(word) => {
                        "it has no definition; variables belong in `prove` and in laws".to_owned()
                    }
                    _ => "a name comes after `rd` or `wt`, as in `rd a.end`".to_owned(),
                };
                return Err(expected(lexer).help(help));
            }
        };
        lexer.advance();
        Ok(leaf)
    }
}

/// The words up to the next `;` that are not the name of an action, each with its place.
/// A word that `is_defined` is no keyword.
pub(super) fn unprefixed_words<'s>(
    mut lexer: Lexer<'s>,
    is_defined: impl Fn(&str) -> bool,
) -> Vec<(&'s str, Lexer<'s>)> {
    let (mut words, mut is_name_next) = (Vec::new(), false);
    while !matches!(lexer.peek(), Token::Symbol(";") | Token::Eof) {
        if let Token::Word(word) = lexer.peek()
            && !std::mem::take(&mut is_name_next)
        {
            is_name_next =
                !is_defined(word) && matches!(Keyword::of(word), Some(Keyword::Rd | Keyword::Wt));
            words.push((word, lexer));
        }
        lexer.advance();
    }
    words
}

/// The keyword that `word` is one slip away from.
fn resembles(word: &str, keywords: &[&'static str]) -> Option<&'static str> {
    let near = |keyword: &&str| {
        word.len() < 12 && strsim::osa_distance(&word.to_lowercase(), &keyword.to_lowercase()) <= 1
    };
    keywords.iter().copied().find(near)
}

/// What waits for the expression that is being read.
enum Frame {
    Prefix(Action),
    OrElse(Expr),
    /// A parenthesis at this offset.
    Open(usize),
}

/// Reads the longest expression at the cursor.
pub fn parse_expr(lexer: &mut Lexer, terms: &mut Terms, scope: Scope) -> Result<Expr, Diagnostic> {
    let mut stack = Vec::new();
    loop {
        let offset = lexer.span().start;
        if lexer.eat("(") {
            stack.push(Frame::Open(offset));
            continue;
        }
        if let Some(action) = parse_action(lexer, terms, scope)? {
            if !lexer.eat(".") {
                let action = super::print_action(&terms.names, action, super::Notation::Text);
                return Err(lexer.expected("`.` after the action").help(format!(
                    "an action needs something to follow it, as in `{action}.end`"
                )));
            }
            stack.push(Frame::Prefix(action));
            continue;
        }
        let mut expr = scope.leaf(lexer, terms)?;
        let mut continues = eat_or_else(lexer)?;
        loop {
            match stack.last() {
                Some(&Frame::Prefix(action)) => expr = terms.prefix(action, expr),
                _ if continues => break stack.push(Frame::OrElse(expr)),
                Some(&Frame::OrElse(left)) => expr = terms.or_else(left, expr),
                Some(&Frame::Open(start)) => {
                    close(lexer, start, "`orElse` or `)`")?;
                    continues = eat_or_else(lexer)?;
                }
                None => return Ok(expr),
            }
            stack.pop();
        }
    }
}

/// Takes the `)` for the parenthesis at offset `start`.
pub(super) fn close(lexer: &mut Lexer, start: usize, expected: &str) -> Result<(), Diagnostic> {
    if lexer.eat(")") {
        return Ok(());
    }
    let (line, column) = lexer.source.error(super::Span { start, end: start }, "").position();
    Err(lexer
        .expected(expected)
        .help(format!("the parenthesis at line {line}, column {column} is not closed")))
}

fn eat_or_else(lexer: &mut Lexer) -> Result<bool, Diagnostic> {
    match lexer.peek() {
        _ if lexer.eat_word("orElse") || lexer.eat("⊔") => Ok(true),
        Token::Word(word)
            if resembles(word, &["orElse", "or_else"]).is_some()
                || word.eq_ignore_ascii_case("or") =>
        {
            Err(lexer.expected("`orElse`").help("did you mean `orElse`?"))
        }
        _ => Ok(false),
    }
}

/// Takes an action, if one is next.
fn parse_action(
    lexer: &mut Lexer,
    terms: &mut Terms,
    scope: Scope,
) -> Result<Option<Action>, Diagnostic> {
    let kind = match lexer.peek() {
        Token::Word(letter @ ("α" | "β" | "γ")) if scope.action_variables => {
            lexer.advance();
            return Ok(Some(Action::Var(terms.names.intern(letter))));
        }
        Token::Symbol("?") if scope.action_variables => {
            lexer.advance();
            let spelling = format!("?{}", lexer.word("the name of an action variable")?);
            return Ok(Some(Action::Var(terms.names.intern(&spelling))));
        }
        Token::Word(word) => match scope.keyword(word) {
            Some(Keyword::Rd) => Action::Rd,
            Some(Keyword::Wt) => Action::Wt,
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    lexer.advance();
    let parenthesised = lexer.eat("(");
    let name = terms.names.intern(lexer.word("a name")?);
    if parenthesised {
        lexer.expect(")")?;
    }
    Ok(Some(kind(name)))
}

/// Reads `M = N` or `M >= N`, each side with `side`.
pub fn parse_claim(
    lexer: &mut Lexer,
    mut side: impl FnMut(&mut Lexer) -> Result<Expr, Diagnostic>,
) -> Result<(Expr, Relation, Expr), Diagnostic> {
    let left = side(lexer)?;
    let Some(&(_, relation)) = Relation::SYMBOLS.iter().find(|(symbol, _)| lexer.eat(symbol))
    else {
        return Err(lexer.expected("`orElse`, `=` or `>=`"));
    };
    Ok((left, relation, side(lexer)?))
}
