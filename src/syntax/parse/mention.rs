//! Names with their indices and counts, ranges, arguments, and the bags that they make.

use super::{Bound, MAX_BOUND, Parser};
use crate::syntax::heads::{BoundKind, Head};
use crate::syntax::tree::{Binder, DefinitionId, Formula, Mention, Range, Subscript, Suffix};
use crate::syntax::{Diagnostic, Token};

impl Parser<'_> {
    /// `a`, `c[i]` or `c[0..N]`
    #[inline(always)]
    pub(super) fn mention(&mut self, what: &str) -> Result<Mention, Diagnostic> {
        let word = self.lexer.span();
        let slot = self.lexer.word(what).map(|word| self.slot(word))?;
        let has_indices = self.lexer.peek() == Token::Symbol("[");
        let suffix = if has_indices { Some(self.indices()?) } else { None };
        Ok(Mention { word, slot, is_overlined: false, suffix })
    }

    fn indices(&mut self) -> Result<Box<Suffix>, Diagnostic> {
        let mut indices = Vec::new();
        while self.lexer.eat("[") {
            let from = self.arithmetic()?;
            indices.push(if matches!(self.lexer.peek(), Token::Symbol(".." | "..=")) {
                Subscript::Each(self.range_from(from)?)
            } else {
                Subscript::One(from)
            });
            self.lexer.expect("]")?;
        }
        Ok(Box::new(Suffix { indices, copies: None, end: self.lexer.taken_end() }))
    }

    /// The same, and then perhaps `^n`.
    #[inline(always)]
    pub(super) fn counted_mention(&mut self, what: &str) -> Result<Mention, Diagnostic> {
        let mut mention = self.mention(what)?;
        self.count(&mut mention)?;
        Ok(mention)
    }

    /// Takes `^n`, if that is next and `mention` has no count yet.
    #[inline]
    pub(super) fn count(&mut self, mention: &mut Mention) -> Result<(), Diagnostic> {
        let has_count = mention.suffix.as_ref().is_some_and(|suffix| suffix.copies.is_some());
        if !has_count && self.lexer.eat("^") {
            let suffix = mention.suffix.get_or_insert_default();
            (suffix.copies, suffix.end) = (Some(self.exponent()?), self.lexer.taken_end());
        }
        Ok(())
    }

    /// `A..B` or `A..=B`
    pub(super) fn range(&mut self) -> Result<Range, Diagnostic> {
        let from = self.arithmetic()?;
        self.range_from(from)
    }

    fn range_from(&mut self, from: Formula) -> Result<Range, Diagnostic> {
        let is_inclusive = self.lexer.eat("..=");
        if !is_inclusive {
            self.lexer.expect("..")?;
        }
        Ok(Range { from, to: self.arithmetic()?, is_inclusive })
    }

    /// Takes `i in A..B:`, and brings i into scope.
    pub(super) fn binder(&mut self) -> Result<Box<Binder>, Diagnostic> {
        let variable = self.lexer.span();
        if self.bound.len() >= MAX_BOUND {
            return Err(self
                .lexer
                .error(format!("expected at most {MAX_BOUND} parameters and ranges in scope")));
        }
        let name = self.lexer.word("a variable")?;
        self.expect_word("in")?;
        let range = self.range()?;
        self.lexer.expect(":")?;
        self.bound.push(Bound { name, kind: BoundKind::Value });
        Ok(Box::new(Binder { variable, range }))
    }

    /// Takes `if C then`.
    pub(super) fn if_then(&mut self) -> Result<Box<Formula>, Diagnostic> {
        self.expect_word("if")?;
        let condition = self.condition()?;
        self.expect_word("then")?;
        Ok(Box::new(condition))
    }

    /// In the call at `start`, after `read` arguments: takes the `,` before the next, or the `)`.
    pub(super) fn has_argument(
        &mut self,
        id: DefinitionId,
        head: &Head,
        read: usize,
        start: usize,
    ) -> Result<bool, Diagnostic> {
        if self.lexer.eat(")") {
            return Ok(false);
        }
        if read > 0 && !self.lexer.eat(",") {
            return Err(self.lexer.expected("`,` or `)`"));
        }
        if read == head.parameters.len() {
            return Err(self.wrong_arity(id, self.since(start), None));
        }
        Ok(true)
    }

    /// An argument that is a number or a name.
    pub(super) fn value_argument(&mut self) -> Result<Formula, Diagnostic> {
        let start = self.lexer;
        let value = self.condition()?;
        if matches!(self.lexer.peek(), Token::Word(_) | Token::Symbol("." | "(" | "⊔")) {
            let help = "only a capitalised parameter of an `expr` takes an expression";
            return Err(start.error("expected a number or a name as this argument").help(help));
        }
        Ok(value)
    }

    /// Reads a state: `{a^2, b}`. The braces may be left out, since shells expand them.
    pub fn state(&mut self) -> Result<Vec<Mention>, Diagnostic> {
        let mut mentions = Vec::new();
        if self.lexer.eat("∅") {
            return Ok(mentions);
        }
        let is_braced = self.lexer.eat("{");
        let mut more =
            !self.lexer.eat("∅") && !matches!(self.lexer.peek(), Token::Symbol("}") | Token::Eof);
        while more {
            mentions.push(self.counted_mention("a name")?);
            more = self.lexer.eat(",");
        }
        if is_braced && !self.lexer.eat("}") {
            return Err(self.lexer.expected("`,` or `}`"));
        }
        Ok(mentions)
    }
}
