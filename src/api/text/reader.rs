//! Reading items under some definitions.

use std::sync::Arc;

use itertools::Itertools;

use super::{Assertion, Claim, Definitions, Warning};
use crate::api::{Bag, Condition, Error, Expression, Process, Values};
use crate::syntax::tree::{ExprId, Statement, Text};
use crate::syntax::{
    Asked, Diagnostic, Expanded, Expander, Item, Lexer, ModelLinter, Module, Parser, Place, Places,
    Rooted, Source, Subject,
};
use crate::term::{Program, on_deep_stack};
use crate::translate::Keep;

/// The parts of an item are compared for names that look alike up to this size, which no
/// argument exceeds. A larger source is the whole item.
const MAX_PART: usize = 1 << 17;

/// Which syntax a text is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Syntax {
    /// rd a.end orElse retry
    #[default]
    Text,
    /// (orElse (rd a end) retry)
    Sexp,
}

impl Syntax {
    fn parser<'a>(self) -> fn(&mut Parser<'a>) -> Result<ExprId, Diagnostic> {
        match self {
            Syntax::Text => Parser::expr,
            Syntax::Sexp => Parser::sexp,
        }
    }
}

/// What a text can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ItemKind {
    Expression,
    Sexp,
    Process,
    State,
    /// Any claim.
    Claim,
    ExpressionClaim,
    ProcessClaim,
    DeadlockClaim,
    PropertyClaim,
    /// Definitions and assertions.
    File,
    Laws,
    /// What `--proof` saves.
    Evidence,
}

/// Reads the parts of one item, and keeps the warnings that they draw.
pub(crate) struct Reader<'a> {
    definitions: &'a Definitions,
    /// The parts so far, but for large ones.
    pub parts: Vec<Source>,
    /// An empty message at the start of the item, if it is about processes.
    start: Option<Diagnostic>,
    pub warnings: Vec<Warning>,
    /// If a part could not be read: that part, and what it was to be read as.
    pub unread: Option<(Source, ItemKind)>,
}

impl<'a> Reader<'a> {
    pub fn new(definitions: &'a Definitions) -> Reader<'a> {
        Reader { definitions, parts: Vec::new(), start: None, warnings: Vec::new(), unread: None }
    }

    /// Warns of the item as a whole, once its processes have been read.
    pub fn warn(&mut self, message: &str, help: &str) {
        let start = self.start.clone().expect("a process has been read");
        self.warnings.push(Warning(start.continued(message).help(help)));
    }

    /// An expression, which may have `variables` or not.
    pub fn expression(
        &mut self,
        source: &Source,
        syntax: Syntax,
        variables: bool,
    ) -> Result<Expression, Error> {
        if syntax == Syntax::Text && self.module().has_transaction_first(source) {
            return on_deep_stack(|| self.transaction(source))?;
        }
        let item =
            self.parse(source, variables, ItemKind::Expression, |parser| syntax.parser()(parser))?;
        let mut expander = self.expander(item.text());
        let root = expander.expr(item.rooted.root)?;
        let (program, places) = expander.finish_with_places()?;
        self.warn_of(self.slips(&program, &places));
        Ok(Expression::from_arena(Arc::new(program.terms), root))
    }

    fn transaction(&mut self, source: &Source) -> Result<Expression, Error> {
        let item =
            self.parse(source, false, ItemKind::Expression, |parser| parser.closed_transaction())?;
        let mut expander = self.expander(item.text());
        let translation = expander.translation(item.rooted.root, Keep::Results)?;
        Ok(Expression::translation(Arc::new(expander.finish()?.terms), translation))
    }

    /// Values for the variables, such as `{slots = 2}`.
    pub fn values(&mut self, source: &Source) -> Result<Values, Error> {
        let item = self.parse(source, false, ItemKind::State, |parser| parser.values())?;
        Ok(self.module().values(item.text(), &item.rooted.root, &self.definitions.0.limits)?)
    }

    /// A state, such as `{a^2, b}`.
    pub fn state(&mut self, source: &Source) -> Result<Bag, Error> {
        let item = self.parse(source, false, ItemKind::State, |parser| parser.state())?;
        let mut expander = self.expander(item.text());
        let state = expander.state(&item.rooted.root)?;
        Ok(Bag::of(&expander.finish()?.terms.names, &state))
    }

    pub fn process(&mut self, source: &Source) -> Result<Process, Error> {
        self.processes([source]).map(|[process]| process)
    }

    /// A process that is to be free of deadlock.
    pub fn deadlock_subject(&mut self, source: &Source) -> Result<Process, Error> {
        let asked = Asked { is_about_runs: true, is_universal: true, ..Asked::default() };
        self.subjects([source], asked).map(|[process]| process)
    }

    /// Processes that share one program.
    pub fn processes<const N: usize>(
        &mut self,
        sources: [&Source; N],
    ) -> Result<[Process; N], Error> {
        self.subjects(sources, Asked::default())
    }

    fn subjects<const N: usize>(
        &mut self,
        sources: [&Source; N],
        asked: Asked,
    ) -> Result<[Process; N], Error> {
        on_deep_stack(|| {
            let parse =
                |source| self.parse(source, false, ItemKind::Process, |parser| parser.process());
            let items: Vec<_> = sources.into_iter().map(parse).try_collect()?;
            let first = items[0].text();
            self.start = Some(first.source.error(first.tree[items[0].rooted.root].span, ""));
            let mut expander = self.expander(first);
            expander.define(
                &self.module().reached(items.iter().flat_map(|item| item.rooted.uses.clone())),
            )?;
            let mut roots = Vec::new();
            for item in &items {
                expander.stand_in(item.text());
                roots.push(expander.process(item.rooted.root)?);
            }
            let (program, places) = expander.finish_with_places()?;
            let mut slips = self.slips(&program, &places);
            for (side, (item, &root)) in items.iter().zip(&roots).enumerate() {
                let Text { source, tree } = item.text();
                let place = Place { source, span: tree[item.rooted.root].span };
                let asked = Asked { other: (N == 2).then(|| roots[1 - side]), ..asked };
                slips.subject(&Subject {
                    root,
                    place,
                    claim: place,
                    uses: &item.rooted.uses,
                    asked,
                });
            }
            self.warn_of(slips);
            let program = Arc::new(program);
            Ok(std::array::from_fn(|index| Process::from_program(program.clone(), roots[index])))
        })?
    }

    /// Any claim, with or without `assert` and `;` around it.
    pub fn assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        on_deep_stack(|| self.claim(source, ItemKind::Claim, |parser| parser.statement()))?
    }

    /// `M = N`, or the like.
    pub fn expression_assertion(
        &mut self,
        source: &Source,
        syntax: Syntax,
    ) -> Result<Assertion, Error> {
        let recurses = self.module().has_transaction_first(source);
        let mut read = || {
            self.claim(source, ItemKind::ExpressionClaim, |parser| {
                parser.expression_statement(syntax.parser())
            })
        };
        if recurses { on_deep_stack(read)? } else { read() }
    }

    /// `P ~weak Q`, or the like. The two share one program.
    pub fn process_assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        on_deep_stack(|| {
            self.claim(source, ItemKind::ProcessClaim, |parser| parser.process_statement())
        })?
    }

    /// `P always C`, or the like.
    pub fn property_assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        on_deep_stack(|| {
            self.claim(source, ItemKind::PropertyClaim, |parser| parser.property_statement())
        })?
    }

    /// The assertion at this position among those in the definitions' files.
    pub fn asserted(&mut self, position: usize) -> Result<Assertion, Error> {
        let module = self.module();
        let asserted = &module.assertions[position];
        let assertion =
            on_deep_stack(|| self.expand(module.text(asserted.file), &asserted.statement, false))??;
        Ok(Assertion { line: asserted.line, ..assertion })
    }

    fn claim(
        &mut self,
        source: &Source,
        wanted: ItemKind,
        statement: impl FnOnce(&mut Parser) -> Result<Statement, Diagnostic>,
    ) -> Result<Assertion, Error> {
        let variables = matches!(wanted, ItemKind::Claim | ItemKind::ExpressionClaim);
        let item = self.parse(source, variables, wanted, |parser| parser.asserting(statement))?;
        self.expand(item.text(), &item.rooted, true)
    }

    pub fn module(&self) -> &'a Module {
        &self.definitions.0.module
    }

    fn expander<'t>(&self, text: Text<'t>) -> Expander<'t>
    where
        'a: 't,
    {
        Expander::new(self.module(), text, &self.definitions.0.limits)
    }

    fn parse<'s, T>(
        &mut self,
        source: &'s Source,
        variables: bool,
        wanted: ItemKind,
        parse: impl FnOnce(&mut Parser) -> Result<T, Diagnostic>,
    ) -> Result<Item<'s, T>, Error> {
        let (module, is_small) = (self.module(), source.text().len() <= MAX_PART);
        let item = module.item(source, variables, parse);
        match &item {
            Ok(item) => {
                let drawn = self.definitions.0.linter.text(module, item.text(), &self.parts);
                self.warnings.extend(drawn.into_iter().map(Warning));
            }
            Err(_) if is_small => self.unread = Some((source.clone(), wanted)),
            Err(_) => {}
        }
        self.parts.extend(is_small.then(|| source.clone()));
        Ok(item?)
    }

    fn slips<'t>(&self, program: &'t Program, places: &'t Places<'t>) -> ModelLinter<'t>
    where
        'a: 't,
    {
        ModelLinter::new(self.module(), program, places, &self.definitions.0.limits)
    }

    /// Keeps the slips that the definitions have not drawn by themselves.
    fn warn_of(&mut self, slips: ModelLinter) {
        let drawn = slips.finish().into_iter().map(Warning);
        self.warnings.extend(drawn.filter(|it| !self.definitions.warnings().contains(it)));
    }

    /// A file's assertion has drawn its warnings already, and one that `is_new` has not.
    fn expand(
        &mut self,
        text: Text,
        statement: &Rooted<Statement>,
        is_new: bool,
    ) -> Result<Assertion, Error> {
        let Statement { claim, negated, literal, serial, span } = statement.root;
        let mut expander = self.expander(text);
        if claim.is_about_processes() {
            self.start = Some(text.source.error(span, ""));
            expander.define(&self.module().reached(statement.uses.iter().copied()))?;
        }
        let (claim, (program, places)) = (expander.claim(claim)?, expander.finish_with_places()?);
        if is_new {
            let mut slips = self.slips(&program, &places);
            slips.claim(text, statement, &claim);
            self.warn_of(slips);
        }
        let claim = match claim {
            Expanded::Expressions(left, relation, right) => {
                let terms = Arc::new(program.terms);
                let [left, right] =
                    [left, right].map(|root| Expression::from_arena(terms.clone(), root));
                Claim::Expressions(left, relation, right)
            }
            Expanded::Transactions(left, relation, right) => {
                let terms = Arc::new(program.terms);
                let [left, right] =
                    [left, right].map(|side| Expression::translation(terms.clone(), side));
                Claim::Expressions(left, relation, right)
            }
            Expanded::Processes(left, comparison, right) => {
                let program = Arc::new(program);
                let [left, right] =
                    [left, right].map(|root| Process::from_program(program.clone(), root));
                Claim::Processes(left, comparison, right)
            }
            Expanded::Property(root, modality, predicate) => {
                let process = Process::from_program(Arc::new(program), root);
                Claim::Property(process, modality, Condition(predicate))
            }
            Expanded::DeadlockFree(root) => {
                Claim::DeadlockFree(Process::from_program(Arc::new(program), root))
            }
        };
        Ok(Assertion {
            claim,
            is_negated: negated,
            is_literal: literal,
            is_serial: serial,
            text: Lexer::within(text.source, span).on_one_line(),
            origin: text.source.origin().to_owned(),
            line: text.source.line(span.start),
        })
    }
}
