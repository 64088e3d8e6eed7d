//! Enumerating the states that can tell expressions apart.

use super::{Stuck, run};
use crate::term::{Action, Budget, Equality, Expr, Limit, Node, State, Terms};

/// Every state within `most`, smallest first. Fails at once if there are more than `limit` allows.
pub fn states(most: &State, limit: Limit) -> Result<Vec<State>, Limit> {
    limit.admit(
        most.counts().fold(1, |product: u64, (_, count)| product.saturating_mul(count + 1)),
    )?;
    let mut states = vec![State::default()];
    for (name, most) in most.counts() {
        let without = states.len();
        for count in 1..=most {
            for index in 0..without {
                let mut state = states[index].clone();
                state.set(name, count);
                states.push(state);
            }
        }
    }
    states.sort_by_cached_key(State::size);
    Ok(states)
}

/// The most copies of each name that a path of one of `exprs` reads. More copies change nothing.
pub fn most_reads(terms: &Terms, exprs: &[Expr], budget: &mut Budget) -> Result<State, Limit> {
    let (mut most, mut taken, mut path) = (State::default(), State::default(), Vec::new());
    let mut pending: Vec<(Expr, usize)> = exprs.iter().map(|&expr| (expr, 0)).collect();
    while let Some((expr, depth)) = pending.pop() {
        budget.spend(1)?;
        path.drain(depth..).for_each(|name| taken.take(name));
        if let Node::Prefix(Action::Rd(name), _) = terms[expr] {
            path.push(name);
            taken.put(name);
            most.set(name, most.count(name).max(taken.count(name)));
        }
        pending.extend(terms[expr].children().map(|child| (child, path.len())));
    }
    Ok(most)
}

/// A smallest state in which `equality` tells the two apart, if there is one.
pub fn difference(
    equality: Equality,
    terms: &Terms,
    [left, right]: [Expr; 2],
    max_states: u64,
) -> Result<Option<State>, Stuck> {
    let mut budget = Budget::new(Limit::fixed(
        "the number of steps that the oracle takes",
        max_states.saturating_mul(1_000),
    ));
    for state in states(
        &most_reads(terms, &[left, right], &mut budget)?,
        Limit::fixed("the number of states to enumerate", max_states),
    )? {
        let outcome = run(terms, left, &state, &mut budget)?;
        if !outcome.agrees_with(&run(terms, right, &state, &mut budget)?, &state, equality) {
            return Ok(Some(state));
        }
    }
    Ok(None)
}
