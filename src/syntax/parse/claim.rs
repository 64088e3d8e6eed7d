//! Claims about expressions and about processes.

use super::Parser;
use super::property::may_have_modality;
use crate::syntax::heads::Sort;
use crate::syntax::tree::{ClaimNode, ExprId, ExprNode, Statement};
use crate::syntax::{Diagnostic, Lexer, Token};
use crate::term::{Comparison, EQUIVALENCES, Equivalence, Relation};

/// The symbols that deny a relation, each with the relation's own.
const DENIALS: [(&str, &str); 2] = [("!=", "="), ("!==", "===")];

/// A way to read one side of a claim about expressions.
pub type SideParser<'a> = fn(&mut Parser<'a>) -> Result<ExprId, Diagnostic>;

impl<'a> Parser<'a> {
    /// Reads any claim, as it stands after `assert`.
    pub fn statement(&mut self) -> Result<Statement, Diagnostic> {
        // `always`, `reaches` and `whenever` are keywords only in a text that is no other claim.
        let (start, exprs, procs) = (self.lexer, self.tree.exprs.len(), self.tree.procs.len());
        let (uses, bound, depth) = (self.uses.len(), self.bound.len(), self.depth);
        let other = self.other_statement();
        if other.is_ok() || !may_have_modality(start) {
            return other;
        }
        (self.lexer, self.depth) = (start, depth);
        self.tree.exprs.truncate(exprs);
        self.tree.procs.truncate(procs);
        self.uses.truncate(uses);
        self.bound.truncate(bound);
        self.property_statement()
    }

    /// Reads `P always C`, or the like.
    pub fn property_statement(&mut self) -> Result<Statement, Diagnostic> {
        let mut trigger = None;
        let statement = self.negatable(|this| {
            let claim;
            (claim, trigger) = this.property()?;
            Ok((claim, false))
        })?;
        Ok(Statement { trigger, ..statement })
    }

    fn other_statement(&mut self) -> Result<Statement, Diagnostic> {
        let first_expr = self.tree.exprs.len();
        let statement = self.negatable(|this| {
            let mut ahead = this.lexer;
            if ahead.eat_word("deadlock") && ahead.eat("-") && ahead.eat_word("free") {
                this.lexer = ahead;
                Ok((ClaimNode::DeadlockFree(this.process()?), false))
            } else if !this.is_at_transaction() && is_about_processes(this.lexer) {
                this.compared_processes()
            } else {
                this.related_expressions(Self::expr)
            }
        })?;
        self.refuse_process_names(first_expr)?;
        Ok(statement)
    }

    /// Reads with `statement`, and lets `assert` and `;` stand around it as in a file.
    pub fn asserting(
        &mut self,
        statement: impl FnOnce(&mut Self) -> Result<Statement, Diagnostic>,
    ) -> Result<Statement, Diagnostic> {
        if self.is_at_leading("assert") {
            self.lexer.advance();
        }
        let statement = statement(self)?;
        self.lexer.eat(";");
        Ok(statement)
    }

    /// Reads `M = N`, or the like.
    pub fn expression_statement(&mut self, side: SideParser<'a>) -> Result<Statement, Diagnostic> {
        self.negatable(|this| this.related_expressions(side))
    }

    /// Reads `P ~weak Q`, or the like.
    pub fn process_statement(&mut self) -> Result<Statement, Diagnostic> {
        self.negatable(Self::compared_processes)
    }

    /// `claim` also says whether its own symbol denies it.
    fn negatable(
        &mut self,
        claim: impl FnOnce(&mut Self) -> Result<(ClaimNode, bool), Diagnostic>,
    ) -> Result<Statement, Diagnostic> {
        let start = self.start();
        let has_not = self.is_at_leading("not");
        if has_not {
            self.lexer.advance();
        }
        let (claim, is_denied) = claim(self)?;
        let serial = self.serial(claim)?;
        let literal = claim.is_about_processes() && self.lexer.eat_word("literal");
        let (serial, negated) = (serial || self.serial(claim)?, has_not != is_denied);
        Ok(Statement { claim, trigger: None, negated, literal, serial, span: self.since(start) })
    }

    /// Takes `serial`, if that is next.
    fn serial(&mut self, claim: ClaimNode) -> Result<bool, Diagnostic> {
        let at_word = self.lexer;
        let why = match claim {
            _ if !self.lexer.eat_word("serial") => return Ok(false),
            ClaimNode::DeadlockFree(_) | ClaimNode::Property(..) => return Ok(true),
            ClaimNode::Processes(..) => "the equivalences are defined on the paper's steps",
            ClaimNode::Transactions(..) => return Ok(true),
            ClaimNode::Expressions(..) => "`=` already compares the effects of single steps",
        };
        let message = "`serial` goes only with `always`, `reaches`, `whenever` and `deadlock-free`";
        Err(at_word.error(message).help(why))
    }

    /// Whether `keyword` is next, and is no input, definition or variable.
    fn is_at_leading(&self, keyword: &str) -> bool {
        let Token::Word(word) = self.lexer.peek() else { return false };
        word.eq_ignore_ascii_case(keyword)
            && self.scope.definitions.is_none_or(|heads| !heads.contains_key(word))
            && self.lexer.tokens().nth(1).is_some_and(|next| {
                starts_operand(next) || word == keyword && matches!(next, Token::Word(_))
            })
    }

    fn related_expressions(
        &mut self,
        side: SideParser<'a>,
    ) -> Result<(ClaimNode, bool), Diagnostic> {
        if self.is_at_transaction() {
            return self.related(Self::closed_transaction, ClaimNode::Transactions);
        }
        self.related(side, ClaimNode::Expressions)
    }

    fn related<T>(
        &mut self,
        side: fn(&mut Self) -> Result<T, Diagnostic>,
        claim: fn(T, Relation, T) -> ClaimNode,
    ) -> Result<(ClaimNode, bool), Diagnostic> {
        let left = side(self)?;
        let Token::Symbol(written) = self.lexer.peek() else { return Err(self.no_relation()) };
        let denied =
            DENIALS.iter().find(|(denial, _)| *denial == written).map(|&(_, symbol)| symbol);
        let symbol = denied.unwrap_or(if written == "<=" { ">=" } else { written });
        let known = Relation::SYMBOLS.iter().find(|(known, _)| *known == symbol);
        let &(_, relation) = known.ok_or_else(|| self.no_relation())?;
        self.lexer.advance();
        let right = side(self)?;
        let (left, right) = if written == "<=" { (right, left) } else { (left, right) };
        Ok((claim(left, relation, right), denied.is_some()))
    }

    fn no_relation(&self) -> Diagnostic {
        self.lexer.expected("`orElse`, `=`, `===` or `>=`")
    }

    /// In `P = Q`, defined processes would pass for variables, and the claim would be another one.
    fn refuse_process_names(&self, first_expr: usize) -> Result<(), Diagnostic> {
        let source = self.lexer.source;
        let variables = self.tree.exprs[first_expr..]
            .iter()
            .filter(|expr| matches!(expr.node, ExprNode::Variable));
        let Some(span) = variables
            .map(|expr| expr.span)
            .find(|&span| self.defined(source.slice(span), Sort::Process).is_some())
        else {
            return Ok(());
        };
        let message = format!("expected an expression, found `{}`", source.slice(span));
        Err(source
            .error(span, message)
            .help("this is a process: compare it with `~async`, `~weak` or `~may`"))
    }

    fn compared_processes(&mut self) -> Result<(ClaimNode, bool), Diagnostic> {
        let left = self.process()?;
        let (at_symbol, is_denied) = (self.lexer, self.lexer.peek() == Token::Symbol("≉"));
        let comparison = comparison(&mut self.lexer)
            .ok_or_else(|| at_symbol.expected("`~async`, `~weak`, `~may`, `~strong` or `<=may`"))?;
        Ok((ClaimNode::Processes(left, comparison, self.process()?), is_denied))
    }
}

fn starts_operand(token: Token) -> bool {
    match token {
        Token::Word(word) => !word.eq_ignore_ascii_case("orElse"),
        other => matches!(other, Token::Number(_) | Token::Symbol("(" | "'" | "*" | "{")),
    }
}

/// Takes the symbol between two processes. The paper writes `≈`, `≈a` and `≃may`.
fn comparison(lexer: &mut Lexer) -> Option<Comparison> {
    let Token::Symbol(symbol) = lexer.peek() else { return None };
    lexer.advance();
    let subscript = match lexer.peek() {
        Token::Word(word) => word.trim_start_matches('_').to_lowercase(),
        _ => String::new(),
    };
    let named = EQUIVALENCES.iter().find(|(word, _)| *word == subscript).map(|&(_, named)| named);
    // In `P ≈ a` and `P ≈a.0`, the word is the start of the right side.
    let is_subscript = lexer.is_attached() && lexer.tokens().nth(1).is_some_and(starts_operand);
    let found = match (symbol, &subscript[..]) {
        ("~", _) => Comparison::Equivalent(named?),
        ("<=", "may") => Comparison::Refines,
        ("=", "may") => Comparison::Equivalent(Equivalence::May),
        ("≈" | "≉", "a" | "ₐ") if is_subscript => Comparison::Equivalent(Equivalence::Async),
        ("≈" | "≉", _) => match named.filter(|_| is_subscript) {
            Some(named) => Comparison::Equivalent(named),
            None => return Some(Comparison::Equivalent(Equivalence::Weak)),
        },
        _ => return None,
    };
    lexer.advance();
    Some(found)
}

/// Whether the claim at the cursor has a symbol that only processes are compared by.
fn is_about_processes(mut lexer: Lexer) -> bool {
    let mut ahead = lexer;
    for token in ahead.rest_of_entry() {
        match token {
            Token::Symbol("~" | "≈" | "≉") => return true,
            Token::Symbol(symbol @ ("<=" | "=")) => {
                // In `M = May`, the word is a variable.
                let mut ahead = lexer;
                if comparison(&mut ahead).is_some()
                    && (symbol == "<=" || starts_operand(ahead.peek()))
                {
                    return true;
                }
            }
            _ => {}
        }
        lexer.advance();
    }
    false
}
