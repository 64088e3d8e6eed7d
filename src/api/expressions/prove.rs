//! Deciding claims about expressions.

use std::fmt;

use super::certificate::Certificate;
use super::counterexample::Counterexample;
use super::engines::TYPED_SIZE;
use super::expression::Expression;
use crate::api::Error;
use crate::branches::equate;
use crate::egraph::{self, Goal, RewriteSet, with_session};
use crate::laws::{Decision, Unanswered, builtin, builtin_for, checked, decide, ground};
use crate::proof::{Chain, Proof, Proved, one_step};
use crate::term::{Equality, Expr, LimitField, Limits, Node, Relation, Terms};

/// The e-nodes spent on looking for a derivation that uses no list rule.
const SHORT_DERIVATION_NODES: usize = 600;

/// Whether a claim is true, with the evidence. "Unknown" is an [`Error`] of kind
/// [`Limit`](crate::ErrorKind::Limit). It displays as `holds`, or as `fails:` and the counterexample.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is true. For `M >= N`, the certificate proves `M orElse N = M`.
    Holds(Certificate),
    /// It is false.
    Fails(Counterexample),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Holds(_) => f.write_str("holds"),
            Verdict::Fails(counterexample) => write!(f, "fails: {counterexample}"),
        }
    }
}

/// Decides `left = right`, `left === right` or `left >= right`, for all values of the variables.
///
/// ```
/// use atccs_norm::{Limits, Relation, Verdict, prove};
///
/// let limits = Limits::default();
/// let (left, right) = ("wt a.M orElse M".parse()?, "wt a.M".parse()?);
/// let verdict = prove(&left, Relation::SameLogs, &right, &limits)?;
/// assert!(matches!(verdict, Verdict::Holds(_)));
///
/// let (left, right) = ("rd a.rd a.end".parse()?, "rd a.end".parse()?);
/// let verdict = prove(&left, Relation::Above, &right, &limits)?;
/// let Verdict::Fails(counterexample) = verdict else { panic!("one copy of a is not enough") };
/// assert_eq!(counterexample.state()["a"], 1);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If the sides have too many branches for the limits.
pub fn prove(
    left: &Expression,
    relation: Relation,
    right: &Expression,
    limits: &Limits,
) -> Result<Verdict, Error> {
    answer([left, right], relation, Wanted::default(), limits)
}

/// What can be asked of a proof.
#[derive(Clone, Copy, Default)]
pub(super) struct Wanted<'a> {
    /// Derive the claim from these laws alone.
    pub rules: Option<&'a RewriteSet>,
    /// Spend some time on finding a proof that reads well.
    pub readable: bool,
}

pub(super) fn answer(
    sides: [&Expression; 2],
    relation: Relation,
    wanted: Wanted,
    limits: &Limits,
) -> Result<Verdict, Error> {
    let (mut terms, [m, n]) = Terms::gather(sides.map(Expression::parts));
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
            return Ok(Verdict::Fails(Counterexample(witness)));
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
    Ok(Verdict::Holds(Certificate(Box::new(proved), wanted.rules.map(|rules| rules.laws.clone()))))
}

fn from_rules(
    terms: Terms,
    (left, right): (Expr, Expr),
    rules: &RewriteSet,
    limits: &Limits,
) -> Result<Proved, Error> {
    let mut proof = Proof::new(terms, rules.equality);
    let (why, field) = match with_session(&mut proof, rules, &[left, right], limits, |session| {
        egraph::derive(session, left, right)
    }) {
        Ok(Some(equation)) => {
            return Ok(checked(
                ground(proof.finish(equation), &rules.laws, limits)?,
                (left, right),
                builtin(),
                limits,
            )?);
        }
        Ok(None) => (" within the budget".to_owned(), Some(LimitField::MaxSteps)),
        Err(Unanswered::Limit(limit)) => (format!(": {limit}"), limit.field),
        Err(internal) => return Err(internal.into()),
    };
    Err(Error::over_limit(
        format!("the claim is true, but it was not derived from these laws{why}"),
        field,
    ))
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
