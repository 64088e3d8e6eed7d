//! The stores in which a run can end.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::process::common::{Stop, within_limits};
use crate::process::explore::{Interpreter, breadth_first};
use crate::term::{Limit, Proc, State};

/// In a closed world: each store in which some run of `root ; store` can go no further, or can only
/// restart transactions. Also the limit that ended the search, if one did. The interpreter must be
/// a new one.
pub fn end_states(
    interpreter: &mut dyn Interpreter,
    root: Proc,
    store: &State,
) -> Result<(BTreeSet<State>, Option<Limit>), Stop> {
    let mut outcomes = BTreeSet::new();
    if let Err(limit) = within_limits(interpreter.start(root, store))? {
        return Ok((outcomes, Some(limit)));
    }
    let extent = breadth_first(interpreter, |interpreter, state, steps| {
        if steps.is_empty() || interpreter.only_restarts(state)? {
            outcomes.insert(interpreter.store(state));
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok((outcomes, extent.truncated))
}
