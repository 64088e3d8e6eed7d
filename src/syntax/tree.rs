//! The surface tree: a text as it was written, with its places. Nodes live in vectors, so that
//! neither building nor dropping a deep expression recurses.

use super::{Lexer, Source, Span, Token};
pub use crate::term::stm::Infix;
use crate::term::stm::{Assignment, Callee, Quantifier};
use crate::term::{Comparison, Modality, Relation};

/// A definition's position in its [`Module`](super::Module).
pub type DefinitionId = usize;
/// The position of a parameter, or of a range's variable, among those in scope.
pub type Slot = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProcId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConditionId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StmId(usize);

/// A node, with the text that it spans. That leaves out parentheses around it.
#[derive(Clone, Debug)]
pub struct Placed<T> {
    pub node: T,
    pub span: Span,
}

/// The expressions and processes of one source. A node comes after its parts.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub exprs: Vec<Placed<ExprNode>>,
    pub procs: Vec<Placed<ProcNode>>,
    /// Those of claims.
    conditions: Vec<Formula>,
    /// Whole transactions over variables.
    transactions: Vec<Stm>,
}

/// A tree beside its source, which spells its words.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub source: &'a Source,
    pub tree: &'a Tree,
}

/// A name as it is written: `a`, `c[i]`, `c[0..N]` or `a^3`. It stands for any number of names.
#[derive(Clone, Debug)]
pub struct Mention {
    pub word: Span,
    /// If the word is a parameter.
    pub slot: Option<Slot>,
    /// Whether the word has a bar over it, which is no part of the name.
    pub is_overlined: bool,
    /// Boxed, because most names are plain and an input can hold millions.
    pub suffix: Option<Box<Suffix>>,
}

#[derive(Clone, Debug, Default)]
pub struct Suffix {
    pub indices: Vec<Subscript>,
    pub copies: Option<Formula>,
    /// Where the whole mention ends.
    pub end: usize,
}

#[derive(Clone, Debug)]
pub enum Subscript {
    One(Formula),
    Each(Range),
}

/// `A..B`, which leaves out B, or `A..=B`.
#[derive(Clone, Debug)]
pub struct Range {
    pub from: Formula,
    pub to: Formula,
    pub is_inclusive: bool,
}

/// `i in A..B`. The variable takes the next free slot.
#[derive(Clone, Debug)]
pub struct Binder {
    pub variable: Span,
    pub range: Range,
}

/// A number, a name or a condition. The parser limits its depth.
pub type Formula = Placed<FormulaNode>;

#[derive(Clone, Debug)]
pub enum FormulaNode {
    Number(i64),
    /// A parameter, a constant, or else a name.
    Word(Mention),
    Negative(Box<Formula>),
    Not(Box<Formula>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Formula>, Vec<(Infix, Formula)>),
    Quantified(Quantifier, Box<Binder>, Box<Formula>),
    Call(Box<StmCall>),
}

impl Formula {
    /// Whether it has a call, or a word that `is_wanted` and is no parameter.
    pub fn has_call_or(&self, is_wanted: &impl Fn(Span) -> bool) -> bool {
        let has = |formula: &Formula| formula.has_call_or(is_wanted);
        let in_range = |range: &Range| has(&range.from) || has(&range.to);
        match &self.node {
            FormulaNode::Number(_) => false,
            FormulaNode::Call(_) => true,
            FormulaNode::Word(mention) => {
                mention.slot.is_none() && is_wanted(mention.word)
                    || mention.subscripts().iter().any(|subscript| match subscript {
                        Subscript::One(index) => has(index),
                        Subscript::Each(range) => in_range(range),
                    })
            }
            FormulaNode::Negative(inner) | FormulaNode::Not(inner) => has(inner),
            FormulaNode::Chain(first, rest) => has(first) || rest.iter().any(|(_, part)| has(part)),
            FormulaNode::Quantified(_, binder, body) => in_range(&binder.range) || has(body),
        }
    }
}

/// What follows `var name`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub dimensions: Vec<Range>,
    pub domain: Placed<DomainNode>,
    pub initial: Formula,
}

#[derive(Clone, Debug)]
pub enum DomainNode {
    Range(Box<Range>),
    Nat,
    Bool,
    Words(Vec<Span>),
}

/// A statement of a transaction over variables. The parser limits its depth.
pub type Stm = Placed<StmNode>;

#[derive(Clone, Debug)]
pub enum StmNode {
    /// Parentheses make a block of one item.
    Block(Vec<Stm>),
    /// Its name takes the next free slot.
    Let(Formula),
    OrElse(Vec<Stm>),
    Retry,
    Check(Formula),
    Return(Formula),
    Assign(Mention, Assignment, Formula),
    Call(StmCall),
    If(Box<Formula>, Box<Stm>, Option<Box<Stm>>),
    For(Box<Binder>, Box<Stm>),
    OrElseEach(Box<Binder>, Box<Stm>),
}

/// A defined callee is known by its [`DefinitionId`].
#[derive(Clone, Debug)]
pub struct StmCall {
    pub callee: Callee,
    pub arguments: Vec<StmArgument>,
}

#[derive(Clone, Debug)]
pub enum StmArgument {
    Value(Formula),
    Variable(Mention),
    Transaction(Stm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    /// `rd`, or an input.
    Read,
    /// `wt`, or an output.
    Write,
    /// An action variable, in a law.
    Any,
}

#[derive(Clone, Debug)]
pub struct Act {
    pub verb: Verb,
    pub names: Mention,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Formula),
    Expr(ExprId),
}

#[derive(Clone, Debug)]
pub enum ExprNode {
    End,
    Retry,
    /// A whole side of an item that has no definitions, to be [read again](super::plain).
    Plain,
    Variable,
    Parameter(Slot),
    Call(DefinitionId, Box<[Argument]>),
    Prefix(Act, ExprId),
    OrElse(ExprId, ExprId),
    /// `orElse i in A..B: S`
    Each(Box<Binder>, ExprId),
    If(Box<Formula>, ExprId, ExprId),
}

/// How the operands of a process operator are put together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    Parallel,
    Sum,
    Preemptive,
}

/// A prefix that has no continuation continues with `0`.
#[derive(Clone, Debug)]
pub enum ProcNode {
    Nil,
    /// It has a continuation only under `+>`.
    Output(Mention, Option<ProcId>),
    Input(Mention, Option<ProcId>),
    Replicated(Mention, Option<ProcId>),
    Tau(Option<ProcId>),
    Atom(Transaction, Option<ProcId>),
    /// `atom { ... }`. In `atom(let v = E)` the transaction is `return E`, and v takes the next slot.
    Stm {
        transaction: StmId,
        binds: Option<Span>,
        then: Option<ProcId>,
    },
    Join {
        actions: Vec<Act>,
        then: Option<ProcId>,
        replicated: bool,
    },
    /// `*(J1.G1 +> J2.G2)`
    JoinDefinition(ProcId),
    Junction(Junction, Vec<ProcId>),
    /// `par i in A..B: G`, or `sum`.
    Each(Junction, Box<Binder>, ProcId),
    If(Box<Formula>, ProcId, ProcId),
    Copies(ProcId, Box<Formula>),
    /// Each hidden name with its count, if it has one.
    Hiding(ProcId, Vec<(Mention, Option<Formula>)>),
    Call(DefinitionId, Box<[Argument]>),
}

/// A whole expression, from its first token to its last.
#[derive(Clone, Copy, Debug)]
pub struct Transaction {
    pub root: ExprId,
    pub span: Span,
}

/// Something that is true or false.
#[derive(Clone, Copy, Debug)]
pub enum ClaimNode {
    Expressions(ExprId, Relation, ExprId),
    Transactions(StmId, Relation, StmId),
    Processes(ProcId, Comparison, ProcId),
    DeadlockFree(ProcId),
    Property(ProcId, Modality, ConditionId),
}

impl ClaimNode {
    pub fn is_about_processes(self) -> bool {
        !matches!(self, ClaimNode::Expressions(..) | ClaimNode::Transactions(..))
    }
}

/// `[not] CLAIM [literal] [serial]`
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub claim: ClaimNode,
    /// `P whenever C eventually D` is the claim `P always eventually D`, with C here.
    pub trigger: Option<ConditionId>,
    pub negated: bool,
    pub literal: bool,
    pub serial: bool,
    pub span: Span,
}

impl Tree {
    pub fn add_condition(&mut self, condition: Formula) -> ConditionId {
        self.conditions.push(condition);
        ConditionId(self.conditions.len() - 1)
    }

    pub fn condition(&self, id: ConditionId) -> &Formula {
        &self.conditions[id.0]
    }

    pub fn add_transaction(&mut self, transaction: Stm) -> StmId {
        self.transactions.push(transaction);
        StmId(self.transactions.len() - 1)
    }

    pub fn add_expr(&mut self, node: ExprNode, span: Span) -> ExprId {
        self.exprs.push(Placed { node, span });
        ExprId(u32::try_from(self.exprs.len() - 1).expect("input size is limited"))
    }

    pub fn add_proc(&mut self, node: ProcNode, span: Span) -> ProcId {
        self.procs.push(Placed { node, span });
        ProcId(u32::try_from(self.procs.len() - 1).expect("input size is limited"))
    }
}

impl std::ops::Index<ExprId> for Tree {
    type Output = Placed<ExprNode>;

    fn index(&self, expr: ExprId) -> &Placed<ExprNode> {
        &self.exprs[expr.0 as usize]
    }
}

impl std::ops::Index<StmId> for Tree {
    type Output = Stm;

    fn index(&self, transaction: StmId) -> &Stm {
        &self.transactions[transaction.0]
    }
}

impl std::ops::Index<ProcId> for Tree {
    type Output = Placed<ProcNode>;

    fn index(&self, process: ProcId) -> &Placed<ProcNode> {
        &self.procs[process.0 as usize]
    }
}

impl<'a> Text<'a> {
    /// Each name that it reads, sends or hides.
    pub fn channels(self) -> impl Iterator<Item = &'a Mention> {
        let of_expr = |expr: &'a Placed<ExprNode>| match &expr.node {
            ExprNode::Prefix(act, _) => Some(&act.names),
            _ => None,
        };
        let of_process = |process: &'a Placed<ProcNode>| match &process.node {
            ProcNode::Output(names, _)
            | ProcNode::Input(names, _)
            | ProcNode::Replicated(names, _) => vec![names],
            ProcNode::Join { actions, .. } => actions.iter().map(|act| &act.names).collect(),
            ProcNode::Hiding(_, entries) => entries.iter().map(|(names, _)| names).collect(),
            _ => Vec::new(),
        };
        let in_exprs = self.tree.exprs.iter().filter_map(of_expr);
        in_exprs.chain(self.tree.procs.iter().flat_map(of_process))
    }

    /// Each `par`, `sum` and `orElse` over a range: its variable, and where its body ends.
    pub fn ranges(self) -> impl Iterator<Item = (&'a str, usize)> {
        let of_expr = |expr: &'a Placed<ExprNode>| match &expr.node {
            ExprNode::Each(binder, _) => Some((binder.variable, expr.span.end)),
            _ => None,
        };
        let of_process = |process: &'a Placed<ProcNode>| match &process.node {
            ProcNode::Each(_, binder, _) => Some((binder.variable, process.span.end)),
            _ => None,
        };
        let in_exprs = self.tree.exprs.iter().filter_map(of_expr);
        let ranges = in_exprs.chain(self.tree.procs.iter().filter_map(of_process));
        ranges.map(|(variable, end)| (self.source.slice(variable), end))
    }

    /// Whether `word` was the variable of a range that has ended, in the same definition or claim.
    pub fn has_closed_range(self, word: Span) -> bool {
        let same = self.ranges().filter(|&(variable, _)| variable == self.source.slice(word));
        let latest = same.map(|(_, end)| end).filter(|&end| end <= word.start).max();
        latest.is_some_and(|start| {
            let mut between = Lexer::within(self.source, Span { start, end: word.start }).tokens();
            between.all(|token| token != Token::Symbol(";"))
        })
    }
}

/// The help for a `variable` that is used after its range.
pub fn beyond_range(variable: &str) -> String {
    format!(
        "the range of `{variable}` has ended, since its body binds as tightly as a prefix: \
         put parentheses around the body, as in `par {variable} in 0..N: (P | Q)`"
    )
}

impl Mention {
    pub fn subscripts(&self) -> &[Subscript] {
        self.suffix.as_ref().map_or(&[], |suffix| &suffix.indices)
    }

    /// All of its text.
    pub fn span(&self) -> Span {
        Span { end: self.suffix.as_ref().map_or(self.word.end, |suffix| suffix.end), ..self.word }
    }
}
