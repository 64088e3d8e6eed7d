//! The bisimilarity classes of a finite transition system.
//!
//! Branching bisimilarity comes first. It is finer than weak bisimilarity, and needs no closure
//! under silent steps. Only its quotient, which is often far smaller, is then refined weakly.

mod blocks;
mod signing;
mod sketch;

pub use blocks::Blocks;

use self::signing::{Branching, Weakly};
use self::sketch::sketched;
use crate::process::explore::{StateGraph, TAU};
use crate::term::{Limit, Limits};

/// Each state's class under branching bisimilarity or, unless `is_weak`, under strong. Classes are
/// numbered in the order of their first states.
pub fn branching_classes(
    graph: &StateGraph,
    is_weak: bool,
    limits: &Limits,
) -> Result<Vec<u32>, Limit> {
    // States on one silent cycle are equal. Silent steps then lead only to lower numbers.
    let components = graph.components(|_, edge| is_weak && edge.label == TAU)?;
    let acyclic = graph.quotient(&components, is_weak)?;
    let mut signing = Branching::new(&acyclic, is_weak, limits)?;
    let mut blocks = Blocks::new(acyclic.len());
    blocks.refine(&mut signing, |_| false)?;
    Ok(in_order(components.iter().map(|&component| blocks.of[component as usize])))
}

/// Refines a quotient by weak bisimilarity or else by strong. States part in a round only if their
/// moves lead to different blocks of the round before.
pub fn weak_blocks(
    graph: &StateGraph,
    is_weak: bool,
    limits: &Limits,
    is_enough: impl Fn(&Blocks) -> bool,
) -> Result<Blocks, Limit> {
    let mut blocks = if is_weak { sketched(graph, &is_enough)? } else { Blocks::new(graph.len()) };
    if blocks.len() < graph.len() && !is_enough(&blocks) {
        blocks.refine(&mut Weakly::new(graph, is_weak, limits)?, is_enough)?;
    }
    Ok(blocks)
}

/// Each state's class under weak bisimilarity, numbered in the order of their first states.
pub fn weak_classes(graph: &StateGraph, limits: &Limits) -> Result<Vec<u32>, Limit> {
    let classes = branching_classes(graph, true, limits)?;
    let quotient = graph.quotient(&classes, true)?;
    if quotient.steps().all(|(_, edge)| edge.label != TAU) {
        return Ok(classes);
    }
    let blocks = weak_blocks(&quotient, true, limits, |_| false)?;
    Ok(in_order(classes.iter().map(|&class| blocks.of[class as usize])))
}

/// The same partition, with its classes numbered from 0 as they first appear.
pub fn in_order(classes: impl ExactSizeIterator<Item = u32>) -> Vec<u32> {
    let (mut numbers, mut fresh) = (vec![None; classes.len()], 0..);
    let number = |class: u32| {
        *numbers[class as usize].get_or_insert_with(|| fresh.next().expect("it is endless"))
    };
    classes.map(number).collect()
}
