//! Reading a term that stands under no definitions, into an arena that exists already.

use super::parse::{Parser, Scope};
use super::tree::{Text, Tree};
use super::{Diagnostic, Expander, Lexer, Module};
use crate::term::{Expr, Limits, Names, State, Terms};

/// Reads the longest expression at the cursor.
pub fn parse_expr(lexer: &mut Lexer, terms: &mut Terms, scope: Scope) -> Result<Expr, Diagnostic> {
    read(lexer, terms, scope, |parser| parser.expr(), |expander, root| expander.expr(root))
}

/// Reads a state.
pub fn parse_state(lexer: &mut Lexer, names: &mut Names) -> Result<State, Diagnostic> {
    let mut terms = Terms::default();
    std::mem::swap(&mut terms.names, names);
    let state = read(
        lexer,
        &mut terms,
        Scope::default(),
        |parser| parser.state(),
        |expander, bag| expander.state(&bag),
    );
    *names = terms.names;
    state
}

fn read<R, T>(
    lexer: &mut Lexer,
    terms: &mut Terms,
    scope: Scope,
    parse: impl FnOnce(&mut Parser) -> Result<R, Diagnostic>,
    expand: impl FnOnce(&mut Expander, R) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let (module, mut tree) = (Module::default(), Tree::default());
    let mut parser = Parser::new(*lexer, &mut tree, scope);
    let root = parse(&mut parser)?;
    lexer.catch_up(&parser.lexer);
    let text = Text { source: lexer.source, tree: &tree };
    Expander::new(&module, text, &Limits::DEFAULT).within(terms, |expander| expand(expander, root))
}
