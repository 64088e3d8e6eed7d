//! Checking an attacker's strategy against the definitions.

use rustc_hash::FxHashSet;

use super::answers::{Game, StatePair, some_answer};
use crate::process::explore::{Edge, Space};
use crate::term::Limit;

/// One round of a strategy: at `pair`, the process on `side` takes `step`.
pub struct Round {
    pub pair: StatePair,
    pub side: usize,
    pub step: Edge,
    /// The rounds that the defender's answers lead to.
    pub answers: Vec<usize>,
}

/// Whether the attacker, playing `rounds` from `root`, always comes to a step that has no answer.
pub fn confirm_strategy(
    space: &mut Space,
    game: Game,
    root: StatePair,
    rounds: &[Round],
) -> Result<bool, Limit> {
    for round in rounds {
        let foreseen: FxHashSet<StatePair> =
            round.answers.iter().map(|&next| rounds[next].pair).collect();
        let is_a_step = space.edges(round.pair[round.side])?.contains(&round.step);
        if !is_a_step
            || some_answer(space, game, round.pair, round.side, round.step, &mut |_, answer| {
                Ok(!foreseen.contains(&answer))
            })?
        {
            return Ok(false);
        }
    }
    // A play that could go on for ever is the defender's.
    let mut plays = petgraph::Graph::<(), ()>::new();
    plays.extend_with_edges(
        rounds
            .iter()
            .zip(0u32..)
            .flat_map(|(round, from)| round.answers.iter().map(move |&to| (from, to as u32))),
    );
    Ok(rounds.first().is_some_and(|first| first.pair == root)
        && petgraph::algo::toposort(&plays, None).is_ok())
}
