//! Where two expressions differ, and whether one use of a law accounts for it.

use super::{Equation, Proof};
use crate::kernel::{Inference, is_instance, is_swap};
use crate::term::{Budget, Expr, Law, Limit, Node, Side, Terms};

/// How far above the difference a law is looked for, and the most reads tried for A in `swap`.
/// Past these, equations are still proved, in more steps.
const REACH: usize = 64;

/// A part of one expression, and the part of another at the same place.
pub(super) type Pair = (Expr, Expr);

/// The way down to the smallest part outside which the two agree, and the pairs of parts on that
/// way, which start with the expressions themselves.
pub(super) fn difference(terms: &Terms, left: Expr, right: Expr) -> (Vec<Side>, Vec<Pair>) {
    let (mut way, mut pairs) = (Vec::new(), vec![(left, right)]);
    loop {
        let (left, right) = pairs[way.len()];
        let (side, pair) = match (terms[left], terms[right]) {
            _ if left == right => break,
            (Node::Prefix(a, m), Node::Prefix(b, n)) if a == b => (Side::Body, (m, n)),
            (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) if m2 == n2 => (Side::Left, (m1, n1)),
            (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) if m1 == n1 => (Side::Right, (m2, n2)),
            _ => break,
        };
        way.push(side);
        pairs.push(pair);
    }
    (way, pairs)
}

/// One use of a law, or of `swap`, somewhere in an expression.
pub struct LawUse {
    pub(super) way: Vec<Side>,
    pairs: Vec<Pair>,
    pub(super) rule: Inference,
    reversed: bool,
}

/// The single use of one of `laws` that turns `left` into `right`, if there is one.
pub fn one_step(
    terms: &Terms,
    left: Expr,
    right: Expr,
    laws: &[Law],
    with_swap: bool,
) -> Option<LawUse> {
    let (mut way, mut pairs) = difference(terms, left, right);
    let rule_for = |from, to| {
        let law = laws.iter().position(|law| is_instance(law, terms, from, to)).map(Inference::Law);
        law.or_else(|| swap_for(terms, from, to).filter(|_| with_swap))
    };
    let (depth, rule, reversed) =
        pairs.iter().enumerate().rev().take(REACH).find_map(|(depth, &(left, right))| {
            let forward = rule_for(left, right).map(|rule| (depth, rule, false));
            forward.or_else(|| rule_for(right, left).map(|rule| (depth, rule, true)))
        })?;
    way.truncate(depth);
    pairs.truncate(depth + 1);
    Some(LawUse { way, pairs, rule, reversed })
}

fn swap_for(terms: &Terms, left: Expr, right: Expr) -> Option<Inference> {
    let (Node::OrElse(first, _), Node::OrElse(same, _)) = (terms[left], terms[right]) else {
        return None;
    };
    if first != same {
        return None;
    }
    let mut budget = Budget::new(Limit::fixed("matching swap", (4 * REACH * REACH) as u64));
    (0..=REACH)
        .find(|&reads| is_swap(terms, left, right, reads, &mut budget) == Ok(true))
        .map(Inference::Swap)
}

impl LawUse {
    /// The equation between the two whole expressions.
    pub fn prove(self, proof: &mut Proof) -> Equation {
        let (left, right) = self.pairs[self.way.len()];
        let mut equation = if self.reversed {
            let instance = proof.by(self.rule, right, left);
            proof.sym(instance)
        } else {
            proof.by(self.rule, left, right)
        };
        for (&side, &(around, _)) in self.way.iter().zip(&self.pairs).rev() {
            equation = match (proof.terms[around], side) {
                (Node::Prefix(action, _), _) => proof.prefix(action, equation),
                (Node::OrElse(_, other), Side::Left) => {
                    proof.or_else(equation, Equation::refl(other))
                }
                (Node::OrElse(other, _), _) => proof.or_else(Equation::refl(other), equation),
                _ => unreachable!("the way to a difference passes through operators"),
            };
        }
        equation
    }
}
