//! The games of bisimilarity, by their definitions: what counts as an answer to a step, and the
//! checks of a bisimulation and of an attacker's strategy.
//!
//! A relation R may be one only up to pending outputs. The pairs `P | O` and `Q | O`, for P and Q in
//! R and any bag of outputs O, then form a bisimulation, since `P | O` has three kinds of step.
//!
//! 1. An output from O. `Q | O` has the same step.
//! 2. A step of P. Q's answer is still possible beside O, and leads to a pair of R beside O and the
//!    outputs that were cancelled.
//! 3. An input θ of P that takes a part γ from O, and is labelled θ − γ. Under `weak`, Q answers θ
//!    and takes the same γ from O. Under `async`, Q answers beside outputs on θ, and `Q | O` beside
//!    outputs on θ − γ has those, with O − γ to spare.
//!
//! The converse fails, since a process that makes an output without end can hide one more.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::process::common::{Label, StateId};
use crate::process::explore::{Edge, Space, TAU};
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
fn some_answer(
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
