//! The prefixes of processes: inputs, outputs, joins, `tau` and `atom`.

use super::Parser;
use super::process::{is_keyword, is_tau};
use crate::syntax::heads::Sort;
use crate::syntax::tree::{Act, Mention, ProcId, ProcNode, Stm, StmId, StmNode, Subscript, Verb};
use crate::syntax::{Diagnostic, Lexer, OVERLINE, Span, Token};
use crate::term::Keyword;

impl Parser<'_> {
    /// A process that starts with a prefix, or is an output.
    pub(super) fn prefixed(&mut self) -> Result<ProcId, Diagnostic> {
        let (at_word, start) = (self.lexer, self.start());
        let node = match self.lexer.peek() {
            _ if self.lexer.eat("*") => self.replicated()?,
            Token::Word(word) if self.is_at_keyword(word) && is_tau(word) => {
                self.lexer.advance();
                ProcNode::Tau(self.continuation()?)
            }
            Token::Word(word) if self.is_at_keyword(word) => return self.atom(),
            Token::Word(_) | Token::Symbol("'") => match self.channel_action()? {
                Act { verb: Verb::Write, names } => ProcNode::Output(names, self.continuation()?),
                Act { names, .. } => {
                    self.check_input(at_word, &names)?;
                    ProcNode::Input(names, self.continuation()?)
                }
            },
            Token::Symbol("!") => {
                return Err(self
                    .lexer
                    .expected("a process")
                    .help("a replicated input is `*a.P`, and an output is `'a` or `a!`"));
            }
            _ => {
                return Err(self
                    .lexer
                    .expected("a process (`0`, `'a`, `a.P`, `atom(M)`, a defined name or `(`)"));
            }
        };
        Ok(self.add(node, start))
    }

    /// `tau!` is an output, and `tau[1]` a name.
    fn is_at_keyword(&self, word: &str) -> bool {
        is_keyword(word)
            && self.slot(word).is_none()
            && !matches!(self.lexer.tokens().nth(1), Some(Token::Symbol("!" | "[")))
    }

    /// `.G`, if there is a dot.
    fn continuation(&mut self) -> Result<Option<ProcId>, Diagnostic> {
        self.lexer.eat(".").then(|| self.operand_process()).transpose()
    }

    /// Fails if what was read as the input `names` must have been meant as something else.
    fn check_input(&self, at_word: Lexer, names: &Mention) -> Result<(), Diagnostic> {
        let (word, next) = (self.lexer.source.slice(names.word), self.lexer.peek());
        if let Some(suffix) = &names.suffix {
            let has_range = suffix.indices.iter().any(|index| matches!(index, Subscript::Each(_)));
            if has_range || suffix.copies.is_some() {
                let help = "a join takes several at once, as in `(a^2).P` or `(c[0..N]).P`";
                return Err(self
                    .lexer
                    .source
                    .error(names.span(), "expected an input of one message")
                    .help(help));
            }
        }
        let goes_on_as_expression = match (Keyword::of(word), next) {
            (_, Token::Symbol("⊔")) => true,
            (_, Token::Word(next)) if Keyword::of(next) == Some(Keyword::OrElse) => true,
            (Some(Keyword::Rd | Keyword::Wt), Token::Symbol("(")) => true,
            (Some(Keyword::Rd | Keyword::Wt), Token::Word(_)) => {
                self.lexer.tokens().nth(1) == Some(Token::Symbol("."))
            }
            _ => false,
        };
        if goes_on_as_expression {
            let help = "a transaction stands inside `atom`, as in `atom(M orElse N).G`";
            return Err(at_word.error("expected a process, found an expression").help(help));
        }
        if next == Token::Symbol("?") {
            return Err(self
                .lexer
                .expected("`.`")
                .help(format!("an input is just its name: `{word}.P`")));
        }
        let is_plain = names.slot.is_none() && names.suffix.is_none();
        let is_called = next == Token::Symbol("(");
        if is_plain
            && (is_called || word.starts_with(char::is_uppercase) && next != Token::Symbol("."))
        {
            let message = format!("expected a defined process, found the undefined name `{word}`");
            return Err(at_word.error(message).help(self.in_place_of_process(word)));
        }
        Ok(())
    }

    fn in_place_of_process(&self, word: &str) -> String {
        if self.defined(word, Sort::Expression).is_some() {
            format!("it is an expression: write `atom({word})`")
        } else if self.defined(word, Sort::Transaction).is_some() {
            format!("it is a transaction: write `atom({word})`")
        } else if let Some(meant) = self.meant(word, Sort::Process) {
            format!("did you mean `{meant}`?")
        } else if ["nil", "stop", "skip", "end"].contains(&&word.to_lowercase()[..]) {
            "the stopped process is `0`".to_owned()
        } else if super::is_slip(word, "atom") {
            "did you mean `atom`?".to_owned()
        } else {
            format!("define it with `proc {word} = ...;` in a file of definitions")
        }
    }

    fn atom(&mut self) -> Result<ProcId, Diagnostic> {
        let start = self.start();
        self.lexer.advance();
        let open = self.start();
        if self.lexer.peek() == Token::Symbol("{") {
            let transaction = self.closed_transaction()?;
            return self.after_transaction(transaction, None, start);
        }
        if !self.lexer.eat("(") {
            return Err(self.lexer.expected("`(` or `{`"));
        }
        if self.is_at_let() {
            let mut at_name = self.lexer;
            at_name.advance();
            let (first, value) = (self.start(), self.binding()?);
            let transaction = Stm { node: StmNode::Return(value), span: self.since(first) };
            self.close(open, "an operator or `)`")?;
            let transaction = self.tree.add_transaction(transaction);
            return self.after_transaction(transaction, Some(at_name.span()), start);
        }
        if self.is_at_transaction() {
            let transaction = self.closed_transaction()?;
            self.close(open, "`orElse` or `)`")?;
            return self.after_transaction(transaction, None, start);
        }
        let had_variables = std::mem::take(&mut self.scope.variables);
        let transaction = self.transaction()?;
        self.scope.variables = had_variables;
        self.close(open, "`orElse` or `)`")?;
        let then = self.continuation()?;
        let atom = self.add(ProcNode::Atom(transaction, then), start);
        if then.is_none() { self.postfixes(atom, start) } else { Ok(atom) }
    }

    /// The rest of the `atom` at `start`. The name that it `binds` is in scope until then.
    fn after_transaction(
        &mut self,
        transaction: StmId,
        binds: Option<Span>,
        start: usize,
    ) -> Result<ProcId, Diagnostic> {
        let then = self.continuation()?;
        self.bound.truncate(self.bound.len() - usize::from(binds.is_some()));
        let atom = self.add(ProcNode::Stm { transaction, binds, then }, start);
        if then.is_none() { self.postfixes(atom, start) } else { Ok(atom) }
    }

    /// What follows `*`.
    fn replicated(&mut self) -> Result<ProcNode, Diagnostic> {
        const EXPECTED: &str = "an input or a join after `*`";
        if self.is_at_join() {
            return self.join(true);
        }
        if self.lexer.peek() == Token::Symbol("(") {
            return self.parenthesised().map(ProcNode::JoinDefinition);
        }
        let at_word = self.lexer;
        let Token::Word(word) = at_word.peek() else { return Err(at_word.expected(EXPECTED)) };
        let is_taken = self.is_at_keyword(word) || self.defined(word, Sort::Process).is_some();
        let Act { verb, names } = self.channel_action()?;
        if is_taken || verb == Verb::Write {
            return Err(at_word.expected(EXPECTED));
        }
        self.check_input(at_word, &names)?;
        Ok(ProcNode::Replicated(names, self.continuation()?))
    }

    /// `a`, or else `'a`, `a!` or `a` with a bar over it.
    fn channel_action(&mut self) -> Result<Act, Diagnostic> {
        let is_quoted = self.lexer.eat("'");
        let mut names = self.counted_mention("a name")?;
        let word = self.lexer.source.slice(names.word);
        let is_marked = is_quoted || self.lexer.eat("!");
        if !is_marked && word.contains(OVERLINE) {
            (names.is_overlined, names.slot) = (true, self.slot(&word.replace(OVERLINE, "")));
        }
        self.count(&mut names)?;
        Ok(Act {
            verb: if is_marked || names.is_overlined { Verb::Write } else { Verb::Read },
            names,
        })
    }

    /// A parenthesis opens a join when `&` or `).` follows its first action.
    pub(super) fn is_at_join(&mut self) -> bool {
        let start = self.lexer;
        if !self.lexer.eat("(") {
            return false;
        }
        let first = self.lexer.tokens().find(|&token| token != Token::Symbol("'"));
        let is_call =
            matches!(first, Some(Token::Word(word)) if self.defined(word, Sort::Process).is_some());
        let is_join = first.is_some_and(|token| matches!(token, Token::Word(_)))
            && self.channel_action().is_ok()
            && (self.lexer.eat("&") || self.lexer.eat(")") && self.lexer.eat(".") && !is_call);
        self.lexer = start;
        is_join
    }

    /// `(a & 'b).G`
    pub(super) fn join(&mut self, replicated: bool) -> Result<ProcNode, Diagnostic> {
        let start = self.start();
        self.lexer.expect("(")?;
        let mut actions = vec![self.channel_action()?];
        while self.lexer.eat("&") {
            actions.push(self.channel_action()?);
        }
        self.close(start, "`&` or `)`")?;
        Ok(ProcNode::Join { actions, then: self.continuation()?, replicated })
    }
}
