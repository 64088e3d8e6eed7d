//! Reading files of definitions, and items under them: parsing, linting and expanding in turn.
//!
//! All but plain expressions and states recurse on their nesting, so read them on a deep stack.

use std::sync::Arc;

use itertools::Itertools;

use super::tree::{ExprId, ProcNode, Statement, Text};
use super::{
    Asked, Diagnostic, Expanded, Expander, Given, Item, Lexer, Linter, ModelLinter, Module, Parser,
    Place, Places, Rooted, Source, Span, Subject, Translation, Warning,
};
use crate::term::stm::Values;
use crate::term::{Condition, Expr, Limits, Process, Program, State, Terms};
use crate::translate::Keep;

/// The parts of an item are compared for names that look alike up to this size, which no
/// argument exceeds. A larger source is the whole item.
const MAX_PART: usize = 1 << 17;

/// Which syntax a text is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Syntax {
    /// rd a.end orElse retry
    #[default]
    Text,
    /// (orElse (rd a end) retry)
    Sexp,
}

impl Syntax {
    pub fn parser<'a>(self) -> fn(&mut Parser<'a>) -> Result<ExprId, Diagnostic> {
        match self {
            Syntax::Text => Parser::expr,
            Syntax::Sexp => Parser::sexp,
        }
    }
}

/// What a text can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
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

/// Files of definitions and claims that have no error.
#[derive(Default)]
pub struct Files {
    pub module: Module,
    linter: Linter,
    /// For their expansion, and that of every item that is read under them.
    pub limits: Limits,
    pub warnings: Vec<Warning>,
}

impl Files {
    /// Expands all that has no parameters once, so that no error waits. It lints if it `warns`.
    pub fn read(
        sources: Vec<Source>,
        given: &Given,
        limits: &Limits,
        warns: bool,
    ) -> Result<Files, Diagnostic> {
        let mut files = Files { limits: *limits, ..Files::default() };
        files.module.given = given.clone();
        if sources.is_empty() {
            return Ok(files);
        }
        files.module = Module::parse(sources, given.clone())?;
        files.module.settle_constants(limits)?;
        files.module.settle_variables(limits)?;
        let module = &files.module;
        let mut expander = Expander::new(module, module.text(0), limits);
        expander.define(&Vec::from_iter(0..module.heads.len()))?;
        let mut claims = Vec::new();
        for asserted in &module.assertions {
            expander.stand_in(module.text(asserted.file));
            let claim = expander.claim(asserted.statement.root.claim)?;
            claims.push((expander.trigger(&asserted.statement.root, &claim)?, claim));
        }
        let (program, places) = expander.finish_with_places()?;
        if warns {
            let mut slips = ModelLinter::new(module, &program, &places, limits);
            for (asserted, (trigger, claim)) in module.assertions.iter().zip(&claims) {
                slips.claim(
                    module.text(asserted.file),
                    &asserted.statement,
                    claim,
                    trigger.as_ref(),
                );
            }
            let drawn = [files.linter.module(module), slips.finish()];
            files.warnings = drawn.into_iter().flatten().map(Warning).collect();
        }
        Ok(files)
    }
}

/// The assertion of a file that stands alone, if it has exactly one.
pub fn only_claim(source: &Source) -> Result<Option<ReadClaim>, Diagnostic> {
    let files = Files::read(vec![source.clone()], &Given::default(), &Limits::DEFAULT, false)?;
    (files.module.assertions.len() == 1).then(|| Reader::under(&files).read_asserted(0)).transpose()
}

/// An assertion, with its terms in a program of their own.
pub struct ReadClaim {
    pub claim: Expanded,
    /// The condition after `whenever`. The claim is then `always eventually` of the other.
    pub trigger: Option<Condition>,
    pub program: Program,
    pub negated: bool,
    pub literal: bool,
    pub serial: bool,
    /// As it was written, on one line.
    pub text: String,
    pub origin: String,
    pub line: usize,
}

/// Reads the parts of one item, and keeps the warnings that they draw.
pub struct Reader<'a> {
    files: &'a Files,
    /// The parts so far, but for large ones.
    pub parts: Vec<Source>,
    /// An empty message at the start of the item, if it is about processes.
    start: Option<Diagnostic>,
    pub warnings: Vec<Warning>,
    /// If a part could not be read: that part, and what it was to be read as.
    pub unread: Option<(Source, ItemKind)>,
}

impl<'a> Reader<'a> {
    pub fn under(files: &'a Files) -> Reader<'a> {
        Reader { files, parts: Vec::new(), start: None, warnings: Vec::new(), unread: None }
    }

    /// Warns of the item as a whole, once its processes have been read.
    pub fn warn(&mut self, message: &str, help: &str) {
        let start = self.start.clone().expect("a process has been read");
        self.warnings.push(Warning(start.continued(message).help(help)));
    }

    /// An expression, which may have `variables` or not.
    pub fn read_expression(
        &mut self,
        source: &Source,
        syntax: Syntax,
        variables: bool,
    ) -> Result<(Terms, Expr), Diagnostic> {
        let item =
            self.parse(source, variables, ItemKind::Expression, |parser| syntax.parser()(parser))?;
        let mut expander = self.expander(item.text());
        let root = expander.expr(item.rooted.root)?;
        let (program, places) = expander.finish_with_places()?;
        self.warn_of(self.slips(&program, &places));
        Ok((program.terms, root))
    }

    /// A transaction over variables.
    pub fn read_transaction(
        &mut self,
        source: &Source,
    ) -> Result<(Terms, Translation), Diagnostic> {
        let item =
            self.parse(source, false, ItemKind::Expression, |parser| parser.closed_transaction())?;
        let mut expander = self.expander(item.text());
        let translation = expander.translation(item.rooted.root, Keep::Results)?;
        Ok((expander.finish()?.terms, translation))
    }

    /// Values for the variables, such as `{slots = 2}`.
    pub fn read_values(&mut self, source: &Source) -> Result<Values, Diagnostic> {
        let item = self.parse(source, false, ItemKind::State, |parser| parser.values())?;
        self.module().values(item.text(), &item.rooted.root, &self.files.limits)
    }

    /// A state, such as `{a^2, b}`, with a program that has its names.
    pub fn read_state(&mut self, source: &Source) -> Result<(Program, State), Diagnostic> {
        let item = self.parse(source, false, ItemKind::State, |parser| parser.state())?;
        // How names were indexed is noted only for a text with a process, and one may run in it.
        let mut tree = item.text().tree.clone();
        tree.add_proc(ProcNode::Nil, Span::default());
        let mut expander = self.expander(Text { source, tree: &tree });
        let state = expander.state(&item.rooted.root)?;
        Ok((expander.finish()?, state))
    }

    /// A condition on the counts of any names.
    pub fn read_condition(&mut self, source: &Source) -> Result<Condition, Diagnostic> {
        let item =
            self.parse(source, false, ItemKind::PropertyClaim, |parser| parser.condition())?;
        self.expander(item.text()).condition(&item.rooted.root, None)
    }

    /// Processes that share one program.
    pub fn read_processes<const N: usize>(
        &mut self,
        sources: [&Source; N],
        asked: Asked,
    ) -> Result<[Process; N], Diagnostic> {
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
            slips.subject(&Subject { root, place, claim: place, uses: &item.rooted.uses, asked });
        }
        self.warn_of(slips);
        let program = Arc::new(program);
        Ok(std::array::from_fn(|index| Process::from_program(program.clone(), roots[index])))
    }

    /// The assertion at this position among those in the definitions' files.
    pub fn read_asserted(&mut self, position: usize) -> Result<ReadClaim, Diagnostic> {
        let module = self.module();
        let asserted = &module.assertions[position];
        let read = self.expand(module.text(asserted.file), &asserted.statement, false)?;
        Ok(ReadClaim { line: asserted.line, ..read })
    }

    /// A claim that `statement` parses, with or without `assert` and `;` around it.
    pub fn read_claim(
        &mut self,
        source: &Source,
        wanted: ItemKind,
        statement: impl FnOnce(&mut Parser) -> Result<Statement, Diagnostic>,
    ) -> Result<ReadClaim, Diagnostic> {
        let variables = matches!(wanted, ItemKind::Claim | ItemKind::ExpressionClaim);
        let item = self.parse(source, variables, wanted, |parser| parser.asserting(statement))?;
        self.expand(item.text(), &item.rooted, true)
    }

    pub fn module(&self) -> &'a Module {
        &self.files.module
    }

    fn expander<'t>(&self, text: Text<'t>) -> Expander<'t>
    where
        'a: 't,
    {
        Expander::new(self.module(), text, &self.files.limits)
    }

    fn parse<'s, T>(
        &mut self,
        source: &'s Source,
        variables: bool,
        wanted: ItemKind,
        parse: impl FnOnce(&mut Parser) -> Result<T, Diagnostic>,
    ) -> Result<Item<'s, T>, Diagnostic> {
        let (module, is_small) = (self.module(), source.text().len() <= MAX_PART);
        let item = module.item(source, variables, parse);
        match &item {
            Ok(item) => {
                let drawn = self.files.linter.text(module, item.text(), &self.parts);
                self.warnings.extend(drawn.into_iter().map(Warning));
            }
            Err(_) if is_small => self.unread = Some((source.clone(), wanted)),
            Err(_) => {}
        }
        self.parts.extend(is_small.then(|| source.clone()));
        item
    }

    fn slips<'t>(&self, program: &'t Program, places: &'t Places<'t>) -> ModelLinter<'t>
    where
        'a: 't,
    {
        ModelLinter::new(self.module(), program, places, &self.files.limits)
    }

    /// Keeps the slips that the definitions have not drawn by themselves.
    fn warn_of(&mut self, slips: ModelLinter) {
        let drawn = slips.finish().into_iter().map(Warning);
        self.warnings.extend(drawn.filter(|it| !self.files.warnings.contains(it)));
    }

    /// A file's assertion has drawn its warnings already, and one that `is_new` has not.
    fn expand(
        &mut self,
        text: Text,
        statement: &Rooted<Statement>,
        is_new: bool,
    ) -> Result<ReadClaim, Diagnostic> {
        let Statement { claim, negated, literal, serial, span, .. } = statement.root;
        let mut expander = self.expander(text);
        if claim.is_about_processes() {
            self.start = Some(text.source.error(span, ""));
            expander.define(&self.module().reached(statement.uses.iter().copied()))?;
        }
        let claim = expander.claim(claim)?;
        let trigger = expander.trigger(&statement.root, &claim)?;
        let (program, places) = expander.finish_with_places()?;
        if is_new {
            let mut slips = self.slips(&program, &places);
            slips.claim(text, statement, &claim, trigger.as_ref());
            self.warn_of(slips);
        }
        Ok(ReadClaim {
            claim,
            trigger,
            program,
            negated,
            literal,
            serial,
            text: Lexer::within(text.source, span).on_one_line(),
            origin: text.source.origin().to_owned(),
            line: text.source.line(span.start),
        })
    }
}
