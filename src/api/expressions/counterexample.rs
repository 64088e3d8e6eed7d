//! Why a claim about expressions is false.

use std::collections::BTreeMap;

use super::eval::Commit;
use super::expression::Expression;
use crate::api::Bag;
use crate::laws::Witness;
use crate::term::Equality;

/// A state, and values for the variables, that the paper's rules confirm to refute a claim.
#[derive(Clone, Debug)]
pub struct Counterexample(pub(super) Box<Witness>);

impl Counterexample {
    /// Each name in the state, with its number of copies.
    pub fn state(&self) -> BTreeMap<String, u64> {
        self.bag().iter().map(|(name, count)| (name.to_owned(), count)).collect()
    }

    /// The same state, as [`Expression::evaluate`] takes it.
    pub fn bag(&self) -> Bag {
        Bag::of(&self.0.terms.names, &self.0.state)
    }

    /// Whether every smaller state was ruled out. Only a spent budget keeps that from being so.
    pub fn is_smallest(&self) -> bool {
        self.0.smallest
    }

    /// Each variable, with its value.
    pub fn substitution(&self) -> BTreeMap<String, Expression> {
        let Witness { terms, substitution, .. } = &*self.0;
        let entry = |&(variable, value)| {
            (terms.names[variable].to_owned(), Expression::copied(terms, value))
        };
        substitution.iter().map(entry).collect()
    }

    /// The two sides of the claim, with those values put in.
    pub fn sides(&self) -> [Expression; 2] {
        self.0.sides.map(|side| Expression::copied(&self.0.terms, side))
    }

    /// What each side does in the state. None if it retries.
    pub fn outcomes(&self) -> [Option<Commit>; 2] {
        let Witness { terms, outcomes, state, .. } = &*self.0;
        outcomes.each_ref().map(|outcome| Commit::of(&terms.names, outcome, state))
    }

    /// The equality that it refutes.
    pub(crate) fn equality(&self) -> Equality {
        self.0.equality
    }
}
