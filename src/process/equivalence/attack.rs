//! An attacker's strategy, read off the rounds of a refinement.
//!
//! Take the earliest round in which one of two states has a weak step to some block, and the other
//! has none. The attacker takes the first step on a shortest way there. After any answer, that is
//! so in an earlier round, or in the same one with a shorter way.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::replies::{Challenge, rounds};
use crate::process::common::StateId;
use crate::process::evidence::{Game, Round, StatePair};
use crate::process::explore::{Edge, Space, TAU};
use crate::process::minimise::Blocks;
use crate::term::Limit;

/// The attacker often stands still while the defender has many answers, so ways are kept: those
/// that took at least so many steps to find, up to so many in all.
const WORTH_KEEPING: usize = 64;
const MAX_KEPT: usize = 4_000_000;

/// Each weak step of a state, nearest first, with its length and its first step if it has one.
type Ways = IndexMap<Edge, (usize, Option<Edge>), FxBuildHasher>;

struct Attacker<'b> {
    game: Game,
    blocks: &'b Blocks,
    kept: FxHashMap<(StateId, u32), Rc<Ways>>,
    kept_size: usize,
}

/// How to win the weak or the strong game from `root`, whose states `blocks` tells apart.
pub fn attack(
    space: &mut Space,
    game: Game,
    root: StatePair,
    blocks: &Blocks,
    reach: usize,
) -> Result<Vec<Round>, Limit> {
    let mut attacker = Attacker { game, blocks, kept: FxHashMap::default(), kept_size: 0 };
    rounds(space, game, root, reach, |space, pair| {
        let latest = blocks.separation(pair).map_or(blocks.rounds, |separation| separation - 1);
        let mut earliest = None;
        for round in (0..=latest).rev() {
            let Some(found) = attacker.difference(space, pair, round)? else { break };
            earliest = Some(found);
        }
        let (side, first) = earliest.expect("every answer leads to states that differ");
        Ok(Challenge { side, step: first.expect("until then they were in one block") })
    })
}

impl Attacker<'_> {
    /// The side and the first step of a shortest way to a block of `round` that the other lacks.
    fn difference(
        &mut self,
        space: &mut Space,
        pair: StatePair,
        round: u32,
    ) -> Result<Option<(usize, Option<Edge>)>, Limit> {
        let ways = [
            self.ways_to_blocks(space, pair[0], round)?,
            self.ways_to_blocks(space, pair[1], round)?,
        ];
        let unanswered = |side: usize| {
            let (_, &(length, first)) =
                ways[side].iter().find(|&(step, _)| !ways[1 - side].contains_key(step))?;
            Some((length, side, first))
        };
        Ok([0, 1].into_iter().filter_map(unanswered).min().map(|(_, side, first)| (side, first)))
    }

    fn ways_to_blocks(
        &mut self,
        space: &mut Space,
        from: StateId,
        round: u32,
    ) -> Result<Rc<Ways>, Limit> {
        if let Some(known) = self.kept.get(&(from, round)) {
            return Ok(known.clone());
        }
        let (to_states, mut ways) = (self.ways_to_states(space, from)?, Ways::default());
        for (step, &way) in &to_states {
            ways.entry(Edge { to: self.blocks.after(round, step.to), ..*step }).or_insert(way);
        }
        let ways = Rc::new(ways);
        if to_states.len() >= WORTH_KEEPING {
            if self.kept_size > MAX_KEPT {
                (self.kept, self.kept_size) = Default::default();
            }
            self.kept_size += ways.len();
            self.kept.insert((from, round), ways.clone());
        }
        Ok(ways)
    }

    fn ways_to_states(&self, space: &mut Space, from: StateId) -> Result<Ways, Limit> {
        if self.game == Game::Strong {
            return Ok(space.edges(from)?.iter().map(|&edge| (edge, (1, Some(edge)))).collect());
        }
        let (mut ways, mut next) =
            (Ways::from_iter([(Edge { label: TAU, to: from }, (0, None))]), 0);
        while let Some((&so_far, &(length, first))) = ways.get_index(next) {
            for &edge in space.edges(so_far.to)?.iter() {
                let label = match (so_far.label, edge.label) {
                    (label, TAU) | (TAU, label) => label,
                    _ => continue,
                };
                ways.entry(Edge { label, to: edge.to })
                    .or_insert((length + 1, first.or(Some(edge))));
            }
            next += 1;
        }
        Ok(ways)
    }
}
