//! What an author should know before keeping the simplified file. Branches that can never fire and
//! transactions that can never commit are usually bugs, and some assertions can see a change.

use rustc_hash::{FxHashMap, FxHashSet};

use super::known::Known;
use super::sites::Site;
use super::symbolic::Symbolic;
use crate::branches::Branch;
use crate::syntax::tree::{ClaimNode, DefinitionId, ExprId, ExprNode, Statement, Text};
use crate::syntax::{Diagnostic, Module, Sort, Span};
use crate::term::{Action, Bag, Comparison, Equivalence, Limit, Limits, Name, Relation};

/// Each branch is compared with all the live ones before it, so the search for reasons stops after
/// this many comparisons in one transaction. Its simplification does not.
const MAX_WORK: usize = 20_000_000;

/// What becomes of the branches under a node.
#[derive(Clone, Copy)]
enum Fate {
    /// There are none.
    Retries,
    /// Each loses to an earlier one. The first loses to the branch here.
    Shadowed(Span),
    MayFire,
}

/// A warning for each outermost part of `site` that can never fire.
pub fn dead_parts(
    site: &Site,
    text: Text,
    known: &Known,
    limits: &Limits,
) -> Result<Vec<Diagnostic>, Limit> {
    let Text { source, tree } = text;
    let mut fates = leaf_fates(site, text, &Symbolic::of(&[site.root], text, known), limits)?;
    for expr in site.nodes(tree) {
        let fate = match tree[expr].node {
            ExprNode::Prefix(_, body) => fates[&body],
            ExprNode::OrElse(left, right) => match (fates[&left], fates[&right]) {
                (Fate::Retries, other) | (_, other @ Fate::MayFire) | (other, _) => other,
            },
            _ => fates.get(&expr).copied().unwrap_or(Fate::MayFire),
        };
        fates.insert(expr, fate);
    }
    let (mut warnings, mut pending) = (Vec::new(), vec![site.root]);
    while let Some(expr) = pending.pop() {
        let span = tree[expr].span;
        match (&tree[expr].node, fates[&expr]) {
            (ExprNode::Retry, _) => {}
            (_, Fate::Retries) if expr == site.root => {
                warnings.push(source.error(span, "this transaction can never commit"))
            }
            (&ExprNode::OrElse(left, right), _) => pending.extend([right, left]),
            (_, Fate::Retries) => {
                warnings.push(source.error(span, "this branch can never fire: it always retries"))
            }
            (_, Fate::Shadowed(winner)) => {
                let (line, column) = source.position(winner.start);
                let message =
                    format!("this branch can never fire: the one on line {line} fires first");
                let help = format!(
                    "the branch at line {line}, column {column} \
                     needs nothing that this one does not"
                );
                warnings.push(source.error(span, message).help(help));
            }
            (&ExprNode::Prefix(_, body), Fate::MayFire) => pending.push(body),
            (_, Fate::MayFire) => {}
        }
    }
    Ok(warnings)
}

/// The fates of the leaves, from left to right.
fn leaf_fates(
    site: &Site,
    text: Text,
    symbolic: &Symbolic,
    limits: &Limits,
) -> Result<FxHashMap<ExprId, Fate>, Limit> {
    let tree = text.tree;
    let (mut fates, mut work) = (FxHashMap::default(), 0);
    let (mut live, mut reads): (Vec<(Branch, Span)>, Vec<Name>) = (Vec::new(), Vec::new());
    // Each node with the reads above it, and the operand of `orElse` that it is in.
    let mut pending = vec![(site.root, 0, site.span)];
    while let Some((expr, depth, operand)) = pending.pop().filter(|_| work < MAX_WORK) {
        reads.truncate(depth);
        match tree[expr].node {
            ExprNode::OrElse(left, right) => {
                pending.extend([right, left].map(|part| (part, depth, tree[part].span)))
            }
            ExprNode::Prefix(_, body) => {
                let actions = symbolic.actions(expr, body).into_iter();
                reads.extend(actions.filter(|it| matches!(it, Action::Rd(_))).map(Action::name));
                pending.push((body, reads.len(), operand));
            }
            _ => {
                let (above, mut fate): (Bag, _) = (reads.iter().copied().collect(), Fate::Retries);
                for own in symbolic.branches(expr, limits)? {
                    let branch = Branch { reads: own.reads.sum(&above), ..own };
                    work += live.len() + branch.reads.len();
                    match (live.iter().find(|(earlier, _)| earlier.shadows(&branch)), fate) {
                        (Some(&(_, winner)), Fate::Retries) => fate = Fate::Shadowed(winner),
                        (Some(_), _) => {}
                        (None, _) => {
                            live.push((branch, operand));
                            fate = Fate::MayFire;
                        }
                    }
                }
                fates.insert(expr, fate);
            }
        }
    }
    Ok(fates)
}

/// A warning for each assertion that rests on a `changed` definition, and can see such a change.
pub fn endangered(
    module: &Module,
    changed: &[DefinitionId],
    serial: bool,
) -> impl Iterator<Item = Diagnostic> {
    let is_plain = |&id: &DefinitionId| module.heads[id].sort != Sort::Transaction;
    let changed: FxHashSet<DefinitionId> = changed.iter().copied().filter(is_plain).collect();
    module.assertions.iter().filter_map(move |asserted| {
        let why = sensitivity(&asserted.statement.root, serial)?;
        let reached = module.reached(asserted.statement.uses.iter().copied());
        let (name, _) = module.head(reached.into_iter().find(|id| changed.contains(id))?);
        let message = format!("the verdict of this assertion may change, since `{name}` does");
        Some(module.sources()[asserted.file].error(asserted.statement.root.span, message).help(why))
    })
}

/// Why a claim can tell a transaction from its simplified form, if it can.
fn sensitivity(statement: &Statement, serial: bool) -> Option<&'static str> {
    match statement.claim {
        ClaimNode::Processes(_, Comparison::Equivalent(Equivalence::Strong), _) => {
            Some("`~strong` counts the steps inside a transaction")
        }
        ClaimNode::Processes(_, Comparison::Equivalent(Equivalence::Async), _)
            if statement.literal =>
        {
            Some("`~async` with `literal` can count the steps inside a transaction")
        }
        ClaimNode::Expressions(_, Relation::Equal | Relation::Above, _)
        | ClaimNode::Transactions(..) => None,
        ClaimNode::Property(..) if statement.serial => None,
        _ => serial.then_some(
            "a serial simplification keeps only effects: outcomes and properties under `serial`",
        ),
    }
}
