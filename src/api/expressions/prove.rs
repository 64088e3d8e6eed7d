//! Deciding claims about expressions.

use std::fmt;
use std::sync::Arc;

use super::certificate::Certificate;
use super::counterexample::Counterexample;
use super::expression::Expression;
use super::transaction::transactions;
use crate::api::Error;
use crate::laws::Decision;
use crate::normalize::transactions::{blocking_goal, confirmed_difference};
use crate::normalize::{Undecided, Wanted, decide_claim};
use crate::term::{LimitField, Limits, Relation};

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
/// If the sides were read as transactions over variables, `=` says that both retry, both make a
/// [range error](Expression::range_error), or both commit with the same values and result. `>=` says
/// that the left one retries only where the right one does.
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

pub(super) fn answer(
    sides: [&Expression; 2],
    relation: Relation,
    wanted: Wanted,
    limits: &Limits,
) -> Result<Verdict, Error> {
    let transactions = transactions(sides)?;
    let (goal, asked) = goal(sides, relation, limits)?;
    Ok(match decide_claim(goal.each_ref().map(Expression::parts), asked, wanted, limits)? {
        Decision::Holds(proved) => Verdict::Holds(Certificate::found_with(*proved, wanted.rules)),
        Decision::Fails(witness) => {
            let count =
                |name: &str| witness.terms.names.find(name).map_or(0, |it| witness.state.count(it));
            let confirm = |sides| confirmed_difference(sides, relation, count, limits);
            let difference = transactions.map(confirm).transpose()?;
            Verdict::Fails(Counterexample::new(witness, difference))
        }
    })
}

/// The claim about plain expressions that a claim is decided as.
pub(crate) fn goal(
    sides: [&Expression; 2],
    relation: Relation,
    limits: &Limits,
) -> Result<([Expression; 2], Relation), Error> {
    match (transactions(sides)?, relation) {
        (Some(_), Relation::SameLogs) => Err(Error::input(
            "transactions over variables have no logs to compare: `=` compares all that they do",
        )),
        (Some(transactions), Relation::Above) => {
            let (terms, goal) = blocking_goal(transactions, limits)??;
            let terms = Arc::new(terms);
            Ok((goal.map(|side| Expression::from_arena(terms.clone(), side)), Relation::Equal))
        }
        _ => Ok((sides.map(Expression::clone), relation)),
    }
}

#[doc(hidden)]
impl From<Undecided> for Error {
    fn from(undecided: Undecided) -> Error {
        let (why, field) = match &undecided {
            Undecided::Unanswered(unanswered) => return unanswered.clone().into(),
            Undecided::NotDerived(Some(limit)) => (format!(": {limit}"), limit.field),
            Undecided::NotDerived(None) => {
                (" within the budget".to_owned(), Some(LimitField::MaxSteps))
            }
        };
        Error::over_limit(format!("{undecided}{why}"), field)
    }
}
