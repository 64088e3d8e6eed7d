//! Recognising instances of a law, and of the schema `swap`.

use std::collections::{BTreeMap, BTreeSet};

use crate::term::{Action, Budget, Expr, Law, Limit, Name, Node, Substitution, Terms};

/// Whether one substitution turns the law's sides into `left` and `right`.
pub fn is_instance(law: &Law, terms: &Terms, left: Expr, right: Expr) -> bool {
    matching(law, terms, left, right).is_some()
}

/// That substitution.
pub fn matching(law: &Law, terms: &Terms, left: Expr, right: Expr) -> Option<Substitution> {
    let mut found = Substitution::default();
    let mut pending = vec![(law.left, left), (law.right, right)];
    while let Some((pattern, expr)) = pending.pop() {
        let matches = match (law.terms[pattern], terms[expr]) {
            (Node::End, Node::End) | (Node::Retry, Node::Retry) => true,
            (Node::Var(variable), _) => bind(&mut found.variables, variable, expr),
            (Node::OrElse(p1, p2), Node::OrElse(m1, m2)) => {
                pending.extend([(p1, m1), (p2, m2)]);
                true
            }
            (Node::Prefix(wanted, p), Node::Prefix(action, m)) => {
                pending.push((p, m));
                match (wanted, action) {
                    (Action::Var(variable), _) => bind(&mut found.actions, variable, action),
                    (Action::Rd(a), Action::Rd(b)) | (Action::Wt(a), Action::Wt(b)) => {
                        bind(&mut found.names, a, b)
                    }
                    _ => false,
                }
            }
            _ => false,
        };
        if !matches {
            return None;
        }
    }
    law.distinct.iter().all(|(a, b)| found.names.get(a) != found.names.get(b)).then_some(found)
}

/// Gives `key` its value; false if it already has another.
fn bind<T: Copy + Eq>(values: &mut BTreeMap<Name, T>, key: Name, value: T) -> bool {
    *values.entry(key).or_insert(value) == value
}

/// Whether `left = right` is `A.B.end orElse A.M orElse B.N = A.B.end orElse B.N orElse A.M`,
/// where A is `reads_in_a` reads, and B is reads of other names.
pub fn is_swap(
    terms: &Terms,
    left: Expr,
    right: Expr,
    reads_in_a: usize,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let three = |expr: Expr| match terms[expr] {
        Node::OrElse(first, rest) => match terms[rest] {
            Node::OrElse(second, third) => Some((first, second, third)),
            _ => None,
        },
        _ => None,
    };
    let Some((both, with_a, with_b)) = three(left) else { return Ok(false) };
    let (reads, tail) = leading_reads(terms, both, budget)?;
    let Some((a, b)) = reads.split_at_checked(reads_in_a) else { return Ok(false) };
    let names_in_a: BTreeSet<&Name> = a.iter().collect();
    Ok(three(right) == Some((both, with_b, with_a))
        && tail == Expr::END
        && b.iter().all(|name| !names_in_a.contains(name))
        && leading_reads(terms, with_a, budget)?.0.starts_with(a)
        && leading_reads(terms, with_b, budget)?.0.starts_with(b))
}

/// The reads that `expr` starts with, and what follows them.
fn leading_reads(
    terms: &Terms,
    mut expr: Expr,
    budget: &mut Budget,
) -> Result<(Vec<Name>, Expr), Limit> {
    let mut reads = Vec::new();
    while let Node::Prefix(Action::Rd(name), body) = terms[expr] {
        budget.spend(1)?;
        reads.push(name);
        expr = body;
    }
    Ok((reads, expr))
}
