//! Deleting the alternatives of a transaction that are not needed. The others stay as written.

use rustc_hash::FxHashMap;

use super::erase::Cut;
use super::proofs::Annotated;
use super::sites::{Layout, Site};
use super::symbolic::Symbolic;
use crate::branches::{Branch, paper_list};
use crate::laws::Unanswered;
use crate::syntax::Span;
use crate::syntax::tree::{ExprId, ExprNode, Text, Tree};
use crate::term::{Action, Equality, Expr, Limit, Limits, Name};

/// A leaf of which some branch is not shadowed.
struct Leaf {
    expr: ExprId,
    /// Its first branch, shadowed or not. Only a defined name has several.
    first: Branch,
    live: Vec<Branch>,
}

/// What to delete from `site`, with the proof that the rest equals it. No branch passes another.
pub fn prune(
    site: &Site,
    text: Text,
    mut symbolic: Symbolic,
    equality: Equality,
    limits: &Limits,
) -> Result<Option<(Vec<Cut>, Annotated)>, Unanswered> {
    let (tree, nodes) = (text.tree, site.nodes(text.tree));
    if nodes.len() == 1 {
        return Ok(None);
    }
    let whole = symbolic.unfolded(symbolic.root);
    let mut leaves = live_leaves(site, tree, &symbolic, whole, limits)?;
    if equality == Equality::Effects {
        leaves = unrefined(leaves);
    }
    // What is left of each node that has anything left.
    let mut left: FxHashMap<ExprId, Expr> =
        leaves.iter().map(|leaf| (leaf.expr, symbolic.parts[&leaf.expr])).collect();
    for &expr in &nodes {
        let rest = match tree[expr].node {
            ExprNode::Prefix(_, body) => left.get(&body).map(|&rest| {
                let actions = symbolic.actions(expr, body);
                symbolic.terms.prefixes(actions.into_iter(), rest)
            }),
            ExprNode::OrElse(first, second) => {
                let operands = [first, second].into_iter().filter_map(|part| left.get(&part));
                operands.copied().reduce(|first, second| symbolic.terms.or_else(first, second))
            }
            _ => None,
        };
        left.extend(rest.map(|rest| (expr, rest)));
    }
    if left.len() == nodes.len() {
        return Ok(None);
    }
    let (cuts, rest) = match left.get(&site.root) {
        Some(&rest) => (cuts(site, &Layout::of(site, text), |expr| left.contains_key(&expr)), rest),
        // It never commits, and its first leaf says as much.
        None => (all_but(site.span, tree[nodes[0]].span), symbolic.parts[&nodes[0]]),
    };
    let rest = symbolic.unfolded(rest);
    Ok(Some((cuts, Annotated::of_equal(&symbolic, [whole, rest], equality, limits)?)))
}

/// The leaves that give the unshadowed branches of `whole`, from left to right.
fn live_leaves(
    site: &Site,
    tree: &Tree,
    symbolic: &Symbolic,
    whole: Expr,
    limits: &Limits,
) -> Result<Vec<Leaf>, Limit> {
    let mut unshadowed = paper_list(&symbolic.terms, whole, limits)?.into_iter().peekable();
    let (mut reads, mut writes): (Vec<Name>, Vec<Name>) = (Vec::new(), Vec::new());
    let (mut leaves, mut pending) = (Vec::new(), vec![(site.root, 0, 0)]);
    while let Some((expr, read, written)) = pending.pop() {
        reads.truncate(read);
        writes.truncate(written);
        match tree[expr].node {
            ExprNode::OrElse(left, right) => {
                pending.extend([right, left].map(|part| (part, read, written)))
            }
            ExprNode::Prefix(_, body) => {
                for action in symbolic.actions(expr, body) {
                    let names =
                        if matches!(action, Action::Rd(_)) { &mut reads } else { &mut writes };
                    names.push(action.name());
                }
                pending.push((body, reads.len(), writes.len()));
            }
            _ => {
                let in_full = |own: &Branch| Branch {
                    reads: reads.iter().chain(own.reads.iter()).copied().collect(),
                    writes: writes.iter().chain(own.writes.iter()).copied().collect(),
                    tail: own.tail,
                };
                // Of two equal branches the second is shadowed, so a match is the branch itself.
                let is_next = |own: &Branch, next: &Branch| {
                    next.size() == read + written + own.size() && *next == in_full(own)
                };
                let own = symbolic.branches(expr, limits)?;
                let live: Vec<Branch> = own
                    .iter()
                    .filter_map(|own| unshadowed.next_if(|next| is_next(own, next)))
                    .collect();
                if !live.is_empty() {
                    leaves.push(Leaf { expr, first: in_full(&own[0]), live });
                }
            }
        }
    }
    Ok(leaves)
}

/// `leaves`, less those that the rule `refine` drops.
fn unrefined(leaves: Vec<Leaf>) -> Vec<Leaf> {
    let mut kept: Vec<Leaf> = Vec::new();
    for leaf in leaves.into_iter().rev() {
        let refines = |next: &Leaf| leaf.live.iter().all(|own| own.is_refined_by(&next.first));
        if !kept.last().is_some_and(refines) {
            kept.push(leaf);
        }
    }
    kept.reverse();
    kept
}

fn all_but(whole: Span, kept: Span) -> Vec<Cut> {
    let sides = [Span { end: kept.start, ..whole }, Span { start: kept.end, ..whole }];
    let sides = sides.into_iter().filter(|side| side.start < side.end);
    sides.map(|span| Cut { span, is_punctuation: false }).collect()
}

/// The alternatives that do not stay, with the separators and parentheses that served only them.
fn cuts(site: &Site, layout: &Layout, stays: impl Fn(ExprId) -> bool) -> Vec<Cut> {
    let tree = layout.text.tree;
    let (mut cuts, mut pending) = (Vec::new(), vec![site.root]);
    while let Some(expr) = pending.pop() {
        match tree[expr].node {
            ExprNode::Prefix(_, body) => pending.push(body),
            ExprNode::OrElse(..) => {
                let all = layout.alternatives(expr);
                let (kept, gone): (Vec<ExprId>, Vec<ExprId>) =
                    all.iter().partition(|&&it| stays(it));
                cuts.extend(
                    gone.iter().map(|&it| Cut { span: layout.outer(it), is_punctuation: false }),
                );
                let outer =
                    |parts: &[ExprId]| Vec::from_iter(parts.iter().map(|&it| layout.outer(it)));
                let mut punctuation = layout.spare_separators(&outer(&all), &outer(&kept));
                if let [only] = kept[..] {
                    punctuation.extend(spare_parentheses(layout, expr, only).into_iter().flatten());
                }
                cuts.extend(punctuation.into_iter().map(|span| Cut { span, is_punctuation: true }));
                pending.extend(kept);
            }
            _ => {}
        }
    }
    cuts
}

/// The parentheses of a `group` that has `only` one alternative left, unless they lay out lines or
/// show where an `if` or a range ends.
fn spare_parentheses(layout: &Layout, group: ExprId, only: ExprId) -> Option<[Span; 2]> {
    let tree = layout.text.tree;
    let [open, close] = layout.parentheses(tree[group].span)?;
    let is_spare = layout.share_a_line(open, layout.outer(only))
        && layout.share_a_line(layout.before(close)?, close)
        && !matches!(tree[only].node, ExprNode::If(..) | ExprNode::Each(..));
    is_spare.then_some([open, close])
}
