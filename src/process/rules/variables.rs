//! The rule for a transaction over variables. It runs the code, and knows nothing of its translation.

use super::{Counts, Move, PaperRules, axiom};
use crate::oracle::stm::{Ending, Failure, run};
use crate::process::common::Label;
use crate::term::{Atomic, HiddenVariables, Limit, Proc};

const UNTRANSLATED: Limit = Limit::other(
    "internal error, please report it: a transaction does not run as it was translated",
);

impl PaperRules<'_> {
    /// (atSerial): the one step of `thread`, unless it retries.
    pub(super) fn stm_move(
        &mut self,
        thread: Proc,
        atomic: &Atomic,
        counts: &Counts,
    ) -> Result<Option<Move>, Limit> {
        let program = self.program;
        let HiddenVariables { library, names, caught } =
            program.variables.as_ref().expect("they are hidden");
        let count = |name| counts.get(name).expect("every variable is hidden");
        let before = library.values(|spelling| program.terms.names.find(spelling).map_or(0, count));
        self.budget.spend(names.len())?;
        let execution = run(library, &atomic.transaction.code, &before, &mut self.budget).map_err(
            |failure| {
                if let Failure::Limit(limit) = failure { limit } else { UNTRANSLATED }
            },
        )?;
        let (changes, then) = match (execution.ending, caught) {
            (Ending::Retry(_), _) => return Ok(None),
            (Ending::RangeError(_), None) => return Err(Limit::RANGE_ERROR),
            (Ending::RangeError(_), Some(caught)) => (vec![(caught.count, 1)], caught.then),
            (Ending::Commit { after, result }, _) => {
                let mut changes = Vec::new();
                for (cell, ((_, value), &name)) in after.iter().zip(names).enumerate() {
                    let new = library.domain(cell).count(value).ok_or(UNTRANSLATED)?;
                    let change = new.checked_signed_diff(count(name)).ok_or(UNTRANSLATED)?;
                    changes.extend((change != 0).then_some((name, change)));
                }
                (changes, atomic.continuation(&result).ok_or(UNTRANSLATED)?)
            }
        };
        Ok(Some(Move { changes, ..axiom(thread, "atSerial", Label::tau(), self.start(then)?) }))
    }
}
