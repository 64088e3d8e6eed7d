//! Checking a bisimulation against the definitions.

use indexmap::IndexSet;

use super::answers::{Game, StatePair, cancelled, some_answer};
use crate::process::explore::Space;
use crate::term::Limit;

/// The pairs of `is_related` that are needed to relate `root`, if they are a bisimulation up to
/// identity. If it `cancels`, they need be one only up to the outputs that both sides have pending.
pub fn confirm_relation(
    space: &mut Space,
    (game, cancels): (Game, bool),
    root: StatePair,
    mut is_related: impl FnMut(&Space, StatePair) -> bool,
) -> Result<Option<Vec<StatePair>>, Limit> {
    let mut needed = IndexSet::new();
    let mut admit = |space: &mut Space, pair: StatePair, needed: &mut IndexSet<StatePair>| {
        let pair = if cancels { cancelled(space, pair)? } else { pair };
        let is_listed = pair[0] != pair[1] && is_related(space, pair);
        needed.extend(is_listed.then_some(pair));
        Ok(is_listed || pair[0] == pair[1])
    };
    if !admit(space, root, &mut needed)? {
        return Ok(None);
    }
    let mut next = 0;
    while let Some(&pair) = needed.get_index(next) {
        for side in [0, 1] {
            for &step in space.edges(pair[side])?.iter() {
                let mut accept = |space: &mut Space, answer| admit(space, answer, &mut needed);
                if !some_answer(space, game, pair, side, step, &mut accept)? {
                    return Ok(None);
                }
            }
        }
        next += 1;
    }
    Ok(Some(needed.into_iter().collect()))
}
