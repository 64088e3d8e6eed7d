//! Deciding claims about expressions.

use std::collections::BTreeMap;

use super::engines::TYPED_SIZE;
use super::{Certificate, Expression};
use crate::api::Error;
use crate::branches::equate;
use crate::egraph::{self, Goal, RewriteSet, with_session};
use crate::laws::{Decision, Unanswered, Witness, builtin, checked, decide, ground};
use crate::proof::{Chain, Proof, Proved, one_step};
use crate::term::Relation;
use crate::term::{Expr, LimitField, Limits, Node, Terms};

/// The e-nodes spent on looking for a derivation that uses no list rule.
const SHORT_DERIVATION_NODES: usize = 600;

/// Whether a claim is true, with the evidence. "Unknown" is an [`Error`] of kind [`Limit`](crate::ErrorKind::Limit).
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is true. For `M >= N`, the certificate proves `M orElse N = M`.
    Holds(Certificate),
    /// It is false.
    Fails(Counterexample),
}

/// A state, and values for the variables, that the paper's rules confirm to refute a claim.
#[derive(Clone, Debug)]
pub struct Counterexample(pub(crate) Box<Witness>);

impl Counterexample {
    /// Each name in the state, with its number of copies.
    pub fn state(&self) -> BTreeMap<String, u64> {
        self.0
            .state
            .counts()
            .map(|(name, count)| (self.0.terms.names[name].to_owned(), count))
            .collect()
    }

    /// Each variable, with its value.
    pub fn substitution(&self) -> BTreeMap<String, Expression> {
        let Witness { terms, substitution, .. } = &*self.0;
        substitution
            .iter()
            .map(|&(variable, value)| {
                (terms.names[variable].to_owned(), Expression::copied(terms, value))
            })
            .collect()
    }
}

/// Decides `left = right` or `left >= right`, for all values of the variables.
///
/// ```
/// use atccs_norm::{Limits, Relation, Verdict, prove};
///
/// let limits = Limits::default();
/// let verdict = prove(&"wt a.M orElse M".parse()?, Relation::Equal, &"wt a.M".parse()?, &limits)?;
/// assert!(matches!(verdict, Verdict::Holds(_)));
///
/// let verdict = prove(&"rd a.rd a.end".parse()?, Relation::Above, &"rd a.end".parse()?, &limits)?;
/// let Verdict::Fails(counterexample) = verdict else { panic!("one copy of a is not enough") };
/// assert_eq!(counterexample.state()["a"], 1);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
pub fn prove(
    left: &Expression,
    relation: Relation,
    right: &Expression,
    limits: &Limits,
) -> Result<Verdict, Error> {
    answer([left.parts(), right.parts()], relation, Wanted::default(), limits)
}

/// What the command line can ask of a proof.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// Derive the claim from these laws alone.
    pub rules: Option<&'a RewriteSet>,
    /// Spend some time on finding a proof that reads well.
    pub readable: bool,
}

pub(crate) fn answer(
    sides: [(&Terms, Expr); 2],
    relation: Relation,
    wanted: Wanted,
    limits: &Limits,
) -> Result<Verdict, Error> {
    let (mut terms, [m, n]) = Terms::gather(sides);
    let goal = if relation == Relation::Above { (terms.or_else(m, n), m) } else { (m, n) };
    let decided = match decide(terms, goal.0, goal.1, limits)? {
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
        Some(rules) => from_rules(decided.certificate.terms, goal, rules, limits)?,
        // More output must not change a verdict, so a limit here only costs the better proof.
        None if wanted.readable => match readable(&decided.certificate.terms, goal, limits) {
            Ok(None) | Err(Unanswered::Limit(_)) => decided,
            better => better?.unwrap_or(decided),
        },
        None => decided,
    };
    Ok(Verdict::Holds(Certificate(Box::new(proved))))
}

fn from_rules(
    terms: Terms,
    (left, right): (Expr, Expr),
    rules: &RewriteSet,
    limits: &Limits,
) -> Result<Proved, Error> {
    let mut proof = Proof::new(terms);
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
    limits: &Limits,
) -> Result<Option<Proved>, Unanswered> {
    let finish =
        |proof: Proof, equation| checked(proof.finish(equation), (left, right), builtin(), limits);
    let mut proof = Proof::new(terms.clone());
    if let Some(rewrite) = one_step(terms, left, right, builtin(), true) {
        let equation = rewrite.prove(&mut proof);
        return finish(proof, equation).map(Some);
    }
    if terms.size(left).max(terms.size(right)) > TYPED_SIZE {
        return Ok(None);
    }
    let (by_laws, by_lists) =
        with_session(&mut proof, RewriteSet::builtin(), &[left, right], limits, |session| {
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
        candidates
            .push((Chain::of(&proved, builtin(), (builtin(), true), limits)?.lines.len(), proved));
    }
    Ok(candidates.into_iter().min_by_key(|(lines, _)| *lines).map(|(_, proved)| proved))
}
