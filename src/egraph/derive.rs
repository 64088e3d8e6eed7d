//! Deriving an equation from a law set alone, by saturation. Failing proves nothing.

use super::rewrite::Growth;
use super::round::Reach;
use super::session::{Effort, Session};
use super::stages::{Goal, normalise};
use crate::laws::Unanswered;
use crate::proof::{Equation, one_step};
use crate::term::Expr;

/// One e-graph may have an e-node for each this many of `--max-steps`.
const STEPS_PER_NODE: u64 = 5_000;

/// Looks for a derivation of `left = right`, cheapest way first.
pub fn derive(
    session: &mut Session,
    left: Expr,
    right: Expr,
) -> Result<Option<Equation>, Unanswered> {
    let nodes = (session.limits.max_steps / STEPS_PER_NODE).clamp(100, 1_000_000) as usize;
    if let Some(equation) = meet(session, [left, right], nodes / 10)? {
        return Ok(Some(equation));
    }
    // Large sides swamp one e-graph. Their normal forms are often the same, and always closer.
    let mut tried = vec![[left, right]];
    for effort in [Effort::LawsOnly, Effort::WithListRules, Effort::Full] {
        let [from, to] = normal_forms(session, [left, right], effort)?;
        let sides = [from.right, to.right];
        let nodes = if effort == Effort::Full {
            nodes
        } else if tried.contains(&sides) {
            continue;
        } else {
            nodes / 10
        };
        if let Some(between) = meet(session, sides, nodes)? {
            return Ok(Some(session.proof.meet(from, between, to)));
        }
        tried.push(sides);
    }
    if tried.last() == Some(&[left, right]) {
        Ok(None)
    } else {
        meet(session, [left, right], nodes)
    }
}

/// Whether the laws that the stages name, and the list rules, take both sides to one term.
pub fn have_one_normal_form(session: &mut Session, sides: [Expr; 2]) -> Result<bool, Unanswered> {
    normal_forms(session, sides, Effort::WithListRules).map(|[from, to]| from.right == to.right)
}

fn normal_forms(
    session: &mut Session,
    [left, right]: [Expr; 2],
    effort: Effort,
) -> Result<[Equation; 2], Unanswered> {
    session.effort = effort;
    Ok([normalise(session, left, Goal::Minimal)?, normalise(session, right, Goal::Minimal)?])
}

/// Saturates both sides together, letting in the laws' explosive directions last.
pub fn meet(
    session: &mut Session,
    [left, right]: [Expr; 2],
    nodes: usize,
) -> Result<Option<Equation>, Unanswered> {
    if left == right {
        return Ok(Some(Equation::refl(left)));
    }
    if let Some(rewrite) = one_step(&session.proof.terms, left, right, &session.rules.laws, false) {
        return Ok(Some(rewrite.prove(session.proof)));
    }
    let reach = Reach { iterations: 40, nodes, matches: nodes / 10, focus: None };
    let mut tried = 0;
    for growth in [Growth::Shrinks, Growth::Grows, Growth::Explodes] {
        let rewrites = session.rules.up_to(growth);
        if std::mem::replace(&mut tried, rewrites.len()) < rewrites.len()
            && let Some(equation) = session.join(&rewrites, reach, [left, right])?
        {
            return Ok(Some(equation));
        }
    }
    Ok(None)
}
