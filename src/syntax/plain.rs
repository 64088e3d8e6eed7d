//! Expressions that use only `rd`, `wt`, `end`, `retry`, `orElse` and parentheses, as programs write
//! them. Such a text needs no surface tree, which would take more memory than all that follows. The
//! parser only passes over it, and the expander reads it again into the arena.

use super::{Lexer, Token};
use crate::term::{Action, Budget, Expr, Limit, Terms};

/// The cursor after the plain expression that `lexer` is at, if one ends a side or an item there.
pub fn after_plain(mut lexer: Lexer) -> Option<Lexer> {
    let mut open = 0usize;
    loop {
        match next(&mut lexer) {
            Token::Word("rd" | "wt") => {
                let is_action = matches!(next(&mut lexer), Token::Word(_)) && lexer.eat(".");
                is_action.then_some(())?;
            }
            Token::Symbol("(") => open += 1,
            Token::Word("end" | "retry") => {
                while open > 0 && lexer.eat(")") {
                    open -= 1;
                }
                match lexer.peek() {
                    Token::Word("orElse") => lexer.advance(),
                    Token::Eof | Token::Symbol("=" | "===" | ">=") if open == 0 => {
                        return Some(lexer);
                    }
                    _ => return None,
                }
            }
            _ => return None,
        }
    }
}

/// What waits for the expression that is being read.
enum Waiting {
    Prefix(Action),
    OrElse(Expr),
    Open,
}

/// Reads the text that [`after_plain`] passed over.
pub fn read_plain(mut lexer: Lexer, terms: &mut Terms, budget: &mut Budget) -> Result<Expr, Limit> {
    let mut stack = Vec::with_capacity(32);
    loop {
        budget.spend(1)?;
        let mut expr = match next(&mut lexer) {
            Token::Word("end") => Expr::END,
            Token::Word("retry") => Expr::RETRY,
            Token::Word(verb) => {
                let name = terms.names.intern(lexer.source.slice(lexer.span()));
                let action = if verb == "rd" { Action::Rd(name) } else { Action::Wt(name) };
                stack.push(Waiting::Prefix(action));
                lexer.advance();
                lexer.advance();
                continue;
            }
            _ => {
                stack.push(Waiting::Open);
                continue;
            }
        };
        while matches!(stack.last(), Some(Waiting::Prefix(_))) || !lexer.eat_word("orElse") {
            match stack.pop() {
                Some(Waiting::Prefix(action)) => expr = terms.prefix(action, expr),
                Some(Waiting::OrElse(left)) => expr = terms.or_else(left, expr),
                Some(Waiting::Open) => lexer.advance(),
                None => return Ok(expr),
            }
        }
        stack.push(Waiting::OrElse(expr));
    }
}

#[inline]
fn next<'s>(lexer: &mut Lexer<'s>) -> Token<'s> {
    let token = lexer.peek();
    lexer.advance();
    token
}
