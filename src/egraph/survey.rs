//! Asking whether a stage has anything to do, which costs much less than building its e-graph.
//! An answer may err toward "yes". It never changes a result.

use crate::branches::{Branch, unshadowed_list};
use crate::term::{Equality, Expr, Limits, Node, Terms};

fn has_part(terms: &Terms, root: Expr, is_wanted: impl Fn(Node) -> bool) -> bool {
    terms.subterms([root]).into_iter().any(|expr| is_wanted(terms[expr]))
}

fn is_or_else(terms: &Terms, expr: Expr) -> bool {
    matches!(terms[expr], Node::OrElse(..))
}

/// For `dist`.
pub fn has_prefix_over_or_else(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| matches!(node, Node::Prefix(_, body) if is_or_else(terms, body)))
}

/// For `ass`.
pub fn is_nested_right(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| matches!(node, Node::OrElse(_, right) if is_or_else(terms, right)))
}

/// For `ass`, from right to left.
pub fn is_nested_left(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| matches!(node, Node::OrElse(left, _) if is_or_else(terms, left)))
}

/// For `comm`.
pub fn is_unsorted(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| match node {
        Node::Prefix(first, body) => matches!(terms[body], Node::Prefix(next, _) if next < first),
        _ => false,
    })
}

/// Which list rules may apply, once a term is a list.
#[derive(Clone, Copy)]
pub struct ListWork {
    /// `shadow`
    pub shadow: bool,
    /// `refine` or `exchange`
    pub minimise: bool,
}

impl ListWork {
    /// What is assumed of a term that is not looked at.
    pub const ANY: ListWork = ListWork { shadow: true, minimise: true };

    /// For a term with no action variables.
    pub fn of(terms: &Terms, root: Expr, equality: Equality, limits: &Limits) -> ListWork {
        let Ok((list, shadow)) = unshadowed_list(terms, root, limits) else { return ListWork::ANY };
        let may_change = |(at, pair): (usize, &[Branch])| {
            // Neighbours that `refine` applies to have equal effects, so they may be exchanged.
            pair[0].may_exchange(&pair[1], &list[..at], equality)
        };
        ListWork { shadow, minimise: list.windows(2).enumerate().any(may_change) }
    }
}
