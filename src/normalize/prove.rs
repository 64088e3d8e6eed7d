//! Deciding claims about expressions.

use super::engines::TYPED_SIZE;
use crate::branches::equate;
use crate::egraph::{self, Goal, RewriteSet, Session, with_session};
use crate::laws::{Decision, Unanswered, builtin, builtin_for, checked, decide, ground};
use crate::proof::{Chain, Proof, Proved, one_step};
use crate::term::{Equality, Expr, Limit, Limits, Node, Relation, Terms};

/// The e-nodes spent on looking for a derivation that uses no list rule.
const SHORT_DERIVATION_NODES: usize = 600;

/// Why a claim has no verdict.
#[derive(Debug, thiserror::Error)]
pub enum Undecided {
    #[error(transparent)]
    Unanswered(#[from] Unanswered),
    /// The search of a user's laws reached this limit, or else spent its own budget.
    #[error("the claim is true, but it was not derived from these laws")]
    NotDerived(Option<Limit>),
}

/// What can be asked of a proof.
#[derive(Clone, Copy, Default)]
pub struct Wanted<'a> {
    /// Derive the claim from these laws alone.
    pub rules: Option<&'a RewriteSet>,
    /// Spend some time on finding a proof that reads well.
    pub readable: bool,
}

/// Decides whether `relation` holds between the two sides, for all values of their variables.
pub fn decide_claim(
    sides: [(&Terms, Expr); 2],
    relation: Relation,
    wanted: Wanted,
    limits: &Limits,
) -> Result<Decision, Undecided> {
    let (mut terms, [m, n]) = Terms::gather(sides);
    let equality = relation.equality();
    let goal = if relation == Relation::Above { (terms.or_else(m, n), m) } else { (m, n) };
    let decided = match decide(terms, goal.into(), equality, limits)? {
        Decision::Holds(proved) => *proved,
        Decision::Fails(mut witness) => {
            // `M orElse N` and `M` differ only where M retries and N commits.
            if let (Relation::Above, Node::OrElse(m, n)) =
                (relation, witness.terms[witness.sides[0]])
            {
                witness.sides = [m, n];
                witness.outcomes.reverse();
            }
            return Ok(Decision::Fails(witness));
        }
    };
    let proved = match wanted.rules {
        Some(rules) => from_rules(decided.script.terms, goal, rules, limits)?,
        // More output must not change a verdict, so a limit here only costs the better proof.
        None if wanted.readable => match readable(&decided.script.terms, goal, equality, limits) {
            Ok(None) | Err(Unanswered::Limit(_)) => decided,
            better => better?.unwrap_or(decided),
        },
        None => decided,
    };
    Ok(Decision::Holds(Box::new(proved)))
}

fn from_rules(
    terms: Terms,
    (left, right): (Expr, Expr),
    rules: &RewriteSet,
    limits: &Limits,
) -> Result<Proved, Undecided> {
    let mut proof = Proof::new(terms, rules.equality);
    let derive = |session: &mut Session| egraph::derive(session, left, right);
    match with_session(&mut proof, rules, &[left, right], limits, derive) {
        Ok(Some(equation)) => {
            let grounded = ground(proof.finish(equation), &rules.laws, limits)?;
            Ok(checked(grounded, (left, right), builtin(), limits)?)
        }
        Ok(None) => Err(Undecided::NotDerived(None)),
        Err(Unanswered::Limit(limit)) => Err(Undecided::NotDerived(Some(limit))),
        Err(internal) => Err(internal.into()),
    }
}

/// Of the e-graph's proofs of a true equation, the one with the shortest derivation.
fn readable(
    terms: &Terms,
    (left, right): (Expr, Expr),
    equality: Equality,
    limits: &Limits,
) -> Result<Option<Proved>, Unanswered> {
    let finish =
        |proof: Proof, equation| checked(proof.finish(equation), (left, right), builtin(), limits);
    let mut proof = Proof::new(terms.clone(), equality);
    let (laws, rules) = (builtin_for(equality), RewriteSet::builtin(equality));
    if let Some(rewrite) = one_step(terms, left, right, laws, true) {
        let equation = rewrite.prove(&mut proof);
        return finish(proof, equation).map(Some);
    }
    if terms.size(left).max(terms.size(right)) > TYPED_SIZE {
        return Ok(None);
    }
    let (by_laws, by_lists) = with_session(&mut proof, rules, &[left, right], limits, |session| {
        let by_laws = egraph::meet(session, [left, right], SHORT_DERIVATION_NODES)?;
        let (from, to) = (
            egraph::normalise(session, left, Goal::Minimal)?,
            egraph::normalise(session, right, Goal::Minimal)?,
        );
        let by_lists = equate(session.proof, from.right, to.right, limits)?
            .ok()
            .map(|between| session.proof.meet(from, between, to));
        Ok((by_laws, by_lists))
    })?;
    let mut candidates = Vec::new();
    for equation in by_laws.into_iter().chain(by_lists) {
        let proved = finish(proof.clone(), equation)?;
        candidates.push((Chain::of(&proved, builtin(), (laws, true), limits)?.lines.len(), proved));
    }
    Ok(candidates.into_iter().min_by_key(|(lines, _)| *lines).map(|(_, proved)| proved))
}
