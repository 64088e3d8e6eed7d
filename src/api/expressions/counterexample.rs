//! Why a claim about expressions is false.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;

use super::eval::Commit;
use super::expression::Expression;
use super::transaction::Outcome;
use crate::api::{Bag, Values};
use crate::laws::Witness;
use crate::normalize::transactions::Difference;
use crate::syntax::Notation;
use crate::term::Equality;

/// A state, and values for the variables, that the paper's rules confirm to refute a claim. It
/// displays those, and then a line for what each side does.
#[derive(Clone, Debug)]
pub struct Counterexample(pub(crate) Box<Witness>, Option<Box<InValues>>);

/// A counterexample to a claim about transactions over variables.
#[derive(Clone, Debug)]
struct InValues {
    before: Values,
    /// Those of them that either side reads or assigns.
    touched: Values,
    outcomes: [Outcome; 2],
}

impl Counterexample {
    pub(super) fn new(witness: Box<Witness>, difference: Option<Difference>) -> Counterexample {
        let in_values = |Difference { before, executions }| InValues {
            touched: before.only(|name| executions.iter().any(|it| it.touched.contains(name))),
            outcomes: executions.map(|execution| Outcome::of(execution.ending, &before)),
            before,
        };
        Counterexample(witness, difference.map(in_values).map(Box::new))
    }

    /// If the claim is about transactions over variables: the values of those, and what each side
    /// does with them. The other methods then speak of the translations.
    pub fn transactions(&self) -> Option<(&Values, &[Outcome; 2])> {
        self.1.as_ref().map(|found| (&found.before, &found.outcomes))
    }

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

    /// `in state S, with M := ...`, with the state and each value as they are given.
    pub(crate) fn setting_of(state: &str, values: impl Iterator<Item = String>) -> String {
        let values = values.format(", ").to_string();
        format!("in state {state}{}{values}", if values.is_empty() { "" } else { ", with " })
    }

    /// The same, of its own state and values.
    pub(crate) fn setting(&self, notation: Notation) -> String {
        match self.1.as_ref().map(|found| &found.touched) {
            Some(values) if values.is_empty() => return "whatever the values are".to_owned(),
            Some(values) => return format!("with {values}"),
            None => {}
        }
        let given =
            |(name, value): (String, Expression)| format!("{name} := {}", value.written(notation));
        Counterexample::setting_of(
            &self.bag().to_string(),
            self.substitution().into_iter().map(given),
        )
    }

    /// A line for what each side does.
    pub(crate) fn outcome_lines(&self) -> [String; 2] {
        let [left, right] = match self.transactions() {
            Some((_, outcomes)) => outcomes.each_ref().map(Outcome::to_string),
            None => self.outcomes().map(|it| Commit::worded(it.as_ref(), Bag::to_string)),
        };
        [format!("  the left side {left}"), format!("  the right side {right}")]
    }

    /// A line for the instance of a law that it refutes, and then those for the two sides.
    pub(crate) fn instance_lines(&self) -> Vec<String> {
        let ([left, right], symbol, state) = (self.sides(), self.equality(), self.bag());
        let instance = format!("  {left} {symbol} {right} fails in state {state}");
        std::iter::once(instance).chain(self.outcome_lines()).collect()
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.setting(Notation::Text), self.outcome_lines().join("\n"))
    }
}
