//! Whether a run has ended, though transactions may restart for ever.

use std::rc::Rc;

use super::{Counts, Move, PaperRules};
use crate::process::semantics::interface::World;
use crate::process::semantics::tree::Term;
use crate::term::{Limit, Operator, State};

impl PaperRules<'_> {
    /// Whether `term ; store` can do nothing, or nothing but restart transactions for ever.
    pub fn is_settled(&mut self, term: &Rc<Term>, store: &State) -> Result<bool, Limit> {
        let is_restart =
            |step: &Move| ["atSt", "atPass", "atRe", "atFail"].contains(&step.rules[0]);
        let counts = Counts { known: store.counts().collect(), world: World::Closed };
        Ok(self.steps(term, store, World::Closed)?.iter().all(|(step, _)| is_restart(step))
            && !self.can_commit(term, &counts)?)
    }

    /// Whether some transaction commits, now or after a restart, if nothing else moves.
    fn can_commit(&mut self, term: &Term, counts: &Counts) -> Result<bool, Limit> {
        let (atom, under_way) = match term {
            Term::Thread(process) => (*process, None),
            Term::Running(atom, snapshot, _) => (*atom, Some(snapshot.clone())),
            Term::Parallel(parts) => {
                return parts
                    .iter()
                    .try_fold(false, |found, part| Ok(found || self.can_commit(part, counts)?));
            }
            Term::Hiding(body, hidden) => return self.can_commit(body, &counts.under(hidden)),
        };
        let Operator::Atom(expr, _) = self.program[atom] else { return Ok(false) };
        for snapshot in self.snapshots(expr, counts)?.into_iter().chain(under_way) {
            if self.commit(expr, &snapshot)?.is_some_and(|log| counts.surely_hold(&log.reads())) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
