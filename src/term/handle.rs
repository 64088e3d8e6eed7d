//! Expressions as values of their own. The parser and the engines leave theirs in an arena. A
//! constructor cannot add to an arena that others share, so it makes a cell that points to its
//! operands. Nothing here recurses, and nothing costs the size of a shared term written out.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::stm::Transaction;
use super::{Action, Expr, Node, Terms};

/// An operator, with a `T` for each operand: the operand itself, from
/// [`Expression::shape`](crate::Expression::shape), or what a
/// [`fold`](crate::Expression::fold) made of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<'a, T> {
    /// `end`
    End,
    /// `retry`
    Retry,
    /// A variable, which stands for any expression.
    Variable(&'a str),
    /// `rd name.M`
    Rd(&'a str, T),
    /// `wt name.M`
    Wt(&'a str, T),
    /// `M orElse N`
    OrElse(T, T),
}

impl<'a, T> Shape<'a, T> {
    /// The same operator on other operands, which are made from left to right.
    pub fn map<U>(self, mut operand: impl FnMut(T) -> U) -> Shape<'a, U> {
        match self {
            Shape::End => Shape::End,
            Shape::Retry => Shape::Retry,
            Shape::Variable(name) => Shape::Variable(name),
            Shape::Rd(name, body) => Shape::Rd(name, operand(body)),
            Shape::Wt(name, body) => Shape::Wt(name, operand(body)),
            Shape::OrElse(left, right) => Shape::OrElse(operand(left), operand(right)),
        }
    }

    /// The operands, from left to right.
    pub fn operands(self) -> impl DoubleEndedIterator<Item = T> + use<T> {
        let slots = match self {
            Shape::End | Shape::Retry | Shape::Variable(_) => [None, None],
            Shape::Rd(_, body) | Shape::Wt(_, body) => [Some(body), None],
            Shape::OrElse(left, right) => [Some(left), Some(right)],
        };
        slots.into_iter().flatten()
    }
}

/// An expression, with whatever holds it.
#[derive(Clone)]
pub enum Handle {
    Stored(Arc<Arena>, Expr),
    Built(Arc<Cell>),
}

/// What is known of a tree without a walk. It does not depend on how the tree is held.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Summary {
    /// Its nodes, written out. It saturates.
    pub size: u64,
    hash: u64,
}

pub struct Arena {
    terms: Arc<Terms>,
    summaries: OnceLock<Vec<Summary>>,
    /// An expression that is the translation of a transaction over variables, and that transaction.
    translation: Option<(Expr, Arc<Transaction>)>,
}

pub struct Cell {
    /// With an empty name, for which `name` stands.
    operator: Shape<'static, Handle>,
    name: Box<str>,
    summary: Summary,
    /// The same expression in an arena, once an engine has asked for it.
    stored: OnceLock<Box<(Terms, Expr)>>,
}

impl Summary {
    fn of(shape: Shape<Summary>) -> Summary {
        let size = shape.operands().fold(1, |sum: u64, operand| sum.saturating_add(operand.size));
        Summary { size, hash: FxBuildHasher.hash_one(shape) }
    }
}

fn shape_in(terms: &Terms, expr: Expr) -> Shape<'_, Expr> {
    match terms[expr] {
        Node::End => Shape::End,
        Node::Retry => Shape::Retry,
        Node::Var(variable) => Shape::Variable(&terms.names[variable]),
        Node::Prefix(Action::Rd(name), body) => Shape::Rd(&terms.names[name], body),
        Node::Prefix(Action::Wt(name), body) => Shape::Wt(&terms.names[name], body),
        Node::Prefix(Action::Var(_), _) => unreachable!("the sides of a law are only printed"),
        Node::OrElse(left, right) => Shape::OrElse(left, right),
    }
}

/// `shape` on another name, and the name that it had.
fn renamed<'a, 'b, T>(shape: Shape<'a, T>, name: &'b str) -> (Shape<'b, T>, &'a str) {
    match shape {
        Shape::End => (Shape::End, ""),
        Shape::Retry => (Shape::Retry, ""),
        Shape::Variable(old) => (Shape::Variable(name), old),
        Shape::Rd(old, body) => (Shape::Rd(name, body), old),
        Shape::Wt(old, body) => (Shape::Wt(name, body), old),
        Shape::OrElse(left, right) => (Shape::OrElse(left, right), ""),
    }
}

impl Handle {
    pub fn stored(terms: Arc<Terms>, root: Expr) -> Handle {
        Handle::translation(terms, root, None)
    }

    /// The same, and it remembers the transaction that it stands for.
    pub fn translation(terms: Arc<Terms>, root: Expr, of: Option<Arc<Transaction>>) -> Handle {
        let translation = of.map(|transaction| (root, transaction));
        Handle::Stored(Arc::new(Arena { terms, summaries: OnceLock::new(), translation }), root)
    }

    pub fn transaction(&self) -> Option<&Transaction> {
        let Handle::Stored(arena, root) = self else { return None };
        arena.translation.as_ref().filter(|(expr, _)| expr == root).map(|(_, it)| &**it)
    }

    pub fn built(shape: Shape<Handle>) -> Handle {
        let summary = Summary::of(shape.clone().map(|operand| operand.summary()));
        let (operator, name) = renamed(shape, "");
        Handle::Built(Arc::new(Cell {
            operator,
            name: name.into(),
            summary,
            stored: OnceLock::new(),
        }))
    }

    pub fn shape(&self) -> Shape<'_, Handle> {
        match self {
            Handle::Stored(arena, root) => {
                shape_in(&arena.terms, *root).map(|operand| Handle::Stored(arena.clone(), operand))
            }
            Handle::Built(cell) => renamed(cell.operator.clone(), &cell.name).0,
        }
    }

    pub fn summary(&self) -> Summary {
        let (arena, root) = match self {
            Handle::Stored(arena, root) => (arena, root),
            Handle::Built(cell) => return cell.summary,
        };
        let summarise = || {
            let mut all: Vec<Summary> = Vec::with_capacity(arena.terms.len());
            for expr in arena.terms.iter() {
                let shape = shape_in(&arena.terms, expr).map(|operand| all[operand.index()]);
                all.push(Summary::of(shape));
            }
            all
        };
        arena.summaries.get_or_init(summarise)[root.index()]
    }

    /// The same for two handles on one node, for as long as they live.
    fn address(&self) -> (usize, usize) {
        match self {
            Handle::Stored(arena, root) => (Arc::as_ptr(&arena.terms).addr(), root.index()),
            Handle::Built(cell) => (Arc::as_ptr(cell).addr(), 0),
        }
    }

    /// Its parts, operands first and itself last. A shared part comes once.
    pub fn parts(&self) -> impl Iterator<Item = Handle> + use<> {
        // The root keeps every cell alive, so that no address is used twice.
        let (root, mut seen) = (self.clone(), FxHashSet::default());
        let mut pending = vec![(root.clone(), false)];
        std::iter::from_fn(move || {
            let _alive = &root;
            loop {
                let (part, is_opened) = pending.pop()?;
                if is_opened {
                    return Some(part);
                } else if seen.insert(part.address()) {
                    let operands = part.shape().operands();
                    pending.push((part, true));
                    pending.extend(operands.rev().map(|operand| (operand, false)));
                }
            }
        })
    }

    pub fn fold<T: Clone>(&self, mut combine: impl FnMut(Shape<T>) -> T) -> T {
        let mut values: FxHashMap<_, T> = FxHashMap::default();
        for part in self.parts() {
            let value = combine(part.shape().map(|operand| values[&operand.address()].clone()));
            values.insert(part.address(), value);
        }
        values.remove(&self.address()).expect("the whole is its last part")
    }

    /// It in an arena, which is made for the caller if there is none.
    pub fn arena(&self) -> (Cow<'_, Terms>, Expr) {
        if let Handle::Stored(arena, root) = self {
            return (Cow::Borrowed(&arena.terms), *root);
        }
        let mut terms = Terms::default();
        let root = self.fold(|shape| {
            let node = match shape {
                Shape::End => Node::End,
                Shape::Retry => Node::Retry,
                Shape::Variable(name) => Node::Var(terms.names.intern(name)),
                Shape::Rd(name, body) => Node::Prefix(Action::Rd(terms.names.intern(name)), body),
                Shape::Wt(name, body) => Node::Prefix(Action::Wt(terms.names.intern(name)), body),
                Shape::OrElse(left, right) => Node::OrElse(left, right),
            };
            terms.add(node)
        });
        (Cow::Owned(terms), root)
    }

    /// It in an arena that it keeps.
    pub fn kept_arena(&self) -> (&Terms, Expr) {
        match self {
            Handle::Stored(arena, root) => (&arena.terms, *root),
            Handle::Built(cell) => {
                let stored = cell.stored.get_or_init(|| {
                    let (terms, root) = self.arena();
                    Box::new((terms.into_owned(), root))
                });
                (&stored.0, stored.1)
            }
        }
    }

    pub fn is_same_tree(&self, other: &Handle) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![(self.clone(), other.clone())]);
        while let Some((left, right)) = pending.pop() {
            if left.address() == right.address() || !seen.insert((left.address(), right.address()))
            {
                continue;
            }
            let operator = |side| Handle::shape(side).map(drop);
            if left.summary() != right.summary() || operator(&left) != operator(&right) {
                return false;
            }
            pending.extend(left.shape().operands().zip(right.shape().operands()));
        }
        true
    }
}

impl Drop for Cell {
    fn drop(&mut self) {
        let detach = |cell: &mut Cell| std::mem::replace(&mut cell.operator, Shape::End).operands();
        let mut pending: Vec<Handle> = detach(self).collect();
        while let Some(operand) = pending.pop() {
            if let Handle::Built(cell) = operand
                && let Some(mut last_use) = Arc::into_inner(cell)
            {
                pending.extend(detach(&mut last_use));
            }
        }
    }
}
