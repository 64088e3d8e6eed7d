//! Serial steps, each with the threads that take it. Fairness needs to know those.
//!
//! It also needs (com) on hidden names, which other searches take as an arrival and then an input:
//! the message is never counted, and an input can move as soon as the output has started.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::code::{Decided, Firing, Kind};
use super::moves::{Guard, ReducedRules};
use super::state::{Choice, History, ReducedState, Thread};
use crate::process::common::Label;
use crate::term::{Limit, Name, Operator, Proc};

/// The number of a control point: some code, with the channels that its names stand for.
pub type Point = u32;

/// A step of one thread.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Turn {
    /// The point of that thread, and then that of each pending output that it takes by (com).
    pub movers: SmallVec<[Point; 2]>,
    pub(super) choice: Choice,
    /// If it is the commit of a whole encoding: the input that it triggers, which moves at once.
    pub(super) triggered: Option<Proc>,
    /// Between reduced states: for each channel after it, its number before. New ones come last.
    pub(super) channels: Vec<u32>,
}

/// The turns that an explorer has met, by number.
#[derive(Default)]
pub struct Turns {
    pub(super) points: IndexSet<Thread, FxBuildHasher>,
    turns: IndexSet<Turn, FxBuildHasher>,
    /// Between reduced states: for each channel of the first, how many were made before it.
    pub(super) first_channels: Option<Vec<u32>>,
    bytes: usize,
}

impl std::ops::Index<u32> for Turns {
    type Output = Turn;

    fn index(&self, number: u32) -> &Turn {
        &self.turns[number as usize]
    }
}

impl Turn {
    /// Whether some channel has another number after it, so that a thread's point may too.
    pub fn renumbers(&self) -> bool {
        !self.channels.iter().copied().eq(0..self.channels.len() as u32)
    }
}

impl Turns {
    pub fn len(&self) -> usize {
        self.turns.len()
    }

    pub fn points(&self) -> usize {
        self.points.len()
    }

    /// About how much memory they take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The point that a thread which stays on `point` has after `turn`. None if it is dropped, or
    /// no thread ever moves from there.
    pub fn carried(&self, turn: &Turn, point: Point) -> Option<Point> {
        if !turn.renumbers() {
            return Some(point);
        }
        let mut thread = self.points[point as usize].clone();
        for channel in thread.bindings.iter_mut().flatten() {
            *channel = turn.channels.iter().position(|old| old == channel)? as u32;
        }
        self.points.get_index_of(&thread).map(|point| point as Point)
    }

    pub(super) fn point(&mut self, thread: &Thread) -> Point {
        self.points.insert_full(Thread { copies: 1, ..thread.clone() }).0 as Point
    }

    pub(super) fn add(&mut self, turn: Turn) -> u32 {
        let bytes = size_of::<Turn>() + size_of_val(&turn.channels[..]);
        let (number, is_new) = self.turns.insert_full(turn);
        self.bytes += if is_new { bytes } else { 0 };
        number as u32
    }

    pub fn lateness(&self, rules: &ReducedRules) -> Lateness {
        let is_hideable =
            |name: &Name| !rules.compiled[rules.program.output(*name)].scope.is_empty();
        let mut known = FxHashMap::default();
        let sent = |turn: &Turn| {
            let then = match (turn.triggered, turn.choice) {
                (Some(input), _) => rules.compiled[input].moves[0].then,
                (None, Choice::Fire(position)) => {
                    rules.compiled[self.points[turn.movers[0] as usize].code].moves[position].then
                }
                (None, _) => Proc::NIL,
            };
            let outputs = || rules.outputs_in(then).into_iter().filter(is_hideable).collect_vec();
            (known.entry(then).or_insert_with(outputs).clone(), turn.triggered.is_some())
        };
        let awaited = |thread: &Thread| {
            let code = &rules.compiled[thread.code];
            let is_input = code.kind != Kind::Transaction;
            let reads = code.moves.iter().flat_map(|it| &it.reads).map(|(slot, _)| slot.name);
            let may_wait =
                |&name: &Name| is_input || !rules.delays && !rules.compiled.is_tested(name);
            (reads.filter(may_wait).collect(), is_input)
        };
        Lateness {
            sent: self.turns.iter().map(sent).collect(),
            awaited: self.points.iter().map(awaited).collect(),
        }
    }
}

/// Who could be blocked, if what a turn does at once took steps of its own. A transaction waits for
/// an output to arrive, and an input only for it to start.
pub struct Lateness {
    /// For each turn, the names of the outputs that it starts, and whether they could start later.
    sent: Vec<(Vec<Name>, bool)>,
    /// For each point, the names that it could have to wait for, and whether it is an input.
    awaited: Vec<(Vec<Name>, bool)>,
}

impl Lateness {
    pub fn may_block(&self, turn: u32, point: Point) -> bool {
        let ((sent, may_start_later), (awaited, is_input)) =
            (&self.sent[turn as usize], &self.awaited[point as usize]);
        (*may_start_later || !is_input) && sent.iter().any(|name| awaited.contains(name))
    }

    /// False if no turn may block any point.
    pub fn may_matter(&self) -> bool {
        let any_starts_later = self.sent.iter().any(|(_, later)| *later);
        let waiting = self.awaited.iter().filter(|(_, is_input)| any_starts_later || !is_input);
        let awaited: FxHashSet<&Name> = waiting.flat_map(|(names, _)| names).collect();
        self.sent.iter().flat_map(|(names, _)| names).any(|name| awaited.contains(name))
    }
}

/// Takes each turn that is found, with the state after it and the work that this took.
type Successor<'v> = &'v mut dyn FnMut(u32, ReducedState, u64) -> Result<(), Limit>;

impl ReducedRules<'_> {
    /// The names of the outputs that start with `process`.
    fn outputs_in(&self, process: Proc) -> Vec<Name> {
        let (mut reached, mut names) = (IndexSet::<_, FxBuildHasher>::from_iter([process]), vec![]);
        for next in 0.. {
            let Some(&process) = reached.get_index(next) else { break };
            match self.program[process] {
                Operator::Output(name) => names.push(name),
                Operator::Call(_) | Operator::Parallel(_) | Operator::Hiding(..) => {
                    reached.extend(self.program.successors(process))
                }
                _ => {}
            }
        }
        names
    }

    /// The first state of `root`, and the work that it took.
    pub fn first_turn(&self, root: Proc, turns: &mut Turns) -> Result<(ReducedState, u64), Limit> {
        let mut state = ReducedState { history: Some(Box::default()), ..ReducedState::default() };
        self.add(&mut state, [root].into_iter())?;
        let (work, channels) = self.settle(&mut state)?;
        turns.first_channels = Some(channels);
        Ok((state, work))
    }

    /// Normalises a state, and ends its history. Returns the work, and where each channel is from.
    fn settle(&self, state: &mut ReducedState) -> Result<(u64, Vec<u32>), Limit> {
        let (_, work) = self.finish(Label::tau(), state)?;
        Ok((work, state.history.take().expect("it was given one").into_serials()))
    }

    /// Shows `visit` each step of `state`, as its number among `turns`.
    pub fn each_turn(
        &self,
        state: &ReducedState,
        turns: &mut Turns,
        visit: Successor,
    ) -> Result<(), Limit> {
        let senders = state.threads.iter().enumerate();
        let senders: FxHashMap<usize, usize> =
            senders.filter_map(|(index, it)| Some((self.sends_on(it)?, index))).collect();
        let mut take = |index: usize, choice, senders: &[usize]| {
            let history = Some(History::from_channels(state.counts.len()).into());
            let mut next = ReducedState { history, ..state.clone() };
            // Every message arrives before it is taken. No state in between is kept.
            for &sender in senders {
                let Kind::Output(name) = self.compiled[state.threads[sender].code].kind else {
                    unreachable!("a sender is an output")
                };
                self.take(&mut next, sender, Choice::Emit(name))?;
            }
            self.take(&mut next, index, choice)?;
            let (work, channels) = self.settle(&mut next)?;
            let movers = [&index].into_iter().chain(senders);
            let movers = movers.map(|&mover| turns.point(&state.threads[mover])).collect();
            visit(turns.add(Turn { movers, choice, triggered: None, channels }), next, work)
        };
        for (index, thread) in state.threads.iter().enumerate() {
            match self.decided(thread, &state.counts) {
                Some(Decided::Blocked) => continue,
                Some(Decided::RangeError) => return Err(Limit::RANGE_ERROR),
                Some(Decided::Move(position)) => {
                    take(index, Choice::Fire(position), &[])?;
                    continue;
                }
                None => {}
            }
            let has_reads = |step: &Firing| self.has_reads(state, thread, step);
            let is_input = self.compiled[thread.code].kind != Kind::Transaction;
            let offer = |(channel, wanted): (usize, u64)| {
                let sender = *senders.get(&channel)?;
                Some((sender, wanted.min(state.threads[sender].copies)))
            };
            let is_possible = |step: &Firing| is_input || has_reads(step);
            self.each_choice(thread, is_possible, |choice, Guard { needs, mut unless }| {
                if Iterator::any(&mut unless, has_reads) {
                    return Ok(());
                }
                if needs.is_none_or(has_reads) {
                    take(index, choice, &[])?;
                }
                let offers = needs.into_iter().flat_map(|step| thread.hidden_reads(step));
                shares(offers.filter_map(offer)).try_for_each(|it| take(index, choice, &it))
            })?;
        }
        Ok(())
    }

    /// The hidden channel that `thread` is an output on, if it is one.
    pub(super) fn sends_on(&self, thread: &Thread) -> Option<usize> {
        let is_output = matches!(self.compiled[thread.code].kind, Kind::Output(_));
        thread.first_channel().filter(|_| is_output)
    }
}

/// Each bag of senders that is not empty, and has at most so many of each.
pub(super) fn shares(
    offers: impl Iterator<Item = (usize, u64)>,
) -> impl Iterator<Item = Vec<usize>> {
    let amounts = offers.map(|(sender, most)| (0..=most as usize).map(move |n| vec![sender; n]));
    amounts.multi_cartesian_product().skip(1).map(|share| share.concat())
}
