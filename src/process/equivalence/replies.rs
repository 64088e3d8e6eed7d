//! Finding a defender's answers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::process::common::{Label, StateId};
use crate::process::evidence::{Game, Round, StatePair};
use crate::process::explore::{Edge, LabelId, Space, TAU};
use crate::term::{Bag, Limit};

/// A step by the process on one side: 0 is the left.
#[derive(Clone, Copy)]
pub struct Challenge {
    pub side: usize,
    pub step: Edge,
}

/// The limit on the positions of one game.
pub fn position_limit(space: &Space) -> Limit {
    space.limits.states("the number of positions in the game")
}

/// The positions that an attacker who always takes the step from `attack` can be led to.
pub fn rounds(
    space: &mut Space,
    game: Game,
    root: StatePair,
    reach: usize,
    mut attack: impl FnMut(&mut Space, StatePair) -> Result<Challenge, Limit>,
) -> Result<Vec<Round>, Limit> {
    let (mut pairs, mut rounds) =
        (IndexSet::<StatePair, FxBuildHasher>::from_iter([root]), Vec::new());
    while let Some(&pair) = pairs.get_index(rounds.len()) {
        let challenge @ Challenge { side, step } = attack(space, pair)?;
        let mut next = IndexSet::<usize, FxBuildHasher>::default();
        answers(space, game, pair[1 - side], challenge, reach, |_, answer| {
            next.insert(pairs.insert_full(answer).0);
            Ok(false)
        })?;
        if pairs.len() > reach {
            return Err(position_limit(space));
        }
        rounds.push(Round { pair, side, step, answers: next.into_iter().collect() });
    }
    Ok(rounds)
}

/// Shows `is_enough` the positions that the answers of `defender` lead to, shortest first.
pub fn answers(
    space: &mut Space,
    game: Game,
    defender: StateId,
    challenge: Challenge,
    reach: usize,
    mut is_enough: impl FnMut(&mut Space, StatePair) -> Result<bool, Limit>,
) -> Result<(), Limit> {
    let Edge { label: wanted, to: attacker } = challenge.step;
    let mut offer = |space: &mut Space, attacker, defender| {
        is_enough(
            space,
            if challenge.side == 0 { [attacker, defender] } else { [defender, attacker] },
        )
    };
    if game == Game::Strong {
        for edge in space.edges(defender)?.iter().filter(|edge| edge.label == wanted) {
            if offer(space, attacker, edge.to)? {
                break;
            }
        }
        return Ok(());
    }
    let input_of = |space: &Space, label| {
        if let Label::Input(bag) = space.label(label) { Some(bag.clone()) } else { None }
    };
    let input: Option<Bag> = input_of(space, wanted).filter(|_| game != Game::Weak);
    let (start, wanted) = match &input {
        Some(bag) if game == Game::Async && wanted != TAU => {
            (space.semantics.with_outputs(defender, bag)?, TAU)
        }
        _ => (defender, wanted),
    };
    let any_input = input.filter(|_| game == Game::AsPrinted);
    // Each state with the visible label that was taken on the way to it.
    let mut seen = IndexSet::<(LabelId, StateId), FxBuildHasher>::from_iter([(TAU, start)]);
    let mut next = 0;
    while let Some(&(taken, state)) = seen.get_index(next) {
        let is_done = match (&any_input, input_of(space, taken)) {
            _ if taken == wanted => offer(space, attacker, state)?,
            (Some(theta), Some(gamma)) => {
                let attacker = space.semantics.with_outputs(attacker, &gamma.minus(theta))?;
                let defender = space.semantics.with_outputs(state, &theta.minus(&gamma))?;
                offer(space, attacker, defender)?
            }
            _ => false,
        };
        if is_done {
            break;
        } else if next >= reach {
            return Err(space.limits.states("the number of ways to answer one step"));
        }
        for edge in space.edges(state)?.iter() {
            if edge.label == TAU {
                seen.insert((taken, edge.to));
            } else if taken == TAU
                && (edge.label == wanted
                    || any_input.is_some() && matches!(space.label(edge.label), Label::Input(_)))
            {
                seen.insert((edge.label, edge.to));
            }
        }
        next += 1;
    }
    Ok(())
}
