//! A head start for weak refinement, in linear time for each round.
//!
//! A state's weak steps can be very many. Their sketch has a bit for each label and block, chosen
//! by hashing, and is the union of its successors' sketches. States whose sketches differ are not
//! bisimilar, and most states of a quotient are soon alone in their block.

use itertools::Itertools;

use super::blocks::{Blocks, Signatures};
use crate::process::explore::{StateGraph, TAU};
use crate::term::{Limit, Watcher};

/// Rounds go on while each adds a block for every so many that there were.
const GROWTH: usize = 16;

/// A partition that is no finer than weak bisimilarity, of a graph with no silent cycle.
pub fn sketched(graph: &StateGraph, is_enough: impl Fn(&Blocks) -> bool) -> Result<Blocks, Limit> {
    let ranks = graph.components(|_, edge| edge.label == TAU)?;
    let order = graph.states().sorted_unstable_by_key(|&state| ranks[state as usize]).collect_vec();
    let (mut blocks, mut before) = (Blocks::new(graph.len()), 0);
    while blocks.len() > before + before / GROWTH
        && blocks.len() < graph.len()
        && !is_enough(&blocks)
    {
        before = blocks.len();
        let (mut reached, mut offered) = (vec![0u128; graph.len()], vec![0u128; graph.len()]);
        for &state in &order {
            Watcher::poll_at(state as usize)?;
            let own = 1 << bit(blocks.of[state as usize], 2 * blocks.rounds);
            let silent = graph.edges(state).iter().filter(|edge| edge.label == TAU);
            reached[state as usize] = silent.fold(own, |all, edge| all | reached[edge.to as usize]);
        }
        for &state in &order {
            Watcher::poll_at(state as usize)?;
            for edge in graph.edges(state) {
                offered[state as usize] |= match edge.label {
                    TAU => offered[edge.to as usize],
                    label => {
                        reached[edge.to as usize].rotate_left(bit(label, 2 * blocks.rounds + 1))
                    }
                };
            }
        }
        blocks.round(graph.states().collect(), |_, members| {
            let mut signatures = Signatures::default();
            let group = |&state: &u32| {
                Watcher::poll_at(state as usize)?;
                let halves = [reached[state as usize], offered[state as usize]]
                    .map(|set| [set as u64, (set >> 64) as u64]);
                Ok(signatures.group(halves.as_flattened()))
            };
            members.iter().map(group).collect()
        })?;
    }
    Ok(blocks)
}

/// One of 128, and for each `seed` another.
fn bit(number: u32, seed: u32) -> u32 {
    let mixed = (u64::from(seed) << 32 | u64::from(number)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 57) as u32
}
