//! Variables, and transactions over them. This recurses up to [`MAX_DEPTH`], so call it on a deep
//! stack.

use super::{Bound, MAX_BOUND, Parser, is_slip};
use crate::syntax::heads::{BoundKind, Head, Sort};
use crate::syntax::tree::{
    Declaration, DomainNode, Formula, Mention, Placed, Stm, StmArgument, StmCall, StmId, StmNode,
    Subscript,
};
use crate::syntax::{Diagnostic, Token};
use crate::term::Keyword;
use crate::term::stm::{Assignment, Callee};

/// The deepest nesting of statements in one transaction.
const MAX_DEPTH: usize = 500;
const ASSIGNMENTS: [(&str, Assignment); 3] =
    [(":=", Assignment::Set), ("+=", Assignment::Add), ("-=", Assignment::Subtract)];
const KEYWORDS: [&str; 7] = ["check", "return", "retry", "if", "for", "let", "orElse"];
const STATEMENT: &str =
    "a statement (`{`, `check`, `return`, `retry`, `if`, `for`, an assignment or a call)";

impl<'a> Parser<'a> {
    /// What follows `var name`.
    pub fn declaration(&mut self) -> Result<Declaration, Diagnostic> {
        let mut dimensions = Vec::new();
        while self.lexer.eat("[") {
            dimensions.push(self.range()?);
            self.lexer.expect("]")?;
        }
        if !self.lexer.eat_word("in") {
            let help = "a variable has a range and a first value, as in `var x in 0..=3 = 0;`";
            return Err(self.lexer.expected("`in`").help(help));
        }
        let start = self.start();
        let domain = Placed { node: self.domain()?, span: self.since(start) };
        if !self.lexer.eat("=") {
            return Err(self.lexer.expected("`=` and the variable's first value"));
        }
        Ok(Declaration { dimensions, domain, initial: self.condition()? })
    }

    fn domain(&mut self) -> Result<DomainNode, Diagnostic> {
        let is_word = matches!(self.lexer.peek(), Token::Word(_))
            && matches!(self.lexer.tokens().nth(1), Some(Token::Symbol("=" | ";")));
        if is_word && self.lexer.eat_word("bool") {
            return Ok(DomainNode::Bool);
        } else if is_word && self.lexer.eat_word("nat") {
            return Ok(DomainNode::Nat);
        } else if is_word {
            let help = "numbers have a range, such as `-5..=5`; only `nat` has no upper bound";
            return Err(self.lexer.expected("`bool`, `nat`, a range or `{`").help(help));
        } else if !self.lexer.eat("{") {
            return self.range().map(|range| DomainNode::Range(range.into()));
        }
        let mut words = Vec::new();
        while words.is_empty() || self.lexer.eat(",") && self.lexer.peek() != Token::Symbol("}") {
            words.push(self.lexer.span());
            self.lexer.word("a word")?;
        }
        if self.lexer.eat("}") {
            Ok(DomainNode::Words(words))
        } else {
            Err(self.lexer.expected("`,` or `}`"))
        }
    }

    /// Whether a transaction over variables is next, where a plain expression could be too.
    pub fn is_at_transaction(&self) -> bool {
        let leads = |token: &Token| match *token {
            Token::Word(word) => {
                matches!(Keyword::of(word), Some(Keyword::Retry | Keyword::OrElse))
            }
            other => matches!(other, Token::Symbol("(" | "⊔" | "=" | "!=" | ">=" | "<=")),
        };
        match self.lexer.tokens().find(|token| !leads(token)) {
            Some(Token::Word(word)) => self.defined(word, Sort::Transaction).is_some(),
            first => first == Some(Token::Symbol("{")),
        }
    }

    /// A transaction outside an `stm` definition: a call, a block, or an `orElse` of those.
    pub fn closed_transaction(&mut self) -> Result<StmId, Diagnostic> {
        let transaction = self.alternatives(|this| match this.lexer.peek() {
            Token::Word(word) if this.callee(word).is_none() && word != "retry" => {
                Err(this.no_transaction(word))
            }
            _ => this.statement_of_transaction(),
        })?;
        Ok(self.tree.add_transaction(transaction))
    }

    fn no_transaction(&self, word: &str) -> Diagnostic {
        let help = if let Some(help) = self.in_place_of_transaction(word) {
            help
        } else if KEYWORDS.contains(&word) || self.defined(word, Sort::Variable).is_some() {
            "outside an `stm` definition, a statement stands in braces".to_owned()
        } else {
            format!("define it with `stm {word} = ...;`")
        };
        self.lexer.expected("a transaction: a call, or a block in `{ }`").help(help)
    }

    fn in_place_of_transaction(&self, word: &str) -> Option<String> {
        let is_plain = matches!(Keyword::of(word), Some(Keyword::Rd | Keyword::Wt))
            || self.defined(word, Sort::Expression).is_some();
        Some(if is_plain {
            "a plain expression and a transaction over variables cannot be mixed".to_owned()
        } else if ["end", "skip"].contains(&word) {
            "the transaction that does nothing is `{ }`".to_owned()
        } else if self.defined(word, Sort::Process).is_some() {
            "this is a process, and a transaction cannot hold one".to_owned()
        } else {
            format!("did you mean `{}`?", self.meant(word, Sort::Transaction)?)
        })
    }

    /// The body of an `stm` definition.
    pub fn transaction_body(&mut self) -> Result<StmId, Diagnostic> {
        let body = self.open_transaction()?;
        Ok(self.tree.add_transaction(body))
    }

    fn open_transaction(&mut self) -> Result<Stm, Diagnostic> {
        self.alternatives(Self::statement_of_transaction)
    }

    fn alternatives(
        &mut self,
        read: fn(&mut Self) -> Result<Stm, Diagnostic>,
    ) -> Result<Stm, Diagnostic> {
        let (start, mut parts) = (self.start(), vec![read(self)?]);
        while self.lexer.eat_word("orElse") || self.lexer.eat("⊔") {
            parts.push(read(self)?);
        }
        Ok(match <[Stm; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Stm { node: StmNode::OrElse(parts), span: self.since(start) },
        })
    }

    /// An S of the grammar.
    fn statement_of_transaction(&mut self) -> Result<Stm, Diagnostic> {
        if self.statement_depth == MAX_DEPTH {
            let message = format!("expected statements that are nested at most {MAX_DEPTH} deep");
            return Err(self.lexer.error(message));
        }
        let start = self.start();
        self.statement_depth += 1;
        let node = self.statement_node();
        self.statement_depth -= 1;
        Ok(Stm { node: node?, span: self.since(start) })
    }

    fn statement_node(&mut self) -> Result<StmNode, Diagnostic> {
        let (start, token) = (self.start(), self.lexer.peek());
        let word = if let Token::Word(word) = token { word } else { "" };
        Ok(if self.lexer.eat("{") {
            self.block(start)?
        } else if self.lexer.eat("(") {
            let inside = self.open_transaction()?;
            self.close(start, "`orElse` or `)`")?;
            StmNode::Block(vec![inside])
        } else if self.is_at_assignment() {
            self.assignment()?
        } else if self.callee(word).is_some() {
            StmNode::Call(self.transaction_call()?)
        } else if self.lexer.eat_word("retry") {
            StmNode::Retry
        } else if self.lexer.eat_word("check") {
            StmNode::Check(self.condition()?)
        } else if self.lexer.eat_word("return") {
            StmNode::Return(self.condition()?)
        } else if word.eq_ignore_ascii_case("if") {
            self.conditional()?
        } else if self.lexer.eat_word("for") {
            let (binder, body) = (self.binder()?, self.statement_of_transaction()?);
            self.bound.pop();
            StmNode::For(binder, body.into())
        } else if self.is_at_binder() && (self.lexer.eat_word("orElse") || self.lexer.eat("⊔")) {
            let (binder, body) = (self.binder()?, self.statement_of_transaction()?);
            self.bound.pop();
            StmNode::OrElseEach(binder, body.into())
        } else {
            return Err(self.no_statement(word));
        })
    }

    fn conditional(&mut self) -> Result<StmNode, Diagnostic> {
        let (condition, then) = (self.if_then()?, self.statement_of_transaction()?);
        let otherwise = self.lexer.eat_word("else").then(|| self.statement_of_transaction());
        Ok(StmNode::If(condition, then.into(), otherwise.transpose()?.map(Box::new)))
    }

    fn no_statement(&self, word: &str) -> Diagnostic {
        let error = self.lexer.expected(STATEMENT);
        let keyword = KEYWORDS.iter().find(|keyword| word.len() > 2 && is_slip(word, keyword));
        let help = if word.is_empty() {
            return error;
        } else if word == "let" {
            "`let` is an item of a block, as in `{ let old = x; x := 0; return old }`".to_owned()
        } else if word == "else" {
            "no `;` stands before `else`: put braces around several statements".to_owned()
        } else if word.eq_ignore_ascii_case("orElse") {
            "no `;` stands before `orElse`".to_owned()
        } else if self.slot(word).is_some() || self.defined(word, Sort::Constant).is_some() {
            "this is a value: `return` it, or `check` it".to_owned()
        } else if let Some(help) = self.in_place_of_transaction(word) {
            help
        } else if let Some(meant) = keyword.copied().or(self.meant(word, Sort::Variable)) {
            format!("did you mean `{meant}`?")
        } else {
            format!(
                "nothing defines `{word}`: a transaction is defined with `stm`, and a variable with `var`"
            )
        };
        error.help(help)
    }

    /// What follows the `{` at `start`.
    fn block(&mut self, start: usize) -> Result<StmNode, Diagnostic> {
        let (in_scope, mut items) = (self.bound.len(), Vec::new());
        while !self.lexer.eat("}") {
            if self.lexer.is_at_entry() || self.lexer.peek() == Token::Eof {
                let (line, column) = self.lexer.source.position(start);
                let help = format!("the brace at line {line}, column {column} is not closed");
                return Err(self.lexer.expected("`}`").help(help));
            }
            items.push(self.item()?);
            if !matches!(self.lexer.peek(), Token::Symbol("}") | Token::Eof) && !self.lexer.eat(";")
            {
                let help = "the items of a block have `;` between them, even on separate lines";
                return Err(self.lexer.expected("`;`, `orElse` or `}`").help(help));
            }
        }
        self.bound.truncate(in_scope);
        Ok(StmNode::Block(items))
    }

    fn item(&mut self) -> Result<Stm, Diagnostic> {
        if !self.is_at_let() {
            return self.open_transaction();
        }
        let start = self.start();
        let value = self.binding()?;
        Ok(Stm { node: StmNode::Let(value), span: self.since(start) })
    }

    pub(super) fn is_at_let(&self) -> bool {
        self.lexer.peek() == Token::Word("let")
            && matches!(self.lexer.tokens().nth(1), Some(Token::Word(_)))
    }

    /// Takes `let v = E`, and brings v into scope.
    pub(super) fn binding(&mut self) -> Result<Formula, Diagnostic> {
        self.lexer.advance();
        let (at_name, name) = (self.lexer, self.lexer.word("a name")?);
        if self.defined(name, Sort::Variable).is_some() {
            let help =
                format!("`let` gives a new name to a value; to assign, write `{name} := ...`");
            return Err(at_name.error(format!("`{name}` is a variable already")).help(help));
        }
        if self.bound.len() >= MAX_BOUND {
            return Err(at_name.error(format!("expected at most {MAX_BOUND} names in scope")));
        }
        self.lexer.expect("=")?;
        let value = self.condition()?;
        self.bound.push(Bound { name, kind: BoundKind::Value });
        Ok(value)
    }

    /// A variable may be called `check`, or the like.
    fn is_at_assignment(&self) -> bool {
        let Token::Word(word) = self.lexer.peek() else { return false };
        let is_operator =
            matches!(self.lexer.tokens().nth(1), Some(Token::Symbol(":=" | "+=" | "-=" | "[")));
        is_operator || self.is_variable(word) && !KEYWORDS.contains(&word)
    }

    fn is_variable(&self, word: &str) -> bool {
        let is_parameter = |slot| self.bound[slot as usize].kind == BoundKind::Variable;
        self.slot(word).is_some_and(is_parameter) || self.defined(word, Sort::Variable).is_some()
    }

    fn assignment(&mut self) -> Result<StmNode, Diagnostic> {
        let target = self.variable()?;
        let Some(&(_, how)) = ASSIGNMENTS.iter().find(|(symbol, _)| self.lexer.eat(symbol)) else {
            let help = "`x := E` assigns, `check x = E` waits until it is so, and `return x` reads";
            return Err(self.lexer.expected("`:=`, `+=` or `-=`").help(help));
        };
        Ok(StmNode::Assign(target, how, self.condition()?))
    }

    /// A variable, perhaps with indices, where it may be assigned.
    fn variable(&mut self) -> Result<Mention, Diagnostic> {
        if let Token::Word(word) = self.lexer.peek()
            && !self.is_variable(word)
        {
            let help = if self.slot(word).is_some() {
                "a `let` and a plain parameter are values, which do not change; \
                 a parameter that is declared `var x` stands for a variable"
                    .to_owned()
            } else if let Some(meant) = self.meant(word, Sort::Variable) {
                format!("did you mean `{meant}`?")
            } else {
                format!("a variable is declared as in `var {word} in 0..=3 = 0;`")
            };
            return Err(self.lexer.expected("a variable").help(help));
        }
        let mention = self.mention("a variable")?;
        if mention.subscripts().iter().any(|index| matches!(index, Subscript::Each(_))) {
            let error = self
                .lexer
                .source
                .error(mention.span(), "expected one variable, found a range of them");
            return Err(error.help("write `for i in A..B: x[i] := E`"));
        }
        Ok(mention)
    }

    /// What `word` calls, if it is a transaction.
    pub(super) fn callee(&self, word: &str) -> Option<(Callee, Option<&'a Head>)> {
        match self.slot(word).map(|slot| slot as usize) {
            Some(slot) => (self.bound[slot].kind == BoundKind::Transaction)
                .then_some((Callee::Parameter(slot), None)),
            None => self
                .defined(word, Sort::Transaction)
                .map(|(id, head)| (Callee::Defined(id), Some(head))),
        }
    }

    /// The call that the next word starts.
    pub(super) fn transaction_call(&mut self) -> Result<StmCall, Diagnostic> {
        let (start, word) = (self.start(), self.lexer.word("a transaction")?);
        let (callee, head) = self.callee(word).expect("the caller has looked");
        let mut arguments = Vec::new();
        if let (Callee::Defined(id), Some(head)) = (callee, head) {
            self.uses.push(id);
            if self.lexer.eat("(") {
                while self.has_argument(id, head, arguments.len(), start)? {
                    arguments.push(match head.kind_of(arguments.len()) {
                        BoundKind::Variable => StmArgument::Variable(self.variable()?),
                        BoundKind::Transaction => {
                            StmArgument::Transaction(self.transaction_argument()?)
                        }
                        _ => StmArgument::Value(self.condition()?),
                    });
                }
            }
            if arguments.len() < head.parameters.len() {
                return Err(self.wrong_arity(id, self.since(start), Some(arguments.len())));
            }
        }
        Ok(StmCall { callee, arguments })
    }

    fn transaction_argument(&mut self) -> Result<Stm, Diagnostic> {
        if let Token::Number(_) = self.lexer.peek() {
            let help = "a capitalised parameter of an `stm` is a transaction: use a small letter";
            return Err(self.lexer.expected("a transaction").help(help));
        }
        self.open_transaction()
    }

    /// Reads values for variables: `{slots = 2, mode = waiting}`. The braces may be left out.
    pub fn values(&mut self) -> Result<Vec<(Mention, Formula)>, Diagnostic> {
        let (is_braced, mut values) = (self.lexer.eat("{"), Vec::new());
        let mut more =
            !self.lexer.eat("∅") && !matches!(self.lexer.peek(), Token::Symbol("}") | Token::Eof);
        while more {
            let variable = self.variable()?;
            if !self.lexer.eat("=") {
                return Err(self.lexer.expected("`=`").help("give values, as in `{slots = 2}`"));
            }
            values.push((variable, self.arithmetic()?));
            more = self.lexer.eat(",");
        }
        if is_braced && !self.lexer.eat("}") {
            return Err(self.lexer.expected("`,` or `}`"));
        }
        Ok(values)
    }
}
