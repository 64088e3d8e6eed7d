//! Proofs of equality from the list rules alone. They are complete, with variables too.

use super::align::{Alignment, Padded, align};
use super::flatten::{Listed, pruned_form};
use super::{Branch, Difference, list_expr, paper_form};
use crate::kernel::Inference;
use crate::proof::{Equation, Proof};
use crate::term::{Equality, Expr, Limit, Limits};

/// Proves `left = right` in the equality of `proof`, or finds where they differ.
pub fn equate(
    proof: &mut Proof,
    left: Expr,
    right: Expr,
    limits: &Limits,
) -> Result<Result<Equation, Difference>, Limit> {
    equate_by(paper_form, proof, [left, right], limits)
}

/// The same, without writing either side as a list first. That is cheaper for two sides that
/// differ by one use of a list rule, since the kernel's rules hold however a list is written.
pub fn equate_in_place(
    proof: &mut Proof,
    left: Expr,
    right: Expr,
    limits: &Limits,
) -> Result<Result<Equation, Difference>, Limit> {
    equate_by(pruned_form, proof, [left, right], limits)
}

fn equate_by(
    form: fn(&mut Proof, Expr, &Limits) -> Result<Listed, Limit>,
    proof: &mut Proof,
    [left, right]: [Expr; 2],
    limits: &Limits,
) -> Result<Result<Equation, Difference>, Limit> {
    if left == right {
        return Ok(Ok(Equation::refl(left)));
    }
    let (left, right) = (form(proof, left, limits)?, form(proof, right, limits)?);
    let between = equate_lists(
        proof,
        (&left.list, left.equation.right),
        (&right.list, right.equation.right),
        limits,
    )?;
    Ok(between.map(|between| proof.meet(left.equation, between, right.equation)))
}

/// The same for two lists in which no branch is shadowed, each given with its expression.
pub fn equate_lists(
    proof: &mut Proof,
    (left, from): (&[Branch], Expr),
    (right, to): (&[Branch], Expr),
    limits: &Limits,
) -> Result<Result<Equation, Difference>, Limit> {
    if from == to {
        return Ok(Ok(Equation::refl(from)));
    }
    if left == right {
        return Ok(Ok(proof.by(Inference::Flatten, from, to)));
    }
    let may_refine = proof.equality == Equality::Effects;
    if may_refine && let Some(dropped) = refinement(left, right) {
        return Ok(Ok(proof.by(Inference::Refine(dropped), from, to)));
    }
    if may_refine && let Some(dropped) = refinement(right, left) {
        let reversed = proof.by(Inference::Refine(dropped), to, from);
        return Ok(Ok(proof.sym(reversed)));
    }
    let mut budget = limits.work("the work of comparing the two lists", 30);
    let alignment = align(left, right, proof.equality, &mut budget)?;
    Ok(alignment.map(|Alignment { padded: [padded_left, padded_right], moves }| {
        let (unpad_left, unpad_right) =
            (unpad(proof, padded_left, from), unpad(proof, padded_right, to));
        let padded = proof.sym(unpad_left);
        let sorted = proof.then(padded, Inference::Exchange(moves), unpad_right.left);
        proof.trans(sorted, unpad_right)
    }))
}

/// The positions that the rule `refine` drops from `long` to give `short`, if it can.
fn refinement(long: &[Branch], short: &[Branch]) -> Option<Vec<u32>> {
    let mut kept = short.iter().peekable();
    let mut dropped = Vec::new();
    for (position, branch) in (0..).zip(long) {
        if kept.next_if_eq(&branch).is_none() {
            kept.peek().filter(|next| branch.is_refined_by(next))?;
            dropped.push(position);
        }
    }
    kept.next().is_none().then_some(dropped)
}

/// Proves a padded list equal to `original`.
fn unpad(proof: &mut Proof, padded: Padded, original: Expr) -> Equation {
    if padded.added.is_empty() {
        return Equation::refl(original);
    }
    let whole = list_expr(&mut proof.terms, &padded.list);
    let mut alternatives: Vec<Expr> =
        padded.list.iter().map(|branch| branch.expr(&mut proof.terms)).collect();
    padded.added.iter().for_each(|&(position, _)| alternatives[position] = Expr::RETRY);
    let cut = proof.terms.alternatives(&alternatives);
    let shadowed = proof.by(
        Inference::Shadow(padded.added.iter().map(|&(_, shadow)| shadow).collect()),
        whole,
        cut,
    );
    let equation = proof.then(shadowed, Inference::Flatten, original);
    proof.label(equation, "shadow")
}
