//! Where a file's transactions are, and how each is laid out in lines and parentheses.

use crate::syntax::tree::{
    Argument, DefinitionId, ExprId, ExprNode, ProcNode, Text, Transaction, Tree,
};
use crate::syntax::{Body, Lexer, Module, Span, Token};

/// An expression that can be replaced on its own.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub root: ExprId,
    pub span: Span,
    /// The definition that it stands in.
    pub owner: DefinitionId,
    /// Whether an `orElse` would need new parentheses there.
    pub is_tight: bool,
}

/// The body of each `expr`, and each `atom(...)` of a `proc`, in the file at position `file`.
pub fn transactions(module: &Module, file: usize) -> Vec<Site> {
    let tree = module.text(file).tree;
    let site = |owner, Transaction { root, span }| Site { root, span, owner, is_tight: false };
    let (mut sites, mut processes) = (Vec::new(), Vec::new());
    for id in (0..module.heads.len()).filter(|&id| module.heads[id].file == file) {
        match module.bodies[id].root {
            Body::Expression(transaction) => sites.push(site(id, transaction)),
            Body::Process(body) => processes.push((tree[body].span, id)),
            Body::Constant(_) | Body::Variable(_) | Body::Transaction(_) => {}
        }
    }
    for process in &tree.procs {
        let ProcNode::Atom(transaction, _) = process.node else { continue };
        let started =
            &processes[..processes.partition_point(|(body, _)| body.start <= process.span.start)];
        // One that stands in no definition is in an assertion.
        let around = started.last().filter(|(body, _)| process.span.end <= body.end);
        sites.extend(around.map(|&(_, owner)| site(owner, transaction)));
    }
    sites.sort_by_key(|site| site.span);
    sites
}

/// The nodes under `roots`, parts first, down to where an `if`, a range or a call takes over.
pub fn nodes(tree: &Tree, roots: &[ExprId]) -> Vec<ExprId> {
    let (mut nodes, mut pending) = (Vec::new(), roots.to_vec());
    while let Some(expr) = pending.pop() {
        nodes.push(expr);
        match tree[expr].node {
            ExprNode::Prefix(_, body) => pending.push(body),
            ExprNode::OrElse(left, right) => pending.extend([left, right]),
            _ => {}
        }
    }
    nodes.reverse();
    nodes
}

impl Site {
    pub fn nodes(&self, tree: &Tree) -> Vec<ExprId> {
        nodes(tree, &[self.root])
    }

    /// The expressions inside its `if`s, ranges and arguments.
    pub fn inner(&self, tree: &Tree) -> Vec<Site> {
        let site = |root: ExprId, is_operand: bool| {
            let is_tight = is_operand && !matches!(tree[root].node, ExprNode::OrElse(..));
            Site { root, span: tree[root].span, is_tight, ..*self }
        };
        let mut inner = Vec::new();
        for expr in self.nodes(tree) {
            match &tree[expr].node {
                &ExprNode::Each(_, body) => inner.push(site(body, true)),
                &ExprNode::If(_, then, otherwise) => {
                    inner.extend([site(then, false), site(otherwise, true)])
                }
                ExprNode::Call(_, arguments) => {
                    for argument in arguments {
                        if let &Argument::Expr(argument) = argument {
                            inner.push(site(argument, false));
                        }
                    }
                }
                _ => {}
            }
        }
        inner
    }
}

/// Neighbouring alternatives on one line. Rewriting them moves no comment and joins no lines.
pub struct Stretch {
    pub alternatives: Vec<ExprId>,
    pub span: Span,
    /// As for a [`Site`].
    pub is_tight: bool,
}

/// A site's tokens, which tell what its tree does not: where parentheses and separators are.
pub struct Layout<'a> {
    pub text: Text<'a>,
    tokens: Vec<Span>,
}

impl<'a> Layout<'a> {
    pub fn of(site: &Site, text: Text<'a>) -> Layout<'a> {
        Layout::within(site.span, text)
    }

    pub fn within(span: Span, text: Text<'a>) -> Layout<'a> {
        let (mut lexer, mut tokens) = (Lexer::within(text.source, span), Vec::new());
        while lexer.peek() != Token::Eof {
            tokens.push(lexer.span());
            lexer.advance();
        }
        Layout { text, tokens }
    }

    pub fn before(&self, span: Span) -> Option<Span> {
        self.tokens[..self.tokens.partition_point(|token| token.start < span.start)].last().copied()
    }

    pub fn after(&self, span: Span) -> Option<Span> {
        self.tokens.get(self.tokens.partition_point(|token| token.start < span.end)).copied()
    }

    /// The parentheses just around `span`, if it has any.
    pub fn parentheses(&self, span: Span) -> Option<[Span; 2]> {
        let pair = [self.before(span)?, self.after(span)?];
        (pair.map(|token| self.text.source.slice(token)) == ["(", ")"]).then_some(pair)
    }

    /// The text of `expr` with all the parentheses around it.
    pub fn outer(&self, expr: ExprId) -> Span {
        let mut span = self.text.tree[expr].span;
        while let Some([open, close]) = self.parentheses(span) {
            span = open.to(close);
        }
        span
    }

    /// Whether the start of `first` and the end of `last` are on one line.
    pub fn share_a_line(&self, first: Span, last: Span) -> bool {
        self.text.source.line(first.start) == self.text.source.line(last.end)
    }

    /// The operands of the `orElse`s of `expr` that stand in no further parentheses.
    pub fn alternatives(&self, mut expr: ExprId) -> Vec<ExprId> {
        let (tree, mut alternatives) = (self.text.tree, Vec::new());
        while let ExprNode::OrElse(left, right) = tree[expr].node {
            alternatives.push(left);
            expr = right;
            if self.parentheses(tree[right].span).is_some() {
                break;
            }
        }
        alternatives.push(expr);
        alternatives
    }

    /// All the `orElse`s between `all` but one between each two that are `kept`. That is the one on
    /// the line of either, whether the author starts lines with it or ends them.
    pub fn spare_separators(&self, all: &[Span], kept: &[Span]) -> Vec<Span> {
        let separator =
            |token: Option<Span>| token.expect("an `orElse` stands between alternatives");
        let needed = |pair: &[Span]| {
            let [first, second] = [pair[0], pair[1]];
            let (trailing, leading) =
                (separator(self.after(first)), separator(self.before(second)));
            let line = |offset| self.text.source.line(offset);
            let ends_lines = line(trailing.start) == line(first.end)
                && line(leading.start) != line(second.start);
            if ends_lines { trailing } else { leading }
        };
        let needed: Vec<Span> = kept.windows(2).map(needed).collect();
        let separators = all[1..].iter().map(|&it| separator(self.before(it)));
        separators.filter(|separator| needed.binary_search(separator).is_err()).collect()
    }

    /// The longest stretches of `site`, in order.
    pub fn stretches(&self, site: &Site) -> Vec<Stretch> {
        let (tree, mut stretches) = (self.text.tree, Vec::new());
        let mut pending = vec![(site.root, site.is_tight)];
        while let Some((expr, is_tight)) = pending.pop() {
            let span = tree[expr].span;
            let is_tight = is_tight && self.parentheses(span).is_none();
            if self.share_a_line(span, span) {
                stretches.push(Stretch { alternatives: vec![expr], span, is_tight });
            } else if let ExprNode::Prefix(_, body) = tree[expr].node {
                pending.push((body, true));
            } else if let ExprNode::OrElse(..) = tree[expr].node {
                let on_one_line =
                    |&one: &_, &next: &_| self.share_a_line(self.outer(one), self.outer(next));
                for run in self.alternatives(expr).chunk_by(on_one_line) {
                    if let [first, .., last] = *run {
                        let span = self.outer(first).to(self.outer(last));
                        stretches.push(Stretch {
                            alternatives: run.to_vec(),
                            span,
                            is_tight: false,
                        });
                    } else {
                        pending.push((run[0], false));
                    }
                }
            }
        }
        stretches.sort_by_key(|stretch| stretch.span);
        stretches
    }
}
