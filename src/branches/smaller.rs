//! Looking for a smaller tree: drop the branches that are not needed, and factor the rest, in
//! their own order and in some others that mean the same.

use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::equate::equate;
use super::factor::{Row, factor};
use super::flatten::without_shadowed;
use super::minimal::minimal_list;
use super::regroup::better_order;
use crate::kernel::Inference;
use crate::proof::{Equation, Proof};
use crate::term::{Equality, Expr, Limit, Limits, Node, Terms};

/// The longest list whose minimal form is tried, with one part in [`SEARCH_SHARE`] of the budget.
const MAX_MINIMISED: usize = 1_000;
const SEARCH_SHARE: u64 = 100;

/// Proves `root` equal to a tree with fewer nodes, if it finds one. Unless it `may_reorder`, no
/// branch passes another.
pub fn smaller_tree(
    proof: &mut Proof,
    root: Expr,
    may_reorder: bool,
    limits: &Limits,
) -> Result<Option<Equation>, Limit> {
    let cut = without_shadowed(proof, root, limits)?;
    let pruned = without_retries(&mut proof.terms, cut.right);
    let equation = proof.then(cut, Inference::Flatten, pruned);

    // Of trees of one size the first wins, so they go from the nearest to the author's outward.
    let mut trees = vec![pruned];
    for rows in orders(Row::all_of(&proof.terms, pruned), proof.equality, may_reorder, limits) {
        trees.push(factor(&mut proof.terms, rows));
    }
    let sizes = proof.terms.sizes();
    let best = trees.into_iter().min_by_key(|tree| sizes[tree.index()]).expect("there is one");
    if sizes[best.index()] >= sizes[root.index()] {
        return Ok(None);
    }
    let rest = equate(proof, pruned, best, limits)?.expect("each order means the same");
    Ok(Some(proof.trans(equation, rest)))
}

fn without_retries(terms: &mut Terms, root: Expr) -> Expr {
    terms.rewritten(root, |terms, expr| match terms[expr] {
        Node::Prefix(_, Expr::RETRY) => Expr::RETRY,
        Node::OrElse(Expr::RETRY, other) | Node::OrElse(other, Expr::RETRY) => other,
        _ => expr,
    })
}

/// Lists that equal `rows`, in which no branch is shadowed.
fn orders(
    mut rows: Vec<Row>,
    equality: Equality,
    may_reorder: bool,
    limits: &Limits,
) -> Vec<Vec<Row>> {
    if equality == Equality::Effects {
        rows = refined(rows);
    }
    if !may_reorder || rows.len() < 2 {
        return vec![rows];
    }
    let least = least(&rows, equality, limits);
    let mut orders = Vec::new();
    for start in std::iter::once(rows).chain(least) {
        let better = better_order(&start, equality);
        orders.push(start);
        orders.extend(better);
    }
    orders
}

/// `rows`, less those that the rule `refine` drops.
fn refined(rows: Vec<Row>) -> Vec<Row> {
    let (mut kept, mut next) = (Vec::new(), None);
    for row in rows.into_iter().rev() {
        let branch = row.branch();
        if !next.as_ref().is_some_and(|next| branch.is_refined_by(next)) {
            kept.push(row);
            next = Some(branch);
        }
    }
    kept.reverse();
    kept
}

/// The minimal form of a closed list, if it is cheap to find and is another list.
fn least(rows: &[Row], equality: Equality, limits: &Limits) -> Option<Vec<Row>> {
    let list: Vec<Branch> = rows.iter().map(Row::branch).collect();
    if list.len() > MAX_MINIMISED || list.iter().any(|branch| branch.tail.is_some()) {
        return None;
    }
    let limits = Limits { max_steps: limits.max_steps / SEARCH_SHARE, ..*limits };
    let least = minimal_list(&list, equality, &limits).ok()?.list;
    let as_written: FxHashMap<&Branch, &Row> = list.iter().zip(rows).collect();
    let row = |branch| as_written.get(branch).map_or_else(|| Row::of(branch), |&row| row.clone());
    (least != list).then(|| least.iter().map(row).collect())
}
