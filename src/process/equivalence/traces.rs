//! The paper's preorder on traces, (TO1) to (TO4), by plain rewriting. It enumerates traces, so it
//! answers only for processes that have finitely many.

use std::collections::{BTreeSet, VecDeque};

use crate::process::common::{Label, StateId};
use crate::process::evidence::StatePair;
use crate::process::explore::Space;
use crate::term::{Bag, Budget, Limit};

type Trace = Vec<Label>;

/// A shortest trace of the left process that no trace of the right one is below, if there is one.
pub fn refutation_by_traces(
    space: &mut Space,
    [left, right]: StatePair,
) -> Result<Option<Trace>, Limit> {
    let (ours, theirs) = (traces(space, left)?, traces(space, right)?);
    let mut ours: Vec<Trace> = ours.into_iter().collect();
    ours.sort_by_key(Vec::len);
    for trace in ours {
        if !has_below(&theirs, &trace, &mut space.budget)? {
            return Ok(Some(trace));
        }
    }
    Ok(None)
}

/// The weak traces from `root`, with each block action split into single inputs, by (TO4).
fn traces(space: &mut Space, root: StateId) -> Result<BTreeSet<Trace>, Limit> {
    let (mut seen, mut pending) = (BTreeSet::new(), VecDeque::from([(Trace::new(), root)]));
    while let Some((trace, state)) = pending.pop_front() {
        if !seen.insert((trace.clone(), state)) {
            continue;
        }
        for edge in space.edges(state)?.iter() {
            space.budget.spend_u64(64 * (1 + trace.len() as u64))?;
            let singles = match space.label(edge.label) {
                Label::Input(bag) => {
                    bag.iter().map(|&name| Label::Input(Bag::from_iter([name]))).collect()
                }
                output => vec![output.clone()],
            };
            pending.push_back(([trace.clone(), singles].concat(), edge.to));
        }
    }
    Ok(seen.into_iter().map(|(trace, _)| trace).collect())
}

/// Whether the rules rewrite `trace` to one of `traces`.
fn has_below(traces: &BTreeSet<Trace>, trace: &Trace, budget: &mut Budget) -> Result<bool, Limit> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![trace.clone()]);
    while let Some(trace) = pending.pop() {
        if traces.contains(&trace) {
            return Ok(true);
        }
        if !seen.insert(trace.clone()) {
            continue;
        }
        budget.spend_u64(16 * (trace.len() as u64).pow(2))?;
        for (position, label) in trace.iter().enumerate() {
            let Label::Input(input) = label else { continue };
            let (before, after) = (&trace[..position], &trace[position + 1..]);
            if let Some((next, rest)) = after.split_first() {
                // (TO2), postponement, a step at a time.
                pending.push([before, &[next.clone(), label.clone()], rest].concat());
                // (TO3), annihilation.
                pending.extend((*next == Label::Output(input[0])).then(|| [before, rest].concat()));
            }
            // (TO1), deletion.
            pending.push([before, after].concat());
        }
    }
    Ok(false)
}
