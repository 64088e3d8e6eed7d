//! The operators on processes. This recurses, up to [`MAX_DEPTH`], so call it on a deep stack.

use super::Parser;
use crate::syntax::heads::{Head, Sort};
use crate::syntax::tree::{Argument, DefinitionId, Junction, ProcId, ProcNode};
use crate::syntax::{Diagnostic, Token};

/// The deepest nesting of prefixes, parentheses and hidings in one process.
pub const MAX_DEPTH: usize = 5_000;

/// Whether `word` cannot be the name of an input, since it starts another kind of process.
pub fn is_keyword(word: &str) -> bool {
    is_tau(word) || word.eq_ignore_ascii_case("atom")
}

pub(super) fn is_tau(word: &str) -> bool {
    word.eq_ignore_ascii_case("tau") || word == "τ"
}

impl Parser<'_> {
    /// Reads the longest process at the cursor.
    pub fn process(&mut self) -> Result<ProcId, Diagnostic> {
        let start = self.start();
        let mut parts = vec![self.choice()?];
        while self.lexer.eat("|") {
            parts.push(self.choice()?);
        }
        if let [only] = parts[..] {
            return Ok(only);
        }
        Ok(self.add(ProcNode::Junction(Junction::Parallel, parts), start))
    }

    pub(super) fn add(&mut self, node: ProcNode, start: usize) -> ProcId {
        self.tree.add_proc(node, self.since(start))
    }

    fn choice(&mut self) -> Result<ProcId, Diagnostic> {
        let start = self.start();
        let mut parts = vec![self.summand()?];
        let Token::Symbol(operator @ ("+" | "+>")) = self.lexer.peek() else {
            return self.alone(parts[0]);
        };
        while self.lexer.eat(operator) {
            parts.push(self.summand()?);
        }
        if matches!(self.lexer.peek(), Token::Symbol("+" | "+>")) {
            let help = "`+` and `+>` cannot share a level: add parentheses";
            return Err(self.lexer.expected(&format!("`{operator}`")).help(help));
        }
        let junction = if operator == "+" { Junction::Sum } else { Junction::Preemptive };
        Ok(self.add(ProcNode::Junction(junction, parts), start))
    }

    /// A G of the grammar. It may be `'a.G`, which [`alone`](Self::alone) refuses.
    fn summand(&mut self) -> Result<ProcId, Diagnostic> {
        self.descend()?;
        let process = self.guarded()?;
        self.depth -= 1;
        if self.lexer.peek() == Token::Symbol("\\") {
            return Err(self.unparenthesised_hiding());
        }
        if self.lexer.peek() == Token::Symbol(".") {
            let help = "the calculus has no sequential composition: \
                        only an input, a join, `tau` or `atom(M)` is a prefix";
            return Err(self.lexer.expected("no `.` after a whole process").help(help));
        }
        Ok(process)
    }

    /// A G that is no summand of `+>`.
    pub(super) fn operand_process(&mut self) -> Result<ProcId, Diagnostic> {
        let process = self.summand()?;
        self.alone(process)
    }

    pub(super) fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self
                .lexer
                .error(format!("expected a process that is nested at most {MAX_DEPTH} deep")));
        }
        Ok(())
    }

    /// Outside `+>`, an output may be followed by `.0` and nothing else.
    fn alone(&mut self, process: ProcId) -> Result<ProcId, Diagnostic> {
        let span = self.tree[process].span;
        match &self.tree[process].node {
            ProcNode::Output(names, Some(then))
                if matches!(self.tree[*then].node, ProcNode::Nil) =>
            {
                Ok(self.tree.add_proc(ProcNode::Output(names.clone(), None), span))
            }
            ProcNode::Output(_, Some(_)) => {
                let help = "outputs are asynchronous, so nothing can wait for one to be taken: \
                            `('a | P)` sends and goes on at once, \
                            and `('a | ack.P)` awaits a reply";
                Err(self
                    .lexer
                    .source
                    .error(span, "expected nothing after an output, except under `+>`")
                    .help(help))
            }
            _ => Ok(process),
        }
    }

    fn guarded(&mut self) -> Result<ProcId, Diagnostic> {
        let start = self.start();
        let node = match self.lexer.peek() {
            _ if self.is_at_join() => self.join(false)?,
            Token::Number("0") => {
                self.lexer.advance();
                ProcNode::Nil
            }
            Token::Symbol("(") => {
                let inside = self.parenthesised()?;
                return self.postfixes(inside, start);
            }
            Token::Word(word) if let Some((id, head)) = self.called(word) => {
                let call = self.process_call(id, head)?;
                return self.postfixes(call, start);
            }
            Token::Word(word @ ("par" | "sum")) if self.is_at_binder() => {
                self.lexer.advance();
                let (binder, body) = (self.binder()?, self.operand_process()?);
                self.bound.pop();
                ProcNode::Each(
                    if word == "par" { Junction::Parallel } else { Junction::Sum },
                    binder,
                    body,
                )
            }
            Token::Word("if") if self.is_at_condition() => {
                let (condition, then) = (self.if_then()?, self.process()?);
                self.expect_word("else")?;
                ProcNode::If(condition, then, self.operand_process()?)
            }
            _ => return self.prefixed(),
        };
        Ok(self.add(node, start))
    }

    /// Whether what follows `if` could not follow an input of that name.
    fn is_at_condition(&self) -> bool {
        let mut after = self.lexer.tokens().skip(1);
        match after.next() {
            Some(Token::Word(word)) if word.eq_ignore_ascii_case("literal") => {
                !matches!(after.next(), None | Some(Token::Symbol(";")))
            }
            Some(Token::Word(_) | Token::Number(_) | Token::Symbol("(" | "-")) => true,
            _ => false,
        }
    }

    pub(super) fn parenthesised(&mut self) -> Result<ProcId, Diagnostic> {
        let start = self.start();
        self.lexer.expect("(")?;
        let inside = self.process()?;
        self.close(start, "`|`, `+`, `+>` or `)`")?;
        Ok(inside)
    }
}

impl<'a> Parser<'a> {
    /// The definition that the next `word` calls. As an output, or with an index, it is a name.
    fn called(&self, word: &str) -> Option<(DefinitionId, &'a Head)> {
        let is_name = || matches!(self.lexer.tokens().nth(1), Some(Token::Symbol("!" | "[")));
        self.defined(word, Sort::Process).filter(|_| !is_name())
    }

    fn process_call(&mut self, id: DefinitionId, head: &Head) -> Result<ProcId, Diagnostic> {
        let (start, mut arguments) = (self.start(), Vec::new());
        self.lexer.advance();
        self.uses.push(id);
        if self.lexer.eat("(") {
            while self.has_argument(id, head, arguments.len(), start)? {
                arguments.push(Argument::Value(self.value_argument()?));
            }
        }
        if arguments.len() < head.parameters.len() {
            return Err(self.wrong_arity(id, self.since(start), Some(arguments.len())));
        }
        Ok(self.add(ProcNode::Call(id, arguments.into()), start))
    }
}
