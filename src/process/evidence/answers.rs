//! The definitions of the games: what counts as an answer to a step.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::process::explore::{Edge, Space, TAU};
use crate::process::semantics::{Label, StateId};
use crate::term::Limit;

/// A state of the left process and one of the right.
pub type StatePair = [StateId; 2];

/// What counts as an answer to a step with label μ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Game {
    /// One step μ.
    Strong,
    /// μ between silent steps.
    Weak,
    /// For an input θ: silent steps of the defender in parallel with outputs on θ.
    Async,
    /// The paper's: for an input θ, any input γ, with outputs that make up the difference.
    AsPrinted,
}

/// `pair`, without the outputs that both sides have pending.
pub fn cancelled(space: &mut Space, [left, right]: StatePair) -> Result<StatePair, Limit> {
    let ours = space.semantics.pending(left);
    if ours.is_empty() {
        return Ok([left, right]);
    }
    let common = ours.meet(&space.semantics.pending(right));
    if common.is_empty() {
        return Ok([left, right]);
    }
    Ok([
        space.semantics.without_outputs(left, &common)?,
        space.semantics.without_outputs(right, &common)?,
    ])
}

type Test<'t, T> = &'t mut dyn FnMut(&mut Space, T) -> Result<bool, Limit>;

/// Whether `accept` holds of some answer to `step` on `side` of `pair`.
pub(super) fn some_answer(
    space: &mut Space,
    game: Game,
    pair: StatePair,
    side: usize,
    step: Edge,
    accept: Test<StatePair>,
) -> Result<bool, Limit> {
    let (moved, other) = (step.to, pair[1 - side]);
    let mut accept = |space: &mut Space, moved, other| {
        accept(space, if side == 0 { [moved, other] } else { [other, moved] })
    };
    match (game, space.label(step.label).clone()) {
        (Game::Strong, _) => {
            for edge in space.edges(other)?.iter().filter(|edge| edge.label == step.label) {
                if accept(space, moved, edge.to)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        (Game::Async, Label::Input(theta)) => {
            let supplied = if theta.is_empty() {
                other
            } else {
                space.semantics.with_outputs(other, &theta)?
            };
            some_weak_step(space, supplied, &|label| *label == Label::tau(), &mut |space, edge| {
                accept(space, moved, edge.to)
            })
        }
        (Game::AsPrinted, Label::Input(theta)) => some_weak_step(
            space,
            other,
            &|label| matches!(label, Label::Input(_)),
            &mut |space, edge| {
                let Label::Input(gamma) = space.label(edge.label).clone() else { return Ok(false) };
                let moved = space.semantics.with_outputs(moved, &gamma.minus(&theta))?;
                let other = space.semantics.with_outputs(edge.to, &theta.minus(&gamma))?;
                accept(space, moved, other)
            },
        ),
        (_, wanted) => {
            some_weak_step(space, other, &|label| *label == wanted, &mut |space, edge| {
                accept(space, moved, edge.to)
            })
        }
    }
}

/// Whether `accept` holds of some `from =μ=> to` with μ allowed. For `tau`, no step at all counts.
fn some_weak_step(
    space: &mut Space,
    from: StateId,
    is_allowed: &dyn Fn(&Label) -> bool,
    accept: Test<Edge>,
) -> Result<bool, Limit> {
    let (mut seen, mut queue) =
        (FxHashSet::default(), VecDeque::from([Edge { label: TAU, to: from }]));
    while let Some(so_far) = queue.pop_front() {
        if !seen.insert(so_far) {
            continue;
        }
        if is_allowed(space.label(so_far.label)) && accept(space, so_far)? {
            return Ok(true);
        }
        for &edge in space.edges(so_far.to)?.iter() {
            if edge.label == TAU {
                queue.push_back(Edge { label: so_far.label, to: edge.to });
            } else if so_far.label == TAU && is_allowed(space.label(edge.label)) {
                queue.push_back(edge);
            }
        }
    }
    Ok(false)
}
