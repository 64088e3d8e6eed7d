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
        let (mut alternatives, mut pending) = (Vec::new(), vec![expr]);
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
        for root in roots {
            used[root.index()] = true;
        }
        let mut found = Vec::with_capacity(self.nodes.len().min(256));
        for index in (0..self.nodes.len()).rev() {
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
        let mut sizes: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            sizes.push(
                node.children().fold(1, |sum: u64, child| sum.saturating_add(sizes[child.index()])),
            );
        }
        sizes
    }

    /// One of the [`sizes`](Self::sizes).
    pub fn size(&self, expr: Expr) -> u64 {
        self.sizes()[expr.index()]
    }
}
