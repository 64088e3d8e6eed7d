//! What a transaction over variables does, in values.

use std::fmt;

use super::expression::Expression;
use crate::api::{Diagnostic, Error, ErrorKind, Value, Values, Warning};
use crate::normalize::transactions::{execute, execution_budget, some_range_error, tabulate};
use crate::oracle::stm::{self, RangeError};
use crate::syntax::error_at;
use crate::term::stm::Transaction;
use crate::term::{Limits, on_deep_stack};

/// How a transaction over variables ends. It displays as the rest of a sentence about it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It commits.
    #[non_exhaustive]
    Commit {
        /// The variables whose values it changes, with the new ones.
        changes: Values,
        /// What it returns, if anything.
        result: Option<Value>,
    },
    /// It retries.
    Retry,
    /// It leaves a variable outside its range, indexes outside an array or divides by zero. This
    /// says which, and where.
    RangeError(Warning),
}

impl Outcome {
    pub(super) fn of(ending: stm::Ending, before: &Values) -> Outcome {
        match ending {
            stm::Ending::Commit { after, result } => {
                Outcome::Commit { changes: after.changed_since(before), result }
            }
            stm::Ending::Retry(_) => Outcome::Retry,
            stm::Ending::RangeError(error) => Outcome::RangeError(Warning(located(&error))),
        }
    }
}

pub(crate) fn located(error: &RangeError) -> Diagnostic {
    error_at(&error.site, format!("range error: {}", error.message))
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Commit { changes, result } => {
                match changes.is_empty() {
                    true => f.write_str("changes nothing")?,
                    false => write!(f, "leaves {changes}")?,
                }
                result.iter().try_for_each(|result| write!(f, ", and returns {result}"))
            }
            Outcome::Retry => f.write_str("retries"),
            Outcome::RangeError(error) => {
                write!(f, "makes a {} ({}:{})", error.message(), error.origin(), error.position().0)
            }
        }
    }
}

impl Expression {
    /// Runs the transaction over variables that it is the translation of. The variables have these
    /// `values`, as [`Definitions::values`](crate::Definitions::values) or a counterexample gives
    /// them, and any others have their first values.
    ///
    /// ```
    /// use atccs_norm::{Definitions, Limits};
    ///
    /// let file = Definitions::parse("var n in 0..=3 = 3; stm Take = { check n > 0; n -= 1 };")?;
    /// let (take, limits) = (file.expression("Take")?.value, Limits::default());
    /// assert_eq!(take.run(&file.values("{n = 2}")?, &limits)?.to_string(), "leaves n = 1");
    /// assert_eq!(take.to_string(), "rd n.end orElse wt blocked.end");
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is a plain expression, the values are of other variables, or a limit is reached.
    pub fn run(&self, values: &Values, limits: &Limits) -> Result<Outcome, Error> {
        let plain = || Error::input("a plain expression has no variables, and runs in a state");
        let transaction = self.transaction().ok_or_else(plain)?;
        let library = &transaction.library;
        let mut all = library.initial_values();
        for (name, value) in values.iter() {
            let cell = all.0.get_index_of(name);
            let cell = cell.filter(|&cell| library.domain(cell).count(value).is_some());
            let misfit = || Error::input(format!("the transaction cannot have `{name} = {value}`"));
            all.0[cell.ok_or_else(misfit)?] = value.clone();
        }
        let execution = execute(transaction, &all, &mut execution_budget(limits))?;
        Ok(Outcome::of(execution.ending, &all))
    }

    /// If it is the translation of a transaction that can make a range error: that error, and the
    /// values that lead to it. Two such transactions can be equal.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn range_error(&self, limits: &Limits) -> Result<Option<(Values, Warning)>, Error> {
        let found = self.transaction().map(|it| some_range_error(it, limits)).transpose()?;
        Ok(found.flatten().map(|(values, error)| (values, Warning(located(&error)))))
    }

    /// The outcome of a transaction over variables, for all values of those that matter.
    pub(crate) fn outcomes(&self, limits: &Limits) -> Result<Vec<(Values, Outcome)>, Error> {
        let (transaction, mut rows) = (self.transaction().expect("it is no plain one"), Vec::new());
        on_deep_stack(|| {
            tabulate(transaction, limits, |names, before, ending| {
                rows.push((before.only(|name| names.contains(name)), Outcome::of(ending, before)))
            })
        })??;
        Ok(rows)
    }
}

/// The transactions that two sides are the translations of, unless they are plain expressions.
pub(super) fn transactions(sides: [&Expression; 2]) -> Result<Option<[&Transaction; 2]>, Error> {
    let refusal = |transaction: &Transaction, message: &str, help: &str| {
        Error::located(ErrorKind::Input, error_at(&transaction.code.site, message).help(help))
    };
    match sides.map(Expression::transaction) {
        [None, None] => Ok(None),
        [Some(left), Some(right)] if left.library.is_same(&right.library) => {
            Ok(Some([left, right]))
        }
        [Some(left), Some(_)] => Err(refusal(
            left,
            "this transaction is compared with one from other files",
            "read both under the same definitions",
        )),
        [Some(only), None] | [None, Some(only)] => Err(refusal(
            only,
            "this transaction is compared with a plain expression",
            "the other side must be a defined transaction or a block, such as `{ }` or `{ retry }`",
        )),
    }
}
