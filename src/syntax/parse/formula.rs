//! Numbers and conditions. They share one grammar, since `(` may open either.

use super::Parser;
use crate::syntax::heads::{BoundKind, Sort};
use crate::syntax::tree::{Formula, FormulaNode, Infix, Mention};
use crate::syntax::{Diagnostic, Token};
use crate::term::stm::Quantifier;

/// The deepest nesting of parentheses, signs and indices. Formulas are read and evaluated by
/// recursion, on any thread's stack.
const MAX_DEPTH: usize = 64;

/// The operators, loosest first.
const LEVELS: [&[(Token, Infix)]; 5] = [
    &[(Token::Word("or"), Infix::Or)],
    &[(Token::Word("and"), Infix::And)],
    &[
        (Token::Symbol("="), Infix::Equal),
        (Token::Symbol("!="), Infix::Unequal),
        (Token::Symbol("<"), Infix::Less),
        (Token::Symbol("<="), Infix::AtMost),
        (Token::Symbol(">"), Infix::Greater),
        (Token::Symbol(">="), Infix::AtLeast),
    ],
    &[(Token::Symbol("+"), Infix::Plus), (Token::Symbol("-"), Infix::Minus)],
    &[
        (Token::Symbol("*"), Infix::Times),
        (Token::Symbol("/"), Infix::Quotient),
        (Token::Symbol("%"), Infix::Remainder),
    ],
];
const COMPARISON: usize = 2;
const ARITHMETIC: usize = 3;

const IMPLICATION: &str = "`A => B` says that B is true wherever A is";
const CHAINED: &str = "if `a < b < c` means both comparisons, write `a < b and b < c`";

impl Parser<'_> {
    pub fn condition(&mut self) -> Result<Formula, Diagnostic> {
        self.nested(Self::implication)
    }

    /// `A => B` binds least, and to the right. It is kept as `not A or B`.
    fn implication(&mut self) -> Result<Formula, Diagnostic> {
        let (start, premise) = (self.start(), self.chain(0)?);
        if self.lexer.peek() == Token::Word("implies") {
            return Err(self.lexer.expected("an operator").help(IMPLICATION));
        }
        if !self.lexer.eat("=>") {
            return Ok(premise);
        }
        let denied = Formula { span: premise.span, node: FormulaNode::Not(premise.into()) };
        let node = FormulaNode::Chain(denied.into(), vec![(Infix::Or, self.condition()?)]);
        Ok(Formula { node, span: self.since(start) })
    }

    /// A number or a name.
    pub fn arithmetic(&mut self) -> Result<Formula, Diagnostic> {
        self.nested(|this| this.chain(ARITHMETIC))
    }

    /// What follows `^`: a number, a word, or anything in parentheses or, as in LaTeX, in braces.
    pub(super) fn exponent(&mut self) -> Result<Formula, Diagnostic> {
        match self.lexer.peek() {
            Token::Number(_) | Token::Word(_) | Token::Symbol("(") => self.operand(),
            _ if self.lexer.eat("{") => {
                let exponent = self.arithmetic()?;
                self.lexer.expect("}").map(|()| exponent)
            }
            _ => Err(self.lexer.expected("a count: a number, a parameter, a constant or `(`")),
        }
    }

    fn nested(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<Formula, Diagnostic>,
    ) -> Result<Formula, Diagnostic> {
        if self.formula_depth == MAX_DEPTH {
            return Err(self
                .lexer
                .error(format!("expected a formula that is nested at most {MAX_DEPTH} deep")));
        }
        self.formula_depth += 1;
        let formula = read(self);
        self.formula_depth -= 1;
        formula
    }

    fn chain(&mut self, level: usize) -> Result<Formula, Diagnostic> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let start = self.start();
        if level == COMPARISON && self.is_at_negation() {
            self.lexer.advance();
            let negated = self.nested(|this| this.chain(COMPARISON))?;
            return Ok(Formula { node: FormulaNode::Not(negated.into()), span: self.since(start) });
        }
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        while let Some(&(_, operator)) =
            operators.iter().find(|(token, _)| *token == self.lexer.peek())
        {
            if let Some(help) = self.in_place_of_arrow() {
                return Err(self.lexer.error("expected an operator, found an arrow").help(help));
            }
            if level == COMPARISON && !rest.is_empty() {
                return Err(self.lexer.expected("one comparison").help(CHAINED));
            }
            self.lexer.advance();
            rest.push((operator, self.chain(level + 1)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Formula { node: FormulaNode::Chain(first.into(), rest), span: self.since(start) })
    }

    /// What to write, if the next tokens are `->`, `==>`, `<=>` or `<->`.
    fn in_place_of_arrow(&self) -> Option<&'static str> {
        let rest = &self.lexer.source.text()[self.start()..];
        let starts_with = |arrows: [&str; 2]| arrows.iter().any(|arrow| rest.starts_with(arrow));
        if starts_with(["<=>", "<->"]) {
            return Some("for `if and only if`, write `(A => B) and (B => A)`");
        }
        starts_with(["->", "==>"]).then_some(IMPLICATION)
    }

    /// `not` is a name where an operator follows it.
    fn is_at_negation(&self) -> bool {
        let after = || self.lexer.tokens().nth(1);
        self.lexer.peek() == Token::Word("not")
            && matches!(after(), Some(Token::Word(_) | Token::Number(_) | Token::Symbol("(" | "-")))
    }

    fn operand(&mut self) -> Result<Formula, Diagnostic> {
        let start = self.start();
        let node = match self.lexer.peek() {
            Token::Number(digits) => {
                let too_large = |_| self.lexer.expected(&format!("a number up to {}", i64::MAX));
                let number = digits.parse().map_err(too_large)?;
                self.lexer.advance();
                FormulaNode::Number(number)
            }
            Token::Word(word @ ("all" | "any")) if self.is_at_binder() => {
                self.lexer.advance();
                let (binder, body) = (self.binder()?, self.condition()?);
                self.bound.pop();
                let quantifier = if word == "all" { Quantifier::All } else { Quantifier::Any };
                FormulaNode::Quantified(quantifier, binder, body.into())
            }
            Token::Word(word) if self.callee(word).is_some() => {
                FormulaNode::Call(self.transaction_call()?.into())
            }
            Token::Word(word) => {
                let defined =
                    self.defined(word, Sort::Constant).or(self.defined(word, Sort::Variable));
                self.uses.extend(defined.map(|(id, _)| id));
                FormulaNode::Word(self.word_operand()?)
            }
            _ if self.lexer.eat("-") => FormulaNode::Negative(self.nested(Self::operand)?.into()),
            _ if self.lexer.eat("(") => {
                let inside = self.condition()?;
                return self.close(start, "an operator or `)`").map(|()| inside);
            }
            _ => return Err(self.lexer.expected("a number or a name")),
        };
        Ok(Formula { node, span: self.since(start) })
    }

    fn word_operand(&mut self) -> Result<Mention, Diagnostic> {
        let at_word = self.lexer;
        let mention = self.mention("a number or a name")?;
        if mention.slot.is_some_and(|slot| self.bound[slot as usize].kind == BoundKind::Expression)
        {
            let help = "a capitalised parameter of an `expr` is an expression: use a small letter";
            return Err(at_word.expected("a number or a name").help(help));
        }
        Ok(mention)
    }
}
