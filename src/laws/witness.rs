//! Counterexamples, confirmed by the oracle's evaluator.

use std::cmp::Reverse;

use super::Unanswered;
use crate::branches::{Branch, Difference, list_expr};
use crate::oracle::{self, Outcome};
use crate::term::{Bag, Equality, Expr, Limits, Name, State, Substitution, Terms};

/// Two closed expressions, and a state in which the oracle saw them differ.
#[derive(Clone, Debug)]
pub struct Witness {
    /// What tells them apart.
    pub equality: Equality,
    pub terms: Terms,
    pub sides: [Expr; 2],
    pub state: State,
    pub outcomes: [Outcome; 2],
    /// The values that closed the sides.
    pub substitution: Vec<(Name, Expr)>,
    /// Whether smaller states were ruled out.
    pub smallest: bool,
}

impl Witness {
    /// Runs two closed expressions in `state`. None if they agree there.
    pub fn observe(
        terms: Terms,
        sides: [Expr; 2],
        state: State,
        equality: Equality,
        limits: &Limits,
    ) -> Result<Option<Witness>, Unanswered> {
        let outcomes = outcomes(&terms, sides, &state, equality, limits)?;
        Ok(outcomes.map(|outcomes| Witness {
            equality,
            terms,
            sides,
            state,
            outcomes,
            substitution: Vec::new(),
            smallest: false,
        }))
    }

    /// Closes `sides` so that they show `difference`, as simply as it can, and runs them.
    pub(super) fn confirm(
        mut terms: Terms,
        sides: [Expr; 2],
        equality: Equality,
        difference: &Difference,
        limits: &Limits,
    ) -> Result<Witness, Unanswered> {
        let state: State = difference.state.iter().copied().collect();
        let open = terms.clone();
        let variables = open.variables(sides).into_iter();
        let mut substitution = Substitution {
            variables: variables.map(|variable| (variable, Expr::RETRY)).collect(),
            ..Substitution::default()
        };
        let close = |substitution: &Substitution, terms: &mut Terms| {
            sides.map(|side| substitution.apply(&open, side, terms))
        };

        let values = telling_values(&mut terms, difference);
        for (variable, list) in &values {
            substitution.variables.insert(*variable, list_expr(&mut terms, list));
        }
        for (variable, list) in &values {
            for simpler in simplifications(list) {
                let mut attempt = substitution.clone();
                attempt.variables.insert(*variable, list_expr(&mut terms, &simpler));
                let closed = close(&attempt, &mut terms);
                if outcomes(&terms, closed, &state, equality, limits)?.is_some() {
                    substitution = attempt;
                    break;
                }
            }
        }
        let closed = close(&substitution, &mut terms);
        let witness = Witness::observe(terms, closed, state, equality, limits)?;
        let witness = witness.ok_or_else(|| {
            Unanswered::Internal("the oracle did not confirm a counterexample".to_owned())
        })?;
        Ok(Witness {
            substitution: substitution.variables.into_iter().collect(),
            smallest: difference.smallest,
            ..witness
        })
    }
}

/// What the two sides do in `state`, if that differs.
fn outcomes(
    terms: &Terms,
    [left, right]: [Expr; 2],
    state: &State,
    equality: Equality,
    limits: &Limits,
) -> Result<Option<[Outcome; 2]>, Unanswered> {
    let mut budget = limits.work("the work of confirming the counterexample", 8);
    let (left, right) = (
        oracle::run(terms, left, state, &mut budget)?,
        oracle::run(terms, right, state, &mut budget)?,
    );
    Ok((!left.agrees_with(&right, state, equality)).then_some([left, right]))
}

/// Values under which the firing branches do fire, and can be told apart: each one's variable
/// reads all that is left of the state, and writes a name of its own.
fn telling_values(terms: &mut Terms, difference: &Difference) -> Vec<(Name, Vec<Branch>)> {
    let mut values: Vec<(Name, Vec<Branch>)> = Vec::new();
    for branch in &difference.firing {
        let Some(variable) = branch.tail else { continue };
        let value = Branch {
            reads: difference.state.minus(&branch.reads),
            writes: Bag::from_iter([terms.names.fresh("x")]),
            tail: None,
        };
        match values.iter_mut().find(|(known, _)| *known == variable) {
            Some((_, list)) => {
                list.push(value);
                list.sort_by_key(|branch| Reverse(branch.reads.len()));
            }
            None => values.push((variable, vec![value])),
        }
    }
    values
}

/// Smaller values to try in place of `list`, smallest first.
fn simplifications(list: &[Branch]) -> Vec<Vec<Branch>> {
    let silent = |branch: &Branch| Branch { writes: Bag::default(), ..branch.clone() };
    let unguarded = |branch: &Branch| Branch { reads: Bag::default(), ..branch.clone() };
    let mut lists = vec![Vec::new(), vec![Branch::default()], list.iter().map(silent).collect()];
    lists.extend(
        list.iter()
            .flat_map(|branch| [silent(branch), unguarded(branch), branch.clone()])
            .map(|branch| vec![branch]),
    );
    lists.sort_by_key(|list| list.iter().map(|branch| branch.size() + 2).sum::<usize>());
    lists
}
