//! Resolving the words of a transaction or a condition, and checking what needs no run: the kinds
//! of values, the number of indices, and the place of each `return`. It recurses as the parser did.

use super::kinds::Kind;
use crate::syntax::heads::{BoundKind, Sort};
use crate::syntax::parse::is_slip;
use crate::syntax::tree::{self, Mention, Stm, StmArgument, StmCall, StmNode, Text};
use crate::syntax::{Diagnostic, Lexer, Module, Span, Token};
use crate::term::stm::{
    Argument, Assignment, Call, Callee, Domain, Formula, FormulaNode, Infix, Range, Reference,
    Root, Site, Statement, StatementNode, Subscript, Value,
};

/// What a slot of the surface tree stands for.
#[derive(Clone)]
pub enum Parameter {
    /// A parameter of a process, with its value. The code has no slot for it.
    Given(Value),
    Value(Kind),
    Variable,
    Transaction,
}

impl Parameter {
    pub fn of(kind: BoundKind) -> Parameter {
        match kind {
            BoundKind::Variable => Parameter::Variable,
            BoundKind::Transaction => Parameter::Transaction,
            _ => Parameter::Value(Kind::Unknown),
        }
    }
}

pub struct Lowering<'a> {
    module: &'a Module,
    text: Text<'a>,
    /// Those that are given come first.
    slots: Vec<Parameter>,
    given: usize,
    /// The kinds of the definitions' results, as far as they are known.
    results: &'a [Kind],
    /// Each given parameter where it is used.
    substitutions: Vec<(Span, Value)>,
    /// In a condition: the words that are taken for hidden names.
    pub channels: Option<Vec<Span>>,
}

/// Code, with the kind of its result if it has one.
type Lowered = (Statement, Option<Kind>);

impl<'a> Lowering<'a> {
    pub fn new(module: &'a Module, text: Text<'a>, slots: Vec<Parameter>) -> Lowering<'a> {
        let given = slots.iter().take_while(|slot| matches!(slot, Parameter::Given(_))).count();
        Lowering {
            module,
            text,
            slots,
            given,
            results: &[],
            substitutions: Vec::new(),
            channels: None,
        }
    }

    pub fn knowing(self, results: &'a [Kind]) -> Lowering<'a> {
        Lowering { results, ..self }
    }

    pub fn transaction(&mut self, transaction: &Stm) -> Result<Lowered, Diagnostic> {
        self.statement(transaction, true)
    }

    pub fn condition(&mut self, condition: &tree::Formula) -> Result<Formula, Diagnostic> {
        self.channels = Some(Vec::new());
        self.formula_of(&Kind::Bool, condition)
    }

    /// What has been lowered from `span`, on one line and with the given values put in.
    pub fn text_of(&self, span: Span) -> String {
        let (mut lexer, mut text) = (Lexer::within(self.text.source, span), String::new());
        let mut substitutions = self.substitutions.iter().peekable();
        while lexer.peek() != Token::Eof {
            text.push_str(if lexer.is_attached() { "" } else { " " });
            match substitutions.next_if(|(at, _)| *at == lexer.span()) {
                Some((_, Value::Number(number @ ..0))) => text.push_str(&format!("({number})")),
                Some((_, value)) => text.push_str(&value.to_string()),
                None => text.push_str(self.text.source.slice(lexer.span())),
            }
            lexer.advance();
        }
        text
    }

    fn site(&self, span: Span) -> Site {
        Site { document: self.text.source.document(), bytes: span.start..span.end }
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.text.source.error(span, message)
    }

    /// Only a statement that `is_last` may return.
    fn statement(&mut self, statement: &Stm, is_last: bool) -> Result<Lowered, Diagnostic> {
        let (span, mut result) = (statement.span, None);
        let node = match &statement.node {
            StmNode::Block(items) => {
                let (in_scope, mut lowered) = (self.slots.len(), Vec::new());
                for (item, position) in items.iter().zip(1..) {
                    let (item, kind) = self.statement(item, is_last && position == items.len())?;
                    lowered.push(item);
                    result = kind;
                }
                self.slots.truncate(in_scope);
                StatementNode::Block(lowered)
            }
            StmNode::Let(value) => {
                let (value, kind) = self.formula(value)?;
                self.slots.push(Parameter::Value(kind));
                StatementNode::Let(value)
            }
            StmNode::OrElse(parts) => {
                let parts = parts.iter().map(|part| self.alternative(part, is_last, &mut result));
                StatementNode::OrElse(parts.collect::<Result<_, _>>()?)
            }
            StmNode::Retry => StatementNode::Retry,
            StmNode::Check(condition) => {
                StatementNode::Check(self.formula_of(&Kind::Bool, condition)?)
            }
            StmNode::Return(_) if !is_last => {
                let help = "the result is that of the last item: put what follows under an `else`";
                return Err(self
                    .error(span, "`return` does not leave early, so it must come last")
                    .help(help));
            }
            StmNode::Return(value) => {
                let (value, kind) = self.formula(value)?;
                result = Some(kind);
                StatementNode::Return(value)
            }
            StmNode::Assign(target, how, value) => {
                let (reference, kind) = self.reference(target, true)?;
                if *how != Assignment::Set {
                    self.require(&Kind::Number, &kind, target.span())?;
                }
                StatementNode::Assign(reference, *how, self.formula_of(&kind, value)?)
            }
            StmNode::Call(call) => {
                result = Some(self.result_of(call));
                StatementNode::Call(self.call(call)?)
            }
            StmNode::If(condition, then, otherwise) => {
                let condition = self.formula_of(&Kind::Bool, condition)?;
                let mut side =
                    |side: &Stm| self.alternative(side, is_last, &mut result).map(Box::new);
                StatementNode::If(
                    condition,
                    side(then)?,
                    otherwise.as_deref().map(side).transpose()?,
                )
            }
            StmNode::For(binder, body) => {
                let (range, (body, _)) = self.over(binder, |this| this.statement(body, false))?;
                StatementNode::For(range, body.into())
            }
            StmNode::OrElseEach(binder, body) => {
                let (range, body) =
                    self.over(binder, |this| this.alternative(body, is_last, &mut result))?;
                StatementNode::OrElseEach(range, body.into())
            }
        };
        Ok((Statement { node, site: self.site(span) }, result))
    }

    /// One of several ways to end, whose `result` so far is of one kind.
    fn alternative(
        &mut self,
        statement: &Stm,
        is_last: bool,
        result: &mut Option<Kind>,
    ) -> Result<Statement, Diagnostic> {
        let (lowered, kind) = self.statement(statement, is_last)?;
        *result = match (result.take(), kind) {
            (Some(earlier), Some(kind)) if is_last => {
                let message = format!("expected {earlier} as the result, as before, found {kind}");
                Some(earlier.or(kind).ok_or_else(|| self.error(statement.span, message))?)
            }
            (earlier, kind) => earlier.or(kind),
        };
        Ok(lowered)
    }

    fn over<T>(
        &mut self,
        binder: &tree::Binder,
        body: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<(Box<Range>, T), Diagnostic> {
        let range = self.range(&binder.range)?;
        self.slots.push(Parameter::Value(Kind::Number));
        let body = body(self)?;
        self.slots.pop();
        Ok((range.into(), body))
    }

    fn range(&mut self, range: &tree::Range) -> Result<Range, Diagnostic> {
        let (from, to) = (
            self.formula_of(&Kind::Number, &range.from)?,
            self.formula_of(&Kind::Number, &range.to)?,
        );
        Ok(Range { from, to, is_inclusive: range.is_inclusive })
    }

    fn result_of(&self, call: &StmCall) -> Kind {
        let Callee::Defined(id) = call.callee else { return Kind::Unknown };
        self.results.get(self.module.positions[&id]).cloned().unwrap_or(Kind::Unknown)
    }

    fn call(&mut self, call: &StmCall) -> Result<Call, Diagnostic> {
        let callee = match call.callee {
            Callee::Defined(id) => Callee::Defined(self.module.positions[&id]),
            Callee::Parameter(slot) => Callee::Parameter(slot - self.given),
        };
        let arguments = call.arguments.iter().map(|argument| {
            Ok(match argument {
                StmArgument::Value(value) => Argument::Value(self.formula(value)?.0),
                StmArgument::Variable(mention) => {
                    Argument::Variable(self.reference(mention, false)?.0)
                }
                StmArgument::Transaction(transaction) => {
                    Argument::Transaction(self.transaction(transaction)?.0)
                }
            })
        });
        Ok(Call { callee, arguments: arguments.collect::<Result<_, Diagnostic>>()? })
    }

    /// A variable, or in a condition a hidden name. Unless it `is_element`, it may lack indices.
    fn reference(
        &mut self,
        mention: &Mention,
        is_element: bool,
    ) -> Result<(Reference, Kind), Diagnostic> {
        let (word, span) = (self.text.source.slice(mention.word), mention.span());
        let (root, kind) = match (mention.slot, self.module.heads.get_full(word)) {
            (Some(slot), _) => (Root::Parameter(slot as usize - self.given), Kind::Unknown),
            (None, Some((id, _, head))) if head.sort == Sort::Variable => {
                let position = self.module.positions[&id];
                let variable = &self.module.library.variables[position];
                let (has, needs) = (mention.subscripts().len(), variable.dimensions.len());
                if has > needs || is_element && has < needs {
                    let expected = match needs {
                        0 => "no index".to_owned(),
                        1 => "1 index".to_owned(),
                        _ => format!("{needs} indices"),
                    };
                    return Err(self.error(span, format!("`{word}` takes {expected}, found {has}")));
                }
                (Root::Variable(position), Kind::of_domain(&variable.domain))
            }
            _ => (Root::Channel(word.to_owned()), Kind::Number),
        };
        let mut subscripts = Vec::new();
        for subscript in mention.subscripts() {
            subscripts.push(match subscript {
                tree::Subscript::One(index) => {
                    Subscript::One(self.formula_of(&Kind::Number, index)?)
                }
                tree::Subscript::Each(range) => {
                    let help = "a range of elements is their sum; for Booleans, use `all` or `any`";
                    self.require(&Kind::Number, &kind, span).map_err(|error| error.help(help))?;
                    Subscript::Each(self.range(range)?)
                }
            });
        }
        Ok((Reference { root, subscripts, site: self.site(span) }, kind))
    }

    fn require(&self, expected: &Kind, found: &Kind, span: Span) -> Result<(), Diagnostic> {
        if expected.meets(found) {
            Ok(())
        } else {
            Err(self.error(span, format!("expected {expected}, found {found}")))
        }
    }

    fn formula_of(
        &mut self,
        expected: &Kind,
        formula: &tree::Formula,
    ) -> Result<Formula, Diagnostic> {
        let (lowered, kind) = self.formula(formula)?;
        self.require(expected, &kind, formula.span)
            .map_err(|error| self.with_spelling(error, formula))?;
        Ok(lowered)
    }

    /// In a condition, a misspelt word is taken for a hidden name, and so for a number.
    fn with_spelling(&self, error: Diagnostic, formula: &tree::Formula) -> Diagnostic {
        if self.channels.as_ref().and_then(|channels| channels.last()) != Some(&formula.span) {
            return error;
        }
        let word = self.text.source.slice(formula.span);
        let count = format!("`{word}` is no variable or word, so it counts a hidden name");
        error.help(self.meant(word).map_or(count, |meant| format!("did you mean `{meant}`?")))
    }

    fn formula(&mut self, formula: &tree::Formula) -> Result<(Formula, Kind), Diagnostic> {
        let (node, kind) = match &formula.node {
            &tree::FormulaNode::Number(number) => {
                (FormulaNode::Value(Value::Number(number)), Kind::Number)
            }
            tree::FormulaNode::Word(mention) => self.word(mention)?,
            tree::FormulaNode::Call(call) => {
                (FormulaNode::Call(self.call(call)?), self.result_of(call))
            }
            tree::FormulaNode::Negative(inner) => {
                (FormulaNode::Negative(self.formula_of(&Kind::Number, inner)?.into()), Kind::Number)
            }
            tree::FormulaNode::Not(inner) => {
                (FormulaNode::Not(self.formula_of(&Kind::Bool, inner)?.into()), Kind::Bool)
            }
            tree::FormulaNode::Quantified(quantifier, binder, body) => {
                let (range, body) = self.over(binder, |this| this.formula_of(&Kind::Bool, body))?;
                (FormulaNode::Quantified(*quantifier, range, body.into()), Kind::Bool)
            }
            tree::FormulaNode::Chain(first, rest) => self.chain(first, rest)?,
        };
        Ok((Formula { node, site: self.site(formula.span) }, kind))
    }

    fn chain(
        &mut self,
        first: &tree::Formula,
        rest: &[(Infix, tree::Formula)],
    ) -> Result<(FormulaNode, Kind), Diagnostic> {
        let (operands, result) = match rest[0].0 {
            Infix::And | Infix::Or => (Some(Kind::Bool), Kind::Bool),
            Infix::Equal | Infix::Unequal => (None, Kind::Bool),
            Infix::Less | Infix::AtMost | Infix::Greater | Infix::AtLeast => {
                (Some(Kind::Number), Kind::Bool)
            }
            _ => (Some(Kind::Number), Kind::Number),
        };
        let (first, kind) = match operands {
            Some(kind) => (self.formula_of(&kind, first)?, kind),
            None => self.formula(first)?,
        };
        // Two words that are written out are compared only because one was a parameter.
        let kind = if matches!(first.node, FormulaNode::Value(Value::Word(_))) {
            self.any_word()
        } else {
            kind
        };
        let rest = rest
            .iter()
            .map(|(operator, operand)| Ok((*operator, self.formula_of(&kind, operand)?)));
        Ok((FormulaNode::Chain(first.into(), rest.collect::<Result<_, Diagnostic>>()?), result))
    }

    fn words(&self) -> impl Iterator<Item = &'a String> + use<'a> {
        self.module.library.variables.iter().flat_map(|variable| match &variable.domain {
            Domain::Words(words) => &words[..],
            _ => &[],
        })
    }

    fn any_word(&self) -> Kind {
        Kind::Word(self.words().cloned().collect())
    }

    fn word(&mut self, mention: &Mention) -> Result<(FormulaNode, Kind), Diagnostic> {
        let (word, span) = (self.text.source.slice(mention.word), mention.word);
        let is_variable =
            self.module.heads.get(word).is_some_and(|head| head.sort == Sort::Variable);
        let (node, kind) = match mention
            .slot
            .map(|slot| (slot as usize, self.slots[slot as usize].clone()))
        {
            Some((_, Parameter::Variable)) => return self.read(mention),
            Some((slot, Parameter::Value(kind))) => (FormulaNode::Local(slot - self.given), kind),
            Some((_, Parameter::Given(Value::Word(given))))
                if !self.words().any(|it| *it == given) =>
            {
                let message = format!(
                    "expected a value, but `{word}` is `{given}`, which no enumeration has"
                );
                return Err(self.unknown(span, message, &given));
            }
            // It may be of another kind in a part that does not run for this value.
            Some((_, Parameter::Given(value))) => {
                self.substitutions.push((span, value.clone()));
                (FormulaNode::Value(value), Kind::Unknown)
            }
            Some((_, Parameter::Transaction)) => unreachable!("the parser reads it as a call"),
            None if is_variable => return self.read(mention),
            None if let Some(value) = self.literal(word) => {
                let kind = Kind::of_value(&value);
                (FormulaNode::Value(value), kind)
            }
            None if let Some(channels) = &mut self.channels => {
                channels.push(span);
                return self.read(mention);
            }
            None => {
                let message = format!(
                    "expected a variable, a constant or a word of an enumeration, found `{word}`"
                );
                return Err(self.unknown(span, message, word));
            }
        };
        if mention.suffix.is_some() {
            return Err(
                self.error(mention.span(), format!("`{word}` is no array, so it takes no index"))
            );
        }
        Ok((node, kind))
    }

    fn read(&mut self, mention: &Mention) -> Result<(FormulaNode, Kind), Diagnostic> {
        self.reference(mention, true).map(|(reference, kind)| (FormulaNode::Read(reference), kind))
    }

    fn literal(&self, word: &str) -> Option<Value> {
        let constant = self.module.constants.get(word).copied().map(Value::Number);
        constant
            .or_else(|| word.parse().ok().map(Value::Bool))
            .or_else(|| self.words().find(|known| *known == word).cloned().map(Value::Word))
            .or_else(|| self.module.given.get(word).map(Value::Number))
    }

    fn meant(&self, word: &str) -> Option<&'a str> {
        let heads = self
            .module
            .heads
            .iter()
            .filter(|(_, head)| !matches!(head.sort, Sort::Process | Sort::Expression));
        let known = heads.map(|(name, _)| name).chain(self.words()).map(String::as_str);
        let is_near = |known: &&str| {
            known.eq_ignore_ascii_case(word) || word.len() > 2 && is_slip(word, known)
        };
        known.chain(["true", "false"]).find(is_near)
    }

    fn unknown(&self, span: Span, message: String, word: &str) -> Diagnostic {
        let mut texts = self.module.texts().chain([self.text]);
        let help = if let Some(meant) = self.meant(word) {
            format!("did you mean `{meant}`?")
        } else if texts.any(|text| text.channels().any(|it| text.source.slice(it.word) == word)) {
            format!("`{word}` is a channel, which a transaction over variables cannot use")
        } else {
            "`var`, `const` and `let` introduce names".to_owned()
        };
        self.error(span, message).help(help)
    }
}
