//! Walks over the expressions of an arena. None recurses.

use rustc_hash::FxHashSet;

use super::{Action, Expr, Node, Terms};
use crate::term::name::Name;

impl Terms {
    /// `root`, with `rewrite` applied to each part once it has been applied to the operands.
    pub fn rewritten(
        &mut self,
        root: Expr,
        mut rewrite: impl FnMut(&mut Terms, Expr) -> Expr,
    ) -> Expr {
        let mut done = vec![Expr::END; root.index() + 1];
        for expr in self.subterms([root]) {
            let rebuilt = self.add(self[expr].map(|name| name, |child| done[child.index()]));
            done[expr.index()] = rewrite(self, rebuilt);
        }
        done[root.index()]
    }

    /// The actions that `expr` starts with, and what follows them.
    pub fn leading_actions(&self, mut expr: Expr) -> (Vec<Action>, Expr) {
        let mut actions = Vec::new();
        while let Node::Prefix(action, body) = self[expr] {
            actions.push(action);
            expr = body;
        }
        (actions, expr)
    }

    /// The alternatives of `expr` that are under no prefix, however they are nested.
    pub fn alternatives_of(&self, expr: Expr) -> Vec<Expr> {
        let (mut alternatives, mut pending) = (Vec::with_capacity(8), vec![expr]);
        while let Some(expr) = pending.pop() {
            match self[expr] {
                Node::OrElse(left, right) => pending.extend([right, left]),
                _ => alternatives.push(expr),
            }
        }
        alternatives
    }

    /// The distinct subterms of `roots`, children first.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let mut used = vec![false; self.nodes.len()];
        let mut end = 0;
        for root in roots {
            used[root.index()] = true;
            end = end.max(root.index() + 1);
        }
        let mut found = Vec::with_capacity(self.nodes.len().min(256));
        for index in (0..end).rev() {
            if used[index] {
                found.push(Expr(index as u32));
                self.nodes[index].children().for_each(|child| used[child.index()] = true);
            }
        }
        found.reverse();
        found
    }

    /// The action of each distinct prefix in `root`. The time follows its size, not the arena's.
    pub fn actions(&self, root: Expr) -> Vec<Action> {
        let (mut actions, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![root]);
        while let Some(expr) = pending.pop() {
            if let Node::Prefix(action, _) = self[expr] {
                actions.push(action);
            }
            pending.extend(self[expr].children().rev().filter(|&child| seen.insert(child)));
        }
        actions
    }

    /// The distinct expression variables of `roots`.
    pub fn variables(&self, roots: impl IntoIterator<Item = Expr>) -> Vec<Name> {
        let variable = |expr| if let Node::Var(name) = self[expr] { Some(name) } else { None };
        self.subterms(roots).into_iter().filter_map(variable).collect()
    }

    /// The nodes of each expression written out as a tree, a prefix counting as one. Sizes
    /// saturate, since sharing can make them exponential.
    pub fn sizes(&self) -> Vec<u64> {
        sizes_of(&self.nodes)
    }

    /// One of the [`sizes`](Self::sizes).
    pub fn size(&self, expr: Expr) -> u64 {
        sizes_of(&self.nodes[..=expr.index()])[expr.index()]
    }
}

fn sizes_of(nodes: &[Node]) -> Vec<u64> {
    let mut sizes = vec![1u64; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        let below = match *node {
            Node::Prefix(_, body) => sizes[body.index()],
            Node::OrElse(left, right) => sizes[left.index()].saturating_add(sizes[right.index()]),
            Node::End | Node::Retry | Node::Var(_) => 0,
        };
        sizes[index] = below.saturating_add(1);
    }
    sizes
}
