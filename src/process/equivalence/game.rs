//! Bisimulation games, played on the fly.
//!
//! The attacker takes a step on either side, and the defender answers on the other. The defender
//! keeps one answer to each challenge, and changes it only when it turns out to lose. Only the
//! positions that those answers lead to are looked at, so an infinite system can get a verdict.
//! `evidence` checks the relation or the strategy. Only the choice in [`play`] of the weak game in
//! place of the one that was asked for is trusted.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::process::evidence::{Game, Round, StatePair};
use crate::process::explore::{Classes, Edge, LabelId, Space, TAU, classes};
use crate::process::semantics::{Label, StateId};
use crate::term::{Bag, Limit, Progress};

pub enum Played {
    /// A bisimulation of this kind, up to identity. It may be a finer kind than was asked for.
    Related(Game, FxHashSet<StatePair>),
    /// How the attacker wins this game, which may be another that is the same for these processes.
    /// The first round starts at the root.
    Distinguished(Game, Vec<Round>),
}

/// A first try with this many positions settles most questions before anything is explored in full.
const FIRST_TRY: usize = 2_000;
/// How many answers that are not known to lose are compared before one is taken.
const ANSWERS_COMPARED: usize = 32;

/// Plays `game` from `root`.
pub fn play(space: &mut Space, root: StatePair, game: Game) -> Result<Played, Limit> {
    if let Ok(outcome) = Play::new(space, game, None, FIRST_TRY).run(root) {
        return Ok(outcome);
    }
    let most = usize::try_from(space.limits.max_states).unwrap_or(usize::MAX);
    let (mut game, mut hints) = (game, None);
    if let Some(states) = space.finite_part(&root, most / 2, |_| true) {
        // The classes of a finite system tell the defender which answers are safe.
        hints = classes(space, &states, game != Game::Strong).ok();
        let is_bisimilar =
            hints.as_ref().is_some_and(|classes| classes[&root[0]] == classes[&root[1]]);
        // If neither side ever outputs, keeping a message loses at once. With single inputs, the
        // only other answer is the weak one.
        let is_plain_input = |label: &Label| matches!(label, Label::Input(bag) if bag.len() <= 1);
        let is_same_game =
            game == Game::Async && space.finite_part(&root, most / 2, is_plain_input).is_some();
        if is_same_game || is_bisimilar && game != Game::Strong {
            game = Game::Weak;
        }
    }
    Play::new(space, game, hints, most.max(FIRST_TRY)).run(root)
}

/// A step by the process on one side: 0 is the left.
#[derive(Clone, Copy)]
struct Challenge {
    side: usize,
    step: Edge,
}

#[derive(Default)]
struct Position {
    /// Each challenge with the position that its answer leads to, if it needs one. None until expanded.
    answers: Option<Vec<(Challenge, Option<usize>)>>,
    /// The challenge that has no good answer.
    lost_to: Option<Challenge>,
    /// The positions, and challenges there, whose answer this has been.
    dependents: Vec<(usize, usize)>,
}

struct Play<'s, 'a> {
    space: &'s mut Space<'a>,
    game: Game,
    hints: Option<Classes>,
    /// The most positions, and the most states looked at for one answer.
    reach: usize,
    positions: IndexMap<StatePair, Position, FxBuildHasher>,
    /// A limit that kept some challenge from being answered. The defender can then no longer win.
    doubt: Option<Limit>,
}

impl<'s, 'a> Play<'s, 'a> {
    fn new(space: &'s mut Space<'a>, game: Game, hints: Option<Classes>, reach: usize) -> Self {
        Play { space, game, hints, reach, positions: IndexMap::default(), doubt: None }
    }

    fn limit(&self) -> Limit {
        self.space.limits.states("the number of positions in the game")
    }

    fn run(mut self, root: StatePair) -> Result<Played, Limit> {
        if root[0] == root[1] {
            return Ok(Played::Related(self.game, FxHashSet::default()));
        }
        self.positions.insert(root, Position::default());
        loop {
            // Answers that were given up leave positions behind that no longer matter.
            let needed = self.needed();
            let mut queue: VecDeque<usize> = needed
                .iter()
                .copied()
                .filter(|&position| self.positions[position].answers.is_none())
                .collect();
            if queue.is_empty() {
                let pairs = needed.into_iter().map(|position| self.pair(position)).collect();
                return self.doubt.map_or(Ok(Played::Related(self.game, pairs)), Err);
            }
            for _ in 0..needed.len() {
                let Some(position) = queue.pop_front() else { break };
                let known = self.positions.len();
                self.expand(position)?;
                if position.is_multiple_of(1024) {
                    Progress::report("positions", known as u64, None)?;
                }
                queue.extend(known..self.positions.len());
                if self.positions[0].lost_to.is_some() {
                    return Ok(Played::Distinguished(self.game, self.strategy(root)?));
                } else if self.positions.len() > self.reach {
                    return Err(self.limit());
                }
            }
        }
    }

    /// The positions that the current answers lead to from the root.
    fn needed(&self) -> IndexSet<usize, FxBuildHasher> {
        let mut needed = IndexSet::from_iter([0]);
        let mut next = 0;
        while let Some(&position) = needed.get_index(next) {
            needed.extend(
                self.positions[position].answers.iter().flatten().filter_map(|&(_, answer)| answer),
            );
            next += 1;
        }
        needed
    }

    fn pair(&self, position: usize) -> StatePair {
        *self.positions.get_index(position).expect("positions are never removed").0
    }

    fn expand(&mut self, position: usize) -> Result<(), Limit> {
        let mut challenges = Vec::new();
        for (side, state) in self.pair(position).into_iter().enumerate() {
            challenges.extend(
                self.space.edges(state)?.iter().map(|&step| (Challenge { side, step }, None)),
            );
        }
        // Outputs are the likeliest to win at once, and the easiest to read; silent steps the least.
        challenges.sort_by_key(|(Challenge { step, .. }, _)| {
            (step.label == TAU, matches!(self.space.label(step.label), Label::Input(_)))
        });
        let mut pending: Vec<(usize, usize)> =
            (0..challenges.len()).rev().map(|challenge| (position, challenge)).collect();
        self.positions[position].answers = Some(challenges);
        while let Some((position, index)) = pending.pop() {
            let Position { answers: Some(answers), lost_to: None, .. } = &self.positions[position]
            else {
                continue;
            };
            let (challenge, _) = answers[index];
            let answer = match self.best_answer(self.pair(position), challenge) {
                Ok(Some(pair)) if pair[0] == pair[1] => None,
                Ok(Some(pair)) => {
                    let entry = self.positions.entry(pair);
                    let answer = entry.index();
                    entry.or_default().dependents.push((position, index));
                    Some(answer)
                }
                Ok(None) => {
                    self.positions[position].lost_to = Some(challenge);
                    pending.append(&mut self.positions[position].dependents);
                    continue;
                }
                Err(limit) => {
                    self.doubt = Some(limit);
                    None
                }
            };
            self.positions[position]
                .answers
                .iter_mut()
                .for_each(|answers| answers[index].1 = answer);
        }
        Ok(())
    }

    /// The most promising answer that is not known to lose.
    fn best_answer(
        &mut self,
        from: StatePair,
        challenge: Challenge,
    ) -> Result<Option<StatePair>, Limit> {
        let (mut best, mut compared): (Option<(u8, StatePair)>, usize) = (None, 0);
        let (positions, hints) = (&self.positions, self.hints.as_ref());
        let class = |state: StateId| hints?.get(&state);
        let is_safe =
            |pair: StatePair| class(pair[0]).is_some() && class(pair[0]) == class(pair[1]);
        let search = answers(
            self.space,
            self.game,
            from[1 - challenge.side],
            challenge,
            self.reach,
            |pair| {
                let known = positions.get(&pair);
                if known.is_some_and(|position| position.lost_to.is_some()) {
                    return false;
                }
                let rank = if pair[0] == pair[1] {
                    0
                } else {
                    1 + 2 * u8::from(!is_safe(pair)) + u8::from(known.is_none())
                };
                let best =
                    best.insert(best.filter(|&(least, _)| least <= rank).unwrap_or((rank, pair)));
                compared += 1;
                // From a safe position there is a safe answer, however far off.
                best.0 <= 1 || compared >= ANSWERS_COMPARED && (best.0 == 2 || !is_safe(from))
            },
        );
        match best {
            Some((_, pair)) => Ok(Some(pair)),
            None => search.map(|()| None),
        }
    }

    /// The lost positions that the attacker can be led to.
    fn strategy(&mut self, root: StatePair) -> Result<Vec<Round>, Limit> {
        let (mut pairs, mut rounds) =
            (IndexSet::<StatePair, FxBuildHasher>::from_iter([root]), Vec::new());
        while let Some(&pair) = pairs.get_index(rounds.len()) {
            let challenge = self.positions[&pair]
                .lost_to
                .expect("every answer to a winning challenge has lost");
            let mut next = IndexSet::<usize, FxBuildHasher>::default();
            answers(
                self.space,
                self.game,
                pair[1 - challenge.side],
                challenge,
                self.reach,
                |answer| {
                    next.insert(pairs.insert_full(answer).0);
                    false
                },
            )?;
            rounds.push(Round {
                pair,
                side: challenge.side,
                step: challenge.step,
                answers: next.into_iter().collect(),
            });
        }
        Ok(rounds)
    }
}

/// Shows `is_enough` the positions that the answers of `defender` lead to, shortest first.
fn answers(
    space: &mut Space,
    game: Game,
    defender: StateId,
    challenge: Challenge,
    reach: usize,
    mut is_enough: impl FnMut(StatePair) -> bool,
) -> Result<(), Limit> {
    let Edge { label: wanted, to: attacker } = challenge.step;
    let mut offer = |attacker, defender| {
        is_enough(if challenge.side == 0 { [attacker, defender] } else { [defender, attacker] })
    };
    if game == Game::Strong {
        space.edges(defender)?.iter().any(|edge| edge.label == wanted && offer(attacker, edge.to));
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
            _ if taken == wanted => offer(attacker, state),
            (Some(theta), Some(gamma)) => offer(
                space.semantics.with_outputs(attacker, &gamma.minus(theta))?,
                space.semantics.with_outputs(state, &theta.minus(&gamma))?,
            ),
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
