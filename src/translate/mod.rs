//! From transactions over variables into the calculus.
//!
//! A variable is a hidden name, whose count is its value less its least value. The code is run on
//! intervals of counts (`boxes`), with each number kept as a linear sum of counts (`execute`). That
//! gives a table of boxes, each with one effect. A process uses the table as it is. A claim about
//! transactions uses it as a list of branches (`branches`), and a condition becomes a predicate on
//! counts (`condition`).
//!
//! All of it recurses up to [`MAX_NESTING`](crate::term::stm::MAX_NESTING), so call it on a deep
//! stack.

mod boxes;
mod branches;
mod condition;
mod execute;
mod linear;
mod ordered;
#[cfg(test)]
pub mod tests;

pub use branches::expression;
pub use condition::condition;

use self::boxes::{Boxes, Tests};
use self::execute::{Execution, Halt};
use crate::term::stm::{AtLeast, Effect, Library, Site, Statement, Table};
use crate::term::{Budget, Limit};

/// What a translation must tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Keep {
    /// Whether the transaction retries, and whether it makes a range error.
    Blocking,
    /// Also the values that it leaves.
    Effects,
    /// Also its result.
    Results,
}

/// Why there is no translation.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// It is too large. The variables that were split most come first.
    Limit(Limit, Vec<String>),
    /// The code at this site is wrong, or cannot be translated.
    Code { site: Site, message: String, help: Option<String> },
}

/// What `code` does for all values of the variables.
pub fn table(
    library: &Library,
    code: &Statement,
    keep: Keep,
    budget: &mut Budget,
) -> Result<Table, Refusal> {
    let mut boxes = Boxes::new(library, Tests::OfOneCell, budget);
    let decision = boxes.explore(|boxes| {
        let mut execution = Execution::new(library, boxes);
        let effect = execution.statement(code, &mut Vec::new()).and_then(|result| match keep {
            Keep::Blocking => execution.counts().map(|_| Effect::NOTHING),
            Keep::Effects => execution.commit(None),
            Keep::Results => execution.commit(result),
        });
        match effect {
            Ok(effect) => Ok(effect),
            Err(Halt::Retry(_)) => Ok(Effect::Blocked),
            Err(Halt::RangeError) => Ok(Effect::RangeError),
            Err(Halt::Refused(refusal)) => Err(*refusal),
        }
    })?;
    let at_least = |test: &linear::Linear| AtLeast {
        cell: test.terms[0].0,
        count: test.constant.unsigned_abs() as u64,
    };
    Ok(decision.map(at_least, Effect::clone))
}
