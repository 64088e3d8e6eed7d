//! Where a file's transactions are.

use crate::syntax::tree::{Argument, DefinitionId, ExprId, ExprNode, ProcNode, Transaction, Tree};
use crate::syntax::{Body, Module, Span};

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
            Body::Constant(_) => {}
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

impl Site {
    /// Its nodes, parts first, down to where an `if`, a range or a call takes over.
    pub fn nodes(&self, tree: &Tree) -> Vec<ExprId> {
        let (mut nodes, mut pending) = (Vec::new(), vec![self.root]);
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
