//! What may follow a closed process: hidings, and a number of copies.

use super::Parser;
use crate::syntax::tree::{Formula, Mention, ProcId, ProcNode};
use crate::syntax::{Diagnostic, Token};

impl Parser<'_> {
    /// `process`, which starts at `start`, under each `\ {k, c=1}` and `^n` that follows.
    pub(super) fn postfixes(
        &mut self,
        mut process: ProcId,
        start: usize,
    ) -> Result<ProcId, Diagnostic> {
        let depth = self.depth;
        loop {
            let node = if self.lexer.eat("\\") {
                ProcNode::Hiding(process, self.hidden()?)
            } else if self.lexer.eat("^") {
                ProcNode::Copies(process, self.exponent()?.into())
            } else {
                self.depth = depth;
                return Ok(process);
            };
            self.descend()?;
            process = self.add(node, start);
        }
    }

    /// `{k, c=1}`, or as in the paper `k` or `^1 k`.
    fn hidden(&mut self) -> Result<Vec<(Mention, Option<Formula>)>, Diagnostic> {
        const NAME: &str = "a name to hide";
        let shared_count = self.lexer.eat("^").then(|| self.exponent()).transpose()?;
        if self.lexer.eat("∅") {
            return Ok(Vec::new());
        }
        if !self.lexer.eat("{") {
            return Ok(vec![(self.mention("`{`, or a name to hide")?, shared_count)]);
        }
        let mut hidden = Vec::new();
        let mut more = self.lexer.peek() != Token::Symbol("}");
        while more {
            let names = self.mention(NAME)?;
            let count = match &shared_count {
                Some(count) => Some(count.clone()),
                None if self.lexer.eat("=") => Some(self.arithmetic()?),
                None => self.lexer.eat("^").then(|| self.exponent()).transpose()?,
            };
            hidden.push((names, count));
            more = self.lexer.eat(",");
        }
        if !self.lexer.eat("}") {
            return Err(self.lexer.expected("`,`, `=` or `}`"));
        }
        Ok(hidden)
    }

    /// The error for a `\` after something that is not closed, where it could cover more or less.
    pub(super) fn unparenthesised_hiding(&self) -> Diagnostic {
        let help = "put parentheses around all that it covers, as in `(a.0) \\ {a}`";
        self.lexer.error("expected `)`, a defined name or `atom(M)` before a hiding").help(help)
    }
}
