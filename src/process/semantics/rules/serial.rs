//! The one rule that serial transactions have in place of the paper's five.

use std::collections::BTreeSet;

use super::{Counts, Move, PaperRules, axiom};
use crate::process::semantics::label::Label;
use crate::term::{Bag, Expr, Limit, Name, Proc, State};

impl PaperRules<'_> {
    /// (atSerial), which is not the paper's: a transaction runs on the present counts and commits,
    /// in one step. Its writes to known names land in that step, and the others become outputs.
    pub(super) fn serial_moves(
        &mut self,
        atom: Proc,
        expr: Expr,
        then: Proc,
        counts: &Counts,
    ) -> Result<Vec<Move>, Limit> {
        let mut commits = BTreeSet::new();
        for snapshot in self.snapshots(expr, counts)? {
            commits.extend(self.commit(expr, &snapshot)?.map(|log| (log.reads(), log.writes())));
        }
        let commit = |(reads, writes): (State, State)| {
            let is_known = |name: &Name| counts.get(*name).is_some();
            let landed: Bag = writes.names().filter(is_known).collect();
            let outputs = writes.names().filter(|name| !is_known(name));
            let (label, next) = (
                Label::Input(reads.names().collect()),
                self.with_outputs(self.start(then)?, outputs),
            );
            Ok(Move { landing: landed.clone(), landed, ..axiom(atom, "atSerial", label, next) })
        };
        commits.into_iter().map(commit).collect()
    }
}
