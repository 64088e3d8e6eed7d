//! Expressions, shared in an arena. Children come before their parents, so a loop over indices
//! stands in for recursion.

use hashbrown::HashTable;

use super::name::{Name, Names, short_hash, widen};

/// An action α. The derived order is the printed one: reads, then writes, each by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    Rd(Name),
    Wt(Name),
    /// An action variable. Only laws hold these.
    Var(Name),
}

impl Action {
    /// The name acted on, or the variable's own.
    pub fn name(self) -> Name {
        let (Action::Rd(name) | Action::Wt(name) | Action::Var(name)) = self;
        name
    }

    /// The same kind of action on another name.
    pub fn on(self, name: Name) -> Action {
        match self {
            Action::Rd(_) => Action::Rd(name),
            Action::Wt(_) => Action::Wt(name),
            Action::Var(_) => Action::Var(name),
        }
    }
}

/// An expression in some [`Terms`]. Two from one arena are equal just when they are the same tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    /// `end`, in every arena.
    pub const END: Expr = Expr(0);
    /// `retry`, in every arena.
    pub const RETRY: Expr = Expr(1);

    /// The position in the arena, for dense arrays.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The outermost operator of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    End,
    Retry,
    Var(Name),
    Prefix(Action, Expr),
    OrElse(Expr, Expr),
}

impl Node {
    /// The operands, left to right.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Expr> {
        let slots = match self {
            Node::End | Node::Retry | Node::Var(_) => [None, None],
            Node::Prefix(_, body) => [Some(body), None],
            Node::OrElse(left, right) => [Some(left), Some(right)],
        };
        slots.into_iter().flatten()
    }

    /// The name that this operator itself mentions.
    pub fn name(self) -> Option<Name> {
        match self {
            Node::Var(name) => Some(name),
            Node::Prefix(action, _) => Some(action.name()),
            Node::End | Node::Retry | Node::OrElse(..) => None,
        }
    }

    /// The same operator on other names and operands.
    pub fn map(self, name: impl FnOnce(Name) -> Name, mut child: impl FnMut(Expr) -> Expr) -> Node {
        match self {
            Node::End | Node::Retry => self,
            Node::Var(variable) => Node::Var(name(variable)),
            Node::Prefix(action, body) => Node::Prefix(action.on(name(action.name())), child(body)),
            Node::OrElse(left, right) => Node::OrElse(child(left), child(right)),
        }
    }
}

/// One step of the way from an expression down to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Body,
    Left,
    Right,
}

/// An arena of expressions, with the names that they use.
#[derive(Clone, Debug)]
pub struct Terms {
    pub names: Names,
    nodes: Vec<Node>,
    /// For each node, the first parent that had it as its youngest child. Most nodes have one
    /// parent, made just after them, so this finds it without a jump across a large table.
    first_parent: Vec<Option<Expr>>,
    /// For each name, the first node on it that did not get that place.
    first_use: Vec<Option<Expr>>,
    /// Every other node.
    table: HashTable<(u32, Expr)>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms {
            names: Names::default(),
            nodes: Vec::new(),
            first_parent: Vec::new(),
            first_use: Vec::new(),
            table: HashTable::new(),
        };
        terms.add(Node::End);
        terms.add(Node::Retry);
        terms
    }
}

impl std::ops::Index<Expr> for Terms {
    type Output = Node;

    fn index(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }
}

impl Terms {
    /// The expression with this outermost operator.
    pub fn add(&mut self, node: Node) -> Expr {
        let new = Expr(u32::try_from(self.nodes.len()).expect("input and result size are limited"));
        if let Some(name) = node.name().filter(|name| name.index() >= self.first_use.len()) {
            self.first_use.resize(name.index() + 1, None);
        }
        let by_child = node.children().max().map(|child| &mut self.first_parent[child.index()]);
        let by_name = node.name().map(|name| &mut self.first_use[name.index()]);
        let expr = match by_child
            .into_iter()
            .chain(by_name)
            .find(|place| place.is_none_or(|known| self.nodes[known.index()] == node))
        {
            Some(place) => *place.get_or_insert(new),
            None => {
                let hash = short_hash(node);
                let same =
                    |entry: &(u32, Expr)| entry.0 == hash && self.nodes[entry.1.index()] == node;
                self.table
                    .entry(widen(hash), same, |entry| widen(entry.0))
                    .or_insert((hash, new))
                    .get()
                    .1
            }
        };
        if expr != new {
            return expr;
        }
        self.nodes.push(node);
        self.first_parent.push(None);
        new
    }

    fn reserve(&mut self, nodes: usize, names: usize) {
        self.nodes.reserve(nodes);
        self.first_parent.reserve(nodes);
        self.first_use.resize(self.first_use.len().max(names), None);
        self.table.reserve(nodes.min(256) / 4, |entry| widen(entry.0));
    }

    /// `action.body`
    pub fn prefix(&mut self, action: Action, body: Expr) -> Expr {
        self.add(Node::Prefix(action, body))
    }

    /// `left orElse right`
    pub fn or_else(&mut self, left: Expr, right: Expr) -> Expr {
        self.add(Node::OrElse(left, right))
    }

    /// `α1.α2.….body`
    pub fn prefixes(
        &mut self,
        actions: impl DoubleEndedIterator<Item = Action>,
        body: Expr,
    ) -> Expr {
        actions.rfold(body, |body, action| self.prefix(action, body))
    }

    /// The alternatives nested to the right, as the grammar reads them; `retry` if there are none.
    pub fn alternatives(&mut self, alternatives: &[Expr]) -> Expr {
        let nested =
            alternatives.iter().copied().rev().reduce(|right, left| self.or_else(left, right));
        nested.unwrap_or(Expr::RETRY)
    }

    /// How many expressions the arena holds.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Every expression, children first.
    pub fn iter(&self) -> impl Iterator<Item = Expr> + use<> {
        (0..self.nodes.len() as u32).map(Expr)
    }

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

    /// Copies `root` out of another arena, matching names by spelling.
    pub fn import(&mut self, from: &Terms, root: Expr) -> Expr {
        self.copy(from, root, &from.subterms([root]), |names, name| names.intern(&from.names[name]))
    }

    /// Copies expressions into one new arena in which names are ordered by code point. The
    /// engines work in such an arena, so that they can compare names as numbers.
    pub fn gather<const N: usize>(sources: [(&Terms, Expr); N]) -> (Terms, [Expr; N]) {
        let subterms = sources.map(|(from, root)| from.subterms([root]));
        let mut spellings = Vec::with_capacity(sources[0].0.names.len().min(256));
        for (source, (from, _)) in sources.iter().enumerate() {
            let mut used = vec![false; from.names.len()];
            for name in subterms[source].iter().filter_map(|&expr| from[expr].name()) {
                used[name.index()] = true;
            }
            let used = from.names.iter().filter(|name| used[name.index()]);
            spellings.extend(used.map(|name| (&from.names[name], source, name)));
        }
        spellings.sort_unstable_by_key(|&(spelling, ..)| spelling);
        let mut terms = Terms::default();
        // With room for a result, so that a small input never has to grow its arena.
        terms.reserve(
            subterms.iter().map(|nodes| nodes.len() + 2 * nodes.len().min(256)).sum(),
            spellings.len(),
        );
        let mut renamed = sources.map(|(from, _)| from.names.iter().collect::<Vec<_>>());
        for uses in spellings.chunk_by(|a, b| a.0 == b.0) {
            let new = terms.names.intern(uses[0].0);
            uses.iter().for_each(|&(_, source, name)| renamed[source][name.index()] = new);
        }
        let roots = std::array::from_fn(|source| {
            let (from, root) = sources[source];
            terms.copy(from, root, &subterms[source], |_, name| renamed[source][name.index()])
        });
        (terms, roots)
    }

    fn copy(
        &mut self,
        from: &Terms,
        root: Expr,
        subterms: &[Expr],
        rename: impl Fn(&mut Names, Name) -> Name,
    ) -> Expr {
        let mut copies = vec![Expr::END; root.index() + 1];
        for &expr in subterms {
            let node =
                from[expr].map(|name| rename(&mut self.names, name), |child| copies[child.index()]);
            copies[expr.index()] = self.add(node);
        }
        copies[root.index()]
    }
}
