//! Files that share their definitions, as surface trees.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::heads::{Head, Heads, Sort};
use super::parse::{Entry, Parser, Scope, outline};
use super::tree::{
    Declaration, DefinitionId, Formula, ProcId, Statement, StmId, Text, Transaction, Tree,
};
use super::{Diagnostic, Lexer, Source, Span};
use crate::term::stm::Library;

/// Values for constants, from outside the files. Clones share a note of which were of any use,
/// since a misspelt one would leave a verdict about another size than was asked for.
#[derive(Clone, Debug, Default)]
pub struct Given(Arc<BTreeMap<String, (i64, AtomicBool)>>);

impl Given {
    /// Of two values for one name, the later counts.
    pub fn new(values: impl IntoIterator<Item = (String, i64)>) -> Given {
        let entry = |(name, value): (String, i64)| {
            (Source::new("", &name).text().to_owned(), (value, AtomicBool::new(false)))
        };
        Given(Arc::new(values.into_iter().map(entry).collect()))
    }

    pub(super) fn get(&self, name: &str) -> Option<i64> {
        let (value, is_used) = self.0.get(name)?;
        is_used.store(true, Ordering::Relaxed);
        Some(*value)
    }

    /// The names that nothing has defined or asked for.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        let unused = self.0.iter().filter(|(_, (_, is_used))| !is_used.load(Ordering::Relaxed));
        unused.map(|(name, _)| &name[..])
    }
}

#[derive(Clone, Debug)]
pub enum Body {
    Constant(Formula),
    Expression(Transaction),
    Process(ProcId),
    Variable(Box<Declaration>),
    Transaction(StmId),
}

/// What a text holds at its root, with the definitions that it names.
#[derive(Clone, Debug)]
pub struct Rooted<T> {
    pub root: T,
    pub uses: Vec<DefinitionId>,
}

/// `assert STATEMENT;`
#[derive(Clone, Debug)]
pub struct Asserted {
    pub statement: Rooted<Statement>,
    pub file: usize,
    pub line: usize,
}

/// Parsed files. Nothing in them is expanded yet.
#[derive(Clone, Debug, Default)]
pub struct Module {
    sources: Vec<Source>,
    trees: Vec<Tree>,
    pub heads: Heads,
    /// One for each head.
    pub bodies: Vec<Rooted<Body>>,
    pub assertions: Vec<Asserted>,
    /// Empty until [`settle_constants`](Self::settle_constants) fills it.
    pub constants: BTreeMap<String, i64>,
    pub given: Given,
    /// Empty until [`settle_variables`](Self::settle_variables) fills it.
    pub library: Arc<Library>,
    /// Where each variable and each transaction is in that.
    pub positions: FxHashMap<DefinitionId, usize>,
}

/// A text that is read under a module's definitions: an argument, a line, a claim.
pub struct Item<'s, T> {
    source: &'s Source,
    tree: Tree,
    pub rooted: Rooted<T>,
}

impl<T> Item<'_, T> {
    pub fn text(&self) -> Text<'_> {
        Text { source: self.source, tree: &self.tree }
    }
}

impl Module {
    /// Reads files whose definitions may come in any order. Call it on a deep stack.
    pub fn parse(sources: Vec<Source>, given: Given) -> Result<Module, Diagnostic> {
        let mut module = Module::default();
        let mut outlines = Vec::new();
        for (file, source) in sources.iter().enumerate() {
            outlines.push(outline(source, file, &mut module.heads)?);
        }
        for (file, entries) in outlines.into_iter().enumerate() {
            let mut tree = Tree::default();
            for entry in entries {
                module.read_entry(entry, file, &mut tree)?;
            }
            module.trees.push(tree);
        }
        Ok(Module { sources, given, ..module })
    }

    fn read_entry(&mut self, entry: Entry, file: usize, tree: &mut Tree) -> Result<(), Diagnostic> {
        let scope = Scope {
            definitions: Some(&self.heads),
            variables: entry.defines.is_none(),
            action_variables: false,
        };
        let mut parser = Parser::new(entry.body, tree, scope);
        let Some(head) = entry.defines.map(|id| &self.heads[id]) else {
            let root = parser.statement()?;
            parser.lexer.expect(";")?;
            let line = entry.body.source.line(entry.start);
            self.assertions.push(Asserted {
                statement: Rooted { root, uses: parser.uses },
                file,
                line,
            });
            return Ok(());
        };
        parser = parser.inside(head);
        let root = match head.sort {
            Sort::Constant => Body::Constant(parser.arithmetic()?),
            Sort::Expression => Body::Expression(parser.transaction()?),
            Sort::Process => Body::Process(parser.process()?),
            Sort::Variable => Body::Variable(parser.declaration()?.into()),
            Sort::Transaction => Body::Transaction(parser.transaction_body()?),
        };
        parser.lexer.expect(";")?;
        self.bodies.push(Rooted { root, uses: parser.uses });
        Ok(())
    }

    /// Whether `source` starts as a transaction over variables does.
    pub fn has_transaction_first(&self, source: &Source) -> bool {
        let scope = Scope { definitions: Some(&self.heads), ..Scope::default() };
        let mut lexer = Lexer::new(source);
        while lexer.eat_word("assert") || lexer.eat_word("not") {}
        Parser::new(lexer, &mut Tree::default(), scope).is_at_transaction()
    }

    /// Reads all of `source` with `parse`.
    pub fn item<'s, T>(
        &self,
        source: &'s Source,
        variables: bool,
        parse: impl FnOnce(&mut Parser) -> Result<T, Diagnostic>,
    ) -> Result<Item<'s, T>, Diagnostic> {
        let mut tree = Tree::default();
        let scope = Scope { definitions: Some(&self.heads), variables, action_variables: false };
        let mut parser = Parser::new(Lexer::new(source), &mut tree, scope);
        let root = parse(&mut parser)?;
        parser.lexer.finish()?;
        let rooted = Rooted { root, uses: parser.uses };
        self.refuse_variables_as_channels(Text { source, tree: &tree })?;
        Ok(Item { source, tree, rooted })
    }

    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The file at this position.
    pub fn text(&self, file: usize) -> Text<'_> {
        Text { source: &self.sources[file], tree: &self.trees[file] }
    }

    pub fn texts(&self) -> impl Iterator<Item = Text<'_>> {
        (0..self.sources.len()).map(|file| self.text(file))
    }

    /// A definition's name and head.
    pub fn head(&self, id: DefinitionId) -> (&str, &Head) {
        let (name, head) = self.heads.get_index(id).expect("an id is a position among the heads");
        (name, head)
    }

    /// Where the body of a definition is written.
    pub fn body_text(&self, id: DefinitionId) -> (&Source, Span) {
        let text = self.text(self.heads[id].file);
        let span = match &self.bodies[id].root {
            Body::Constant(formula) => formula.span,
            Body::Expression(transaction) => transaction.span,
            &Body::Process(process) => text.tree[process].span,
            Body::Variable(declaration) => declaration.domain.span.to(declaration.initial.span),
            &Body::Transaction(transaction) => text.tree[transaction].span,
        };
        (text.source, span)
    }

    /// An error at the name of a definition.
    pub fn error_at(&self, id: DefinitionId, message: String) -> Diagnostic {
        let (_, head) = self.head(id);
        self.sources[head.file].error(head.span, message)
    }

    /// The definitions that `uses` lead to, in the order of their files.
    pub fn reached(&self, uses: impl IntoIterator<Item = DefinitionId>) -> Vec<DefinitionId> {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(uses));
        let mut reached = Vec::new();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                reached.push(id);
                pending.extend(&self.bodies[id].uses);
            }
        }
        reached.sort_unstable();
        reached
    }
}
