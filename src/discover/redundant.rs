//! Which laws follow from the others?

use crate::egraph::{RewriteSet, derive, with_session};
use crate::laws::{Unanswered, cases, checked};
use crate::proof::{Chain, Proof};
use crate::term::{Equality, Expr, Law, Limits, Terms};

/// A law with more cases than this is only tried as a whole.
const MAX_CASES: usize = 64;

/// Derives the law at `position` from the rest of `laws`, if it can within the budget: as it
/// stands, or else each of its cases.
pub fn derivation_from_others(
    laws: &[Law],
    position: usize,
    limits: &Limits,
) -> Result<Option<Vec<Chain>>, Unanswered> {
    let law = &laws[position];
    let others = || laws[..position].iter().chain(&laws[position + 1..]).cloned();
    // The law's names may coincide, so a law that needs names to differ cannot be used on them.
    let general = RewriteSet::new(
        others().filter(|other| other.distinct.is_empty()).collect(),
        Equality::Effects,
    );
    if let Some(derivation) = attempt(law.terms.clone(), [law.left, law.right], &general, limits)? {
        return Ok(Some(vec![derivation]));
    }
    let all = RewriteSet::new(others().collect(), Equality::Effects);
    let cases: Vec<_> = cases(law).take(MAX_CASES + 1).collect();
    let has_hope = !law.action_variables().is_empty() || all.laws.len() > general.laws.len();
    if !has_hope || cases.len() > MAX_CASES {
        return Ok(None);
    }
    cases.into_iter().map(|case| attempt(case.terms, case.sides, &all, limits)).collect()
}

fn attempt(
    terms: Terms,
    [left, right]: [Expr; 2],
    rules: &RewriteSet,
    limits: &Limits,
) -> Result<Option<Chain>, Unanswered> {
    let mut proof = Proof::new(terms, Equality::Effects);
    let Some(equation) = with_session(&mut proof, rules, &[left, right], limits, |session| {
        derive(session, left, right)
    })?
    else {
        return Ok(None);
    };
    let proved = checked(proof.finish(equation), (left, right), &rules.laws, limits)?;
    Ok(Some(Chain::of(&proved, &rules.laws, (&rules.laws, false), limits)?))
}
