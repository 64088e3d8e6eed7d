//! Expressions as s-expressions, the way egg's users write them: `(orElse (rd a end) retry)`.
//!
//! The `symbolic_expressions` crate recurses on depth, which an expression does not limit, so the
//! tests compare against it but this reader does not use it.

use super::Parser;
use crate::syntax::tree::{Act, ExprId, ExprNode, Verb};
use crate::syntax::{Diagnostic, Token};
use crate::term::Keyword;

/// An open list, which waits for an operand.
enum Frame {
    Prefix(Act),
    /// With the operands so far.
    OrElse(Vec<ExprId>),
}

impl Parser<'_> {
    /// Reads one s-expression. `orElse` takes two operands or more.
    pub fn sexp(&mut self) -> Result<ExprId, Diagnostic> {
        let mut stack = Vec::new();
        loop {
            let start = self.start();
            if self.lexer.eat("(") {
                stack.push((start, self.list_head()?));
                continue;
            }
            let leaf = self.leaf()?;
            let mut expr = self.tree.add_expr(leaf, self.since(start));
            loop {
                let is_last = matches!(self.lexer.peek(), Token::Symbol(")") | Token::Eof);
                match stack.pop() {
                    None => return Ok(expr),
                    Some((start, Frame::Prefix(act))) => {
                        self.close(start, "`)`")?;
                        expr = self.tree.add_expr(ExprNode::Prefix(act, expr), self.since(start));
                    }
                    Some((start, Frame::OrElse(earlier))) if is_last && !earlier.is_empty() => {
                        self.close(start, "`)`")?;
                        for left in earlier.into_iter().rev() {
                            expr =
                                self.tree.add_expr(ExprNode::OrElse(left, expr), self.since(start));
                        }
                    }
                    Some((start, Frame::OrElse(mut earlier))) => {
                        earlier.push(expr);
                        break stack.push((start, Frame::OrElse(earlier)));
                    }
                }
            }
        }
    }

    fn list_head(&mut self) -> Result<Frame, Diagnostic> {
        if self.lexer.eat_word("orElse") || self.lexer.eat("⊔") {
            return Ok(Frame::OrElse(Vec::new()));
        }
        let verb = match self.lexer.peek() {
            Token::Word(word) if Keyword::of(word) == Some(Keyword::Rd) => Verb::Read,
            Token::Word(word) if Keyword::of(word) == Some(Keyword::Wt) => Verb::Write,
            _ => return Err(self.lexer.expected("`rd`, `wt` or `orElse`")),
        };
        self.lexer.advance();
        let is_quoted = self.lexer.eat("\"");
        let names = self.counted_mention("a name")?;
        if is_quoted {
            self.lexer.expect("\"")?;
        }
        Ok(Frame::Prefix(Act { verb, names }))
    }
}
