//! An expression as a list of branches.

use super::expression::Expression;
use crate::api::{Bag, Error};
use crate::branches::paper_form;
use crate::proof::Proof;
use crate::term::{Equality, Limits, Terms};

/// One way through an expression, with the order of its actions forgotten.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Branch {
    /// Its guard: what the state must hold for it to commit.
    pub reads: Bag,
    /// What it writes.
    pub writes: Bag,
    /// The variable that it ends in, if it does not end in `end`.
    pub variable: Option<String>,
}

impl Expression {
    /// Its branches from left to right, less those that can never fire. In a state, the first one
    /// whose reads are there is the one that commits.
    ///
    /// ```
    /// use atccs_norm::{Expression, Limits};
    ///
    /// let expression = Expression::parse("rd a.(wt b.end orElse rd c.end) orElse end")?;
    /// let branches = expression.branches(&Limits::default())?;
    /// assert_eq!(branches.len(), 2);
    /// assert_eq!((&branches[0].reads, &branches[0].writes), (&"{a}".parse()?, &"{b}".parse()?));
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the list has more actions than [`Limits::max_actions`].
    pub fn branches(&self, limits: &Limits) -> Result<Vec<Branch>, Error> {
        let (terms, [root]) = Terms::gather([self.parts()]);
        let mut proof = Proof::new(terms, Equality::Logs);
        let list = paper_form(&mut proof, root, limits)?.list;
        let names = &proof.terms.names;
        let spelled = |bag| Bag::spelled(names, bag);
        let branches = list.iter().map(|branch| Branch {
            reads: spelled(&branch.reads),
            writes: spelled(&branch.writes),
            variable: branch.tail.map(|variable| names[variable].to_owned()),
        });
        Ok(branches.collect())
    }
}
