//! Expressions. The parser's stack is a vector, so depth is limited only by size.

use std::ops::ControlFlow;

use super::{Parser, is_slip};
use crate::syntax::heads::{BoundKind, Head, Sort};
use crate::syntax::plain::after_plain;
use crate::syntax::tree::{
    Act, Argument, Binder, DefinitionId, ExprId, ExprNode, Formula, Mention, Transaction, Verb,
};
use crate::syntax::{Diagnostic, Token};
use crate::term::{Keyword, is_variable};

const EXPRESSION: &str = "an expression (`end`, `retry`, `rd`, `wt` or `(`)";

/// What waits for the expression that is being read.
enum Frame<'a> {
    Prefix(Act),
    OrElse(ExprId),
    Open,
    Each(Box<Binder>),
    Then(Box<Formula>),
    Else(Box<Formula>, ExprId),
    Argument(Box<Call<'a>>),
}

/// A call, with the arguments that have been read.
struct Call<'a> {
    id: DefinitionId,
    head: &'a Head,
    arguments: Vec<Argument>,
}

/// How far a piece of an expression got.
enum Piece<'a> {
    Waits(Frame<'a>),
    Whole(ExprNode),
}

impl<'a> Parser<'a> {
    /// Reads the longest expression at the cursor, with its extent.
    pub fn transaction(&mut self) -> Result<Transaction, Diagnostic> {
        let start = self.start();
        Ok(Transaction { root: self.expr()?, span: self.since(start) })
    }

    /// Reads the longest expression at the cursor.
    pub fn expr(&mut self) -> Result<ExprId, Diagnostic> {
        if let Some(plain) = self.plain() {
            return Ok(plain);
        }
        // Each frame with the offset where its own text starts.
        let mut stack: Vec<(Frame, usize)> = Vec::with_capacity(16);
        loop {
            let mut start = self.start();
            while let Some(act) = self.action()? {
                if !self.lexer.eat(".") {
                    return Err(self.lone_action(start));
                }
                stack.push((Frame::Prefix(act), start));
                start = self.start();
            }
            let mut piece = self.opening()?;
            let waiting = loop {
                match piece {
                    Piece::Waits(frame) => break frame,
                    Piece::Whole(node) => {
                        let expr = self.tree.add_expr(node, self.since(start));
                        match self.resume(&mut stack, start, expr)? {
                            ControlFlow::Continue(next) => (piece, start) = next,
                            ControlFlow::Break(whole) => return Ok(whole),
                        }
                    }
                }
            };
            stack.push((waiting, start));
        }
    }

    /// Passes over a plain expression, where nothing could ask for its parts: there is no
    /// definition, process or range.
    fn plain(&mut self) -> Option<ExprId> {
        let is_alone = self.scope.definitions.is_some_and(|heads| heads.is_empty())
            && self.depth == 0
            && self.tree.exprs.iter().all(|expr| matches!(expr.node, ExprNode::Plain));
        let start = self.start();
        self.lexer = after_plain(is_alone.then_some(self.lexer)?)?;
        Some(self.tree.add_expr(ExprNode::Plain, self.since(start)))
    }

    /// Hands `expr`, which starts at `start`, to the frames that wait for it. Gives the next piece
    /// with its start or, if no frame is left, the whole expression.
    fn resume(
        &mut self,
        stack: &mut Vec<(Frame<'a>, usize)>,
        mut start: usize,
        mut expr: ExprId,
    ) -> Result<ControlFlow<ExprId, (Piece<'a>, usize)>, Diagnostic> {
        let piece = loop {
            let binds_tightly = matches!(
                stack.last(),
                Some((Frame::Prefix(_) | Frame::Each(_) | Frame::Else(..), _))
            );
            if !binds_tightly && self.eat_or_else()? {
                break Piece::Waits(Frame::OrElse(expr));
            }
            let Some((frame, frame_start)) = stack.pop() else {
                return Ok(ControlFlow::Break(expr));
            };
            start = frame_start;
            match frame {
                Frame::Prefix(act) => {
                    expr = self.tree.add_expr(ExprNode::Prefix(act, expr), self.since(start))
                }
                Frame::Open => self.close(start, "`orElse` or `)`")?,
                Frame::OrElse(left) => break Piece::Whole(ExprNode::OrElse(left, expr)),
                Frame::Each(binder) => {
                    self.bound.pop();
                    break Piece::Whole(ExprNode::Each(binder, expr));
                }
                Frame::Then(condition) => {
                    self.expect_word("else")?;
                    break Piece::Waits(Frame::Else(condition, expr));
                }
                Frame::Else(condition, then) => {
                    break Piece::Whole(ExprNode::If(condition, then, expr));
                }
                Frame::Argument(mut call) => {
                    call.arguments.push(Argument::Expr(expr));
                    break self.arguments(call, start)?;
                }
            }
        };
        Ok(ControlFlow::Continue((piece, start)))
    }

    /// The error for the action at `start`, which no `.` follows.
    fn lone_action(&self, start: usize) -> Diagnostic {
        let action = self.lexer.source.slice(self.since(start));
        let help = format!("an action needs something to follow it, as in `{action}.end`");
        self.lexer.expected("`.` after the action").help(help)
    }

    /// Takes what an operand starts with, after its actions.
    fn opening(&mut self) -> Result<Piece<'a>, Diagnostic> {
        let start = self.start();
        if self.lexer.eat("(") {
            return Ok(Piece::Waits(Frame::Open));
        }
        let word = if let Token::Word(word) = self.lexer.peek() { word } else { "" };
        if let Some((id, head)) =
            self.defined(word, Sort::Expression).filter(|_| self.keyword(word).is_none())
        {
            self.lexer.advance();
            self.uses.push(id);
            if self.lexer.eat("(") {
                return self.arguments(Box::new(Call { id, head, arguments: Vec::new() }), start);
            }
            return self.call(Call { id, head, arguments: Vec::new() }, start).map(Piece::Whole);
        }
        let is_or_else =
            self.keyword(word) == Some(Keyword::OrElse) || self.lexer.peek() == Token::Symbol("⊔");
        if is_or_else && self.is_at_binder() {
            self.lexer.advance();
            return Ok(Piece::Waits(Frame::Each(self.binder()?)));
        }
        if word == "if" {
            return Ok(Piece::Waits(Frame::Then(self.if_then()?)));
        }
        self.leaf().map(Piece::Whole)
    }

    /// Takes arguments up to the next one that is an expression, or to the last.
    fn arguments(
        &mut self,
        mut call: Box<Call<'a>>,
        start: usize,
    ) -> Result<Piece<'a>, Diagnostic> {
        while self.has_argument(call.id, call.head, call.arguments.len(), start)? {
            if call.head.kind_of(call.arguments.len()) == BoundKind::Expression {
                return Ok(Piece::Waits(Frame::Argument(call)));
            }
            call.arguments.push(Argument::Value(self.value_argument()?));
        }
        self.call(*call, start).map(Piece::Whole)
    }

    fn call(
        &self,
        Call { id, head, arguments }: Call,
        start: usize,
    ) -> Result<ExprNode, Diagnostic> {
        if arguments.len() < head.parameters.len() {
            return Err(self.wrong_arity(id, self.since(start), Some(arguments.len())));
        }
        Ok(ExprNode::Call(id, arguments.into()))
    }

    /// The keyword that `word` is here. A definition or parameter wins over an unusual case of one.
    fn keyword(&self, word: &str) -> Option<Keyword> {
        let is_usual = || Keyword::SPELLINGS.iter().any(|&(usual, _)| usual == word);
        let is_taken =
            || self.defined(word, Sort::Expression).is_some() || self.slot(word).is_some();
        Keyword::of(word).filter(|_| is_usual() || !is_taken())
    }

    /// Takes `end`, `retry`, a name that needs no arguments, or a variable, which must be next.
    pub(super) fn leaf(&mut self) -> Result<ExprNode, Diagnostic> {
        let token = self.lexer.peek();
        let is_defined =
            |word| self.keyword(word).is_none() && self.defined(word, Sort::Transaction).is_some();
        if token == Token::Symbol("{") || matches!(token, Token::Word(word) if is_defined(word)) {
            let help = "a transaction over variables cannot stand in a plain expression, \
                        or be compared with one";
            return Err(self.lexer.expected(EXPRESSION).help(help));
        }
        let Token::Word(word) = token else { return Err(self.lexer.expected(EXPRESSION)) };
        let leaf = match (self.keyword(word), self.slot(word), self.defined(word, Sort::Expression))
        {
            (Some(Keyword::End), ..) => ExprNode::End,
            (Some(Keyword::Retry), ..) => ExprNode::Retry,
            (Some(_), ..) => return Err(self.lexer.expected(EXPRESSION)),
            (_, Some(slot), _) if self.bound[slot as usize].kind == BoundKind::Expression => {
                ExprNode::Parameter(slot)
            }
            (_, _, Some((id, head))) if head.parameters.is_empty() => {
                self.uses.push(id);
                ExprNode::Call(id, Box::default())
            }
            (_, _, Some((id, _))) => return Err(self.wrong_arity(id, self.lexer.span(), Some(0))),
            (_, None, None) if is_variable(word) && self.scope.variables => ExprNode::Variable,
            _ => return Err(self.lexer.expected(EXPRESSION).help(self.in_place_of(word))),
        };
        self.lexer.advance();
        if self.lexer.peek() == Token::Symbol("(")
            && matches!(leaf, ExprNode::Variable)
            && self.lexer.is_attached()
        {
            let meant =
                self.meant(word, Sort::Expression).map(|name| format!("did you mean `{name}`?"));
            let error =
                self.lexer.error(format!("`{word}` has no definition, so it takes no arguments"));
            return Err(
                error.help(meant.unwrap_or("a variable stands for a whole expression".to_owned()))
            );
        }
        Ok(leaf)
    }

    /// What may have been meant by a `word` that is no expression.
    fn in_place_of(&self, word: &str) -> String {
        let keywords = ["end", "retry", "rd", "wt", "read", "write"];
        let keyword = keywords.into_iter().find(|keyword| word.len() > 1 && is_slip(word, keyword));
        if self.slot(word).is_some() {
            "this is a number or a name: only a capitalised parameter of an `expr` is an expression"
                .to_owned()
        } else if ["α", "β", "γ"].contains(&word) {
            format!(
                "an action variable belongs in a law: \
                 `echo 'mine: {word}.retry = retry' | atccs-norm laws check -`"
            )
        } else if self.defined(word, Sort::Process).is_some() {
            "this is a process, and an expression cannot hold one".to_owned()
        } else if ["check", "return", "for"].contains(&word)
            || self.defined(word, Sort::Variable).is_some()
        {
            "a statement about variables stands in braces, as in `{ check x > 0; x -= 1 }`"
                .to_owned()
        } else if let Some(meant) =
            self.meant(word, Sort::Expression).or(self.meant(word, Sort::Transaction)).or(keyword)
        {
            format!("did you mean `{meant}`?")
        } else if is_variable(word) {
            "it has no definition; variables belong in claims and in laws".to_owned()
        } else {
            "a name comes after `rd` or `wt`, as in `rd a.end`".to_owned()
        }
    }

    fn eat_or_else(&mut self) -> Result<bool, Diagnostic> {
        let is_mistyped = |word: &str| {
            is_slip(word, "orElse") || is_slip(word, "or_else") || word.eq_ignore_ascii_case("or")
        };
        match self.lexer.peek() {
            _ if self.lexer.eat_word("orElse") || self.lexer.eat("⊔") => Ok(true),
            Token::Word(word) if is_mistyped(word) => {
                Err(self.lexer.expected("`orElse`").help("did you mean `orElse`?"))
            }
            Token::Symbol(".") => Err(self.lexer.expected("no `.` after a whole expression").help(
                "only an action is a prefix, and expressions have no sequencing. \
                 `atom(M).atom(N)` is two transactions, which others can come between. \
                 N in place of each `end` of M is one, but not M and then N: \
                 N cannot read what M wrote, and if N retries, M takes its next alternative",
            )),
            _ => Ok(false),
        }
    }

    /// Takes an action, if one is next.
    fn action(&mut self) -> Result<Option<Act>, Diagnostic> {
        let start = self.start();
        let verb = match self.lexer.peek() {
            Token::Word("α" | "β" | "γ") | Token::Symbol("?") if self.scope.action_variables => {
                self.lexer.eat("?");
                self.lexer.word("the name of an action variable")?;
                let names = Mention {
                    word: self.since(start),
                    slot: None,
                    is_overlined: false,
                    suffix: None,
                };
                return Ok(Some(Act { verb: Verb::Any, names }));
            }
            Token::Word("rd") => Verb::Read,
            Token::Word("wt") => Verb::Write,
            Token::Word(word) => match self.keyword(word) {
                Some(Keyword::Rd) => Verb::Read,
                Some(Keyword::Wt) => Verb::Write,
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        self.lexer.advance();
        let is_parenthesised = self.lexer.eat("(");
        let mut names = self.counted_mention("a name")?;
        if is_parenthesised {
            self.lexer.expect(")")?;
            self.count(&mut names)?;
        }
        Ok(Some(Act { verb, names }))
    }
}
