//! Expressions as s-expressions, the way egg's users write them: `(orElse (rd a end) retry)`.
//!
//! The `symbolic_expressions` crate recurses on depth and ignores trailing input, so the tests
//! compare against it but this reader does not use it.

use super::expr::close;
use super::{Diagnostic, Lexer, Scope, Token};
use crate::term::{Action, Expr, Keyword, Terms};

/// An open list, which waits for an operand.
enum Frame {
    Prefix(Action),
    /// With the number of operands that belong to lists further out.
    OrElse(usize),
}

/// Reads one s-expression. `orElse` takes two operands or more.
pub fn parse_sexp(lexer: &mut Lexer, terms: &mut Terms, scope: Scope) -> Result<Expr, Diagnostic> {
    let mut stack = Vec::new();
    let mut operands = Vec::new();
    loop {
        let offset = lexer.span().start;
        if lexer.eat("(") {
            stack.push((offset, parse_head(lexer, terms, operands.len())?));
            continue;
        }
        let mut expr = scope.leaf(lexer, terms)?;
        loop {
            match stack.last() {
                None => return Ok(expr),
                Some(&(start, Frame::Prefix(action))) => {
                    close(lexer, start, "`)`")?;
                    expr = terms.prefix(action, expr);
                }
                Some(&(start, Frame::OrElse(outer))) => {
                    operands.push(expr);
                    if operands.len() - outer < 2
                        || !matches!(lexer.peek(), Token::Symbol(")") | Token::Eof)
                    {
                        break;
                    }
                    close(lexer, start, "`)`")?;
                    expr = terms.alternatives(&operands[outer..]);
                    operands.truncate(outer);
                }
            }
            stack.pop();
        }
    }
}

fn parse_head(
    lexer: &mut Lexer,
    terms: &mut Terms,
    outer_operands: usize,
) -> Result<Frame, Diagnostic> {
    if lexer.eat_word("orElse") || lexer.eat("⊔") {
        return Ok(Frame::OrElse(outer_operands));
    }
    let kind = match lexer.peek() {
        Token::Word(word) if Keyword::of(word) == Some(Keyword::Rd) => Action::Rd,
        Token::Word(word) if Keyword::of(word) == Some(Keyword::Wt) => Action::Wt,
        _ => return Err(lexer.expected("`rd`, `wt` or `orElse`")),
    };
    lexer.advance();
    let quoted = lexer.eat("\"");
    let name = terms.names.intern(lexer.word("a name")?);
    if quoted {
        lexer.expect("\"")?;
    }
    Ok(Frame::Prefix(kind(name)))
}
