//! Expressions, shared in an arena. Children come before their parents, so a loop over indices
//! stands in for recursion.

mod copy;
mod walk;

use hashbrown::HashTable;

use super::name::{Name, Names, short_hash, widen};

/// An arena that is used at all gets room for this many nodes, to spare it growing by small steps.
const ROOM: usize = 64;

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
        Terms {
            names: Names::default(),
            nodes: vec![Node::End, Node::Retry],
            first_parent: vec![None; 2],
            first_use: Vec::new(),
            table: HashTable::new(),
        }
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
        let expr = self.by_child(node, new).or_else(|| self.by_name(node, new));
        let expr = expr.unwrap_or_else(|| self.by_hash(node, new));
        if expr != new {
            return expr;
        }
        if self.nodes.len() == 2 {
            self.reserve(ROOM, 0);
        }
        self.nodes.push(node);
        self.first_parent.push(None);
        new
    }

    // Each of these three finds `node`, or makes it `new`, unless another node has its place.

    fn by_child(&mut self, node: Node, new: Expr) -> Option<Expr> {
        let youngest = match node {
            Node::End => return Some(Expr::END),
            Node::Retry => return Some(Expr::RETRY),
            Node::Prefix(_, body) => body,
            Node::OrElse(left, right) => left.max(right),
            Node::Var(_) => return None,
        };
        let known = *self.first_parent[youngest.index()].get_or_insert(new);
        (known == new || self[known] == node).then_some(known)
    }

    fn by_name(&mut self, node: Node, new: Expr) -> Option<Expr> {
        let name = node.name()?.index();
        if name >= self.first_use.len() {
            self.first_use.resize((name + 1).max(ROOM / 2), None);
        }
        let known = *self.first_use[name].get_or_insert(new);
        (known == new || self[known] == node).then_some(known)
    }

    fn by_hash(&mut self, node: Node, new: Expr) -> Expr {
        let hash = short_hash(node);
        let same = |entry: &(u32, Expr)| entry.0 == hash && self.nodes[entry.1.index()] == node;
        let entry = self.table.entry(widen(hash), same, |entry| widen(entry.0));
        entry.or_insert((hash, new)).get().1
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
}
