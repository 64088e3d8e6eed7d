//! Bisimulation games, played on the fly.
//!
//! The attacker takes a step on either side, and the defender answers on the other. The defender
//! keeps one answer to each challenge, and changes it only when it turns out to lose. Only the
//! positions that those answers lead to are looked at, so an infinite system can get a verdict.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::replies::{Challenge, answers, position_limit, rounds};
use crate::process::common::Label;
use crate::process::evidence::{Game, Round, StatePair, cancelled};
use crate::process::explore::{Space, TAU};
use crate::term::{Limit, Progress, Watcher};

pub enum Played {
    /// A bisimulation, up to identity.
    Related(FxHashSet<StatePair>),
    /// How the attacker wins. The first round starts at the root.
    Distinguished(Vec<Round>),
}

/// How many answers that are not known to lose are compared before one is taken.
const ANSWERS_COMPARED: usize = 32;

/// Plays `game` from `root`, through at most `reach` positions.
pub fn play(space: &mut Space, root: StatePair, game: Game, reach: usize) -> Result<Played, Limit> {
    let mut play = Play::new(space, game, false, reach);
    if let Some(pairs) = play.run(root)? {
        return Ok(Played::Related(pairs));
    }
    play.space.renew_budget();
    let attack = |_: &mut Space, pair| {
        Ok(play.positions[&pair].lost_to.expect("every answer to a winning challenge has lost"))
    };
    // The answers have all been looked at once, so this finds no more positions than there are.
    rounds(play.space, game, root, reach.max(play.positions.len()), attack)
        .map(Played::Distinguished)
}

/// A bisimulation up to the outputs that both sides have pending, if the defender wins when those
/// are cancelled after each round. If the attacker wins, that shows nothing.
pub fn play_cancelling(
    space: &mut Space,
    root: StatePair,
    game: Game,
    reach: usize,
) -> Result<Option<FxHashSet<StatePair>>, Limit> {
    let root = cancelled(space, root)?;
    Play::new(space, game, true, reach).run(root)
}

#[derive(Default)]
struct Position {
    /// Once it is expanded: each challenge, and the position that its answer leads to, if any.
    answers: Option<Vec<(Challenge, Option<usize>)>>,
    /// The challenge that has no good answer.
    lost_to: Option<Challenge>,
    /// The positions, and challenges there, whose answer this has been.
    dependents: Vec<(usize, usize)>,
}

struct Play<'s, 'a> {
    space: &'s mut Space<'a>,
    game: Game,
    cancels: bool,
    /// The most positions, and the most states looked at for one answer.
    reach: usize,
    positions: IndexMap<StatePair, Position, FxBuildHasher>,
    /// A limit that kept some challenge from being answered. The defender can then no longer win.
    doubt: Option<Limit>,
}

impl<'s, 'a> Play<'s, 'a> {
    fn new(space: &'s mut Space<'a>, game: Game, cancels: bool, reach: usize) -> Self {
        Play { space, game, cancels, reach, positions: IndexMap::default(), doubt: None }
    }

    /// The defender's relation, or None if the attacker wins.
    fn run(&mut self, root: StatePair) -> Result<Option<FxHashSet<StatePair>>, Limit> {
        if root[0] == root[1] {
            return Ok(Some(FxHashSet::default()));
        }
        self.positions.insert(root, Position::default());
        loop {
            // Answers that were given up leave positions behind that no longer matter.
            let needed = self.needed()?;
            let mut queue: VecDeque<usize> = needed
                .iter()
                .copied()
                .filter(|&position| self.positions[position].answers.is_none())
                .collect();
            if queue.is_empty() {
                let pairs = needed.into_iter().map(|position| self.pair(position)).collect();
                return self.doubt.take().map_or(Ok(Some(pairs)), Err);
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
                    return Ok(None);
                } else if self.positions.len() > self.reach {
                    return Err(position_limit(self.space));
                }
            }
        }
    }

    /// The positions that the current answers lead to from the root.
    fn needed(&self) -> Result<IndexSet<usize, FxBuildHasher>, Limit> {
        let mut needed = IndexSet::from_iter([0]);
        let mut next = 0;
        while let Some(&position) = needed.get_index(next) {
            Watcher::poll_at(next)?;
            needed.extend(
                self.positions[position].answers.iter().flatten().filter_map(|&(_, answer)| answer),
            );
            next += 1;
        }
        Ok(needed)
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
        // Outputs are the likeliest to win at once, and the easiest to read. Silent steps are last.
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
                Err(limit) if limit == Limit::CANCELLED => return Err(limit),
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
        let (mut best, mut compared) = (None, 0);
        let (positions, cancels) = (&self.positions, self.cancels);
        let consider = |space: &mut Space, pair| {
            let pair = if cancels { cancelled(space, pair)? } else { pair };
            let known = positions.get(&pair);
            if known.is_some_and(|position| position.lost_to.is_some()) {
                return Ok(false);
            }
            // Outputs that do not cancel could pile up, so the fewer the better.
            let pending =
                pair.iter().filter(|_| cancels).map(|&it| space.semantics.pending(it).len());
            let rank = (pair[0] != pair[1], pending.sum::<usize>(), known.is_none());
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, pair));
            }
            compared += 1;
            Ok(pair[0] == pair[1]
                || cancels && rank == (true, 0, false)
                || compared >= ANSWERS_COMPARED)
        };
        let defender = from[1 - challenge.side];
        let search = answers(self.space, self.game, defender, challenge, self.reach, consider);
        match best {
            Some((_, pair)) => Ok(Some(pair)),
            None => search.map(|()| None),
        }
    }
}
