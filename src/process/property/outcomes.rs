//! The stores in which a run can end.

use std::collections::BTreeSet;

use crate::process::explore::Interpreter;
use crate::term::{Limit, Proc, State};

/// In a closed world: each store in which some run of `root ; store` can go no further, or can only
/// restart transactions. Also the limit that ended the search, if one did. The interpreter must be
/// a new one.
pub fn end_states(
    interpreter: &mut dyn Interpreter,
    root: Proc,
    store: &State,
) -> (BTreeSet<State>, Option<Limit>) {
    let mut outcomes = BTreeSet::new();
    let mut search = || {
        let mut next = interpreter.start(root, store)?;
        let mut last = next;
        while next <= last {
            let steps = interpreter.steps(next)?;
            if steps.is_empty() || interpreter.only_restarts(next)? {
                outcomes.insert(interpreter.store(next));
            }
            last = steps.into_iter().fold(last, |last, (_, to)| last.max(to));
            next += 1;
        }
        Ok(())
    };
    let truncated = search().err();
    (outcomes, truncated)
}
