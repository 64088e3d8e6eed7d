//! Asking whether a stage has anything to do, which costs much less than building its e-graph.
//! An answer may err toward "yes". It never changes a result.

use crate::branches::{Branch, is_plainly_minimal, unshadowed_list};
use crate::term::{Equality, Expr, Limits, Node, Terms};

fn has_part(terms: &Terms, root: Expr, is_wanted: impl Fn(Node) -> bool) -> bool {
    terms.subterms([root]).into_iter().any(|expr| is_wanted(terms[expr]))
}

fn is_or_else(terms: &Terms, expr: Expr) -> bool {
    matches!(terms[expr], Node::OrElse(..))
}

/// For the laws of `retry`.
pub fn has_retry(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| node == Node::Retry)
}

/// For `shadow`, and the other absorbing laws.
pub fn has_shadowed(terms: &Terms, root: Expr, limits: &Limits) -> bool {
    !matches!(unshadowed_list(terms, root, limits), Ok((_, false)))
}

/// For `dist`.
pub fn has_prefix_over_or_else(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| matches!(node, Node::Prefix(_, body) if is_or_else(terms, body)))
}

/// For `ass`.
pub fn is_nested_right(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| nests_right(terms, node))
}

/// For `ass`, from right to left.
pub fn is_nested_left(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| nests_left(terms, node))
}

/// For `comm`.
pub fn is_unsorted(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| is_out_of_order(terms, node))
}

pub fn is_unsorted_or_nested_right(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| is_out_of_order(terms, node) || nests_right(terms, node))
}

pub fn is_unsorted_or_nested_left(terms: &Terms, root: Expr) -> bool {
    has_part(terms, root, |node| is_out_of_order(terms, node) || nests_left(terms, node))
}

fn nests_right(terms: &Terms, node: Node) -> bool {
    matches!(node, Node::OrElse(_, right) if is_or_else(terms, right))
}

fn nests_left(terms: &Terms, node: Node) -> bool {
    matches!(node, Node::OrElse(left, _) if is_or_else(terms, left))
}

fn is_out_of_order(terms: &Terms, node: Node) -> bool {
    let Node::Prefix(first, body) = node else { return false };
    matches!(terms[body], Node::Prefix(next, _) if next < first)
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
    /// For a term with no action variables, which is to be minimised in some equality or not.
    pub fn of(
        terms: &Terms,
        root: Expr,
        minimising: Option<Equality>,
        limits: &Limits,
    ) -> ListWork {
        let Ok((list, shadow)) = unshadowed_list(terms, root, limits) else {
            return ListWork { shadow: true, minimise: minimising.is_some() };
        };
        ListWork { shadow, minimise: minimising.is_some_and(|it| may_improve(&list, it, limits)) }
    }
}

fn may_improve(list: &[Branch], equality: Equality, limits: &Limits) -> bool {
    // Neighbours that `refine` applies to have equal effects, so they may be exchanged.
    let may_move = |at: usize| list[at - 1].may_exchange(&list[at], &list[..at - 1], equality);
    (1..list.len()).any(may_move) && !is_plainly_minimal(list, equality, limits)
}
