//! From the turns of control points to a lasso of named threads.
//!
//! Of the threads on a point, the one that has waited longest moves. The cycle of points is repeated
//! until each thread has moved or been blocked, and if that does not take long, until each is back
//! where it started.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tracer;
use crate::process::common::{Explorer, Origins, World, work};
use crate::process::reduced::code::{Decided, Firing, Kind};
use crate::process::reduced::moves::ReducedRules;
use crate::process::reduced::state::{Choice, Thread};
use crate::process::reduced::turns::{Point, Turns};
use crate::process::trace::{
    LassoHints, Remaining, ReplayHint, Round, ThreadNumber, TraceStep, TurnHint,
};
use crate::term::{Budget, Limit, Limits, Proc, Program};

pub struct TracedLasso {
    /// Each counts the turns that are done after it.
    pub steps: Vec<TraceStep>,
    /// How many of them come before the cycle.
    pub cycle: usize,
    /// The threads that never move in the cycle, each with the steps after which it is blocked.
    pub starved: Vec<(Remaining, usize)>,
    pub hints: LassoHints,
}

/// The lasso in which `root` takes the `turns` of `stem`, and then those of `cycle` again and again.
/// They were found by `explorer`. None if it cannot take them, or they are not fair.
pub fn trace_lasso(
    (program, root, origins): (&Program, Proc, &Origins),
    (turns, explorer): (&Turns, Explorer),
    [stem, cycle]: [&[u32]; 2],
    limits: &Limits,
) -> Result<Option<TracedLasso>, Limit> {
    let rules = ReducedRules::new(program, &[root], Explorer::Delaying, World::Open, limits)?;
    let mut scheduler = Scheduler {
        tracer: Tracer::open(&rules, origins, root)?,
        turns,
        delays: explorer == Explorer::Delaying,
        channels: turns.first_channels.clone(),
        waiting: Vec::new(),
        numbered: 0,
        done: 0,
        round: Round::default(),
        steps: Vec::new(),
        unmoved: BTreeMap::new(),
        budget: work("the work of tracing a cycle, in states of ordinary size,", limits),
    };
    scheduler.admit(0);
    scheduler.deliver(|scheduler, index| scheduler.is_early(index))?;
    for &turn in stem {
        if scheduler.take(turn)?.is_none() {
            return Ok(None);
        }
    }
    if cycle.is_empty() {
        scheduler.deliver(|_, _| true)?;
    }
    let (stem, before) = (std::mem::take(&mut scheduler.round).turns, scheduler.steps.len());
    let Some(first) = scheduler.round(cycle)? else { return Ok(None) };
    let steps = std::mem::take(&mut scheduler.steps);
    let in_order = scheduler.waiting.iter().map(|waiting| waiting.number);
    let starved = in_order.filter_map(|number| scheduler.unmoved.remove(&number)??).collect();
    let Some(second) = scheduler.round(cycle)? else { return Ok(None) };
    let hints = LassoHints { stem, rounds: [first, second] };
    Ok(Some(TracedLasso { steps, cycle: before, starved, hints }))
}

#[derive(Clone, Copy)]
struct Waiting {
    number: ThreadNumber,
    /// The turns that were done when it started, or last moved.
    since: usize,
}

/// A blocked thread of the source, with the steps that were done.
type Blocked = Option<(Remaining, usize)>;

struct Scheduler<'a> {
    tracer: Tracer<'a>,
    turns: &'a Turns,
    /// Whether the turns include the arrival of every output.
    delays: bool,
    /// If they are between reduced states: the tracer's channel for each of the present state.
    channels: Option<Vec<u32>>,
    /// For each of the tracer's threads.
    waiting: Vec<Waiting>,
    numbered: usize,
    /// All the turns that were taken, and those of the stem or of this round.
    done: usize,
    round: Round,
    steps: Vec<TraceStep>,
    /// The threads that have not moved since the round started. Some have been blocked.
    unmoved: BTreeMap<ThreadNumber, Option<Blocked>>,
    budget: Budget,
}

impl Scheduler<'_> {
    fn thread(&self, index: usize) -> &Thread {
        &self.tracer.threads[index].0
    }

    fn index_of(&self, number: ThreadNumber) -> usize {
        self.waiting.iter().position(|it| it.number == number).expect("it has not moved")
    }

    /// Numbers the threads that have started at `position`. Free outputs are taken at once.
    fn admit(&mut self, position: usize) {
        let (rules, threads) = (self.tracer.rules, &mut self.tracer.threads);
        threads.retain(|(thread, _)| rules.free_output(thread).is_none());
        let numbers = self.numbered..self.numbered + threads.len() - self.waiting.len();
        self.numbered = numbers.end;
        let since = self.done;
        self.waiting.splice(position..position, numbers.map(|number| Waiting { number, since }));
    }

    /// Has a thread take a choice.
    fn perform(&mut self, number: ThreadNumber, choice: Choice) -> Result<(), Limit> {
        self.budget.spend(self.waiting.len())?;
        let index = self.index_of(number);
        let stays = self.tracer.rules.stays(self.thread(index));
        self.tracer.perform(index, choice)?;
        self.unmoved.remove(&number);
        if stays {
            self.waiting[index].since = self.done;
        } else {
            self.waiting.remove(index);
        }
        self.admit(index + usize::from(stays));
        Ok(())
    }

    fn arrival(&self, output: usize) -> Option<Choice> {
        let Kind::Output(name) = self.tracer.rules.compiled[self.thread(output).code].kind else {
            return None;
        };
        Some(Choice::Emit(name))
    }

    /// Whether a thread is an output that the explorer took to have arrived.
    fn is_early(&self, index: usize) -> bool {
        let is_tested = |name| self.tracer.rules.compiled.is_tested(name);
        !self.delays && matches!(self.arrival(index), Some(Choice::Emit(name)) if !is_tested(name))
    }

    /// Has the thread at `index` take a turn, and returns that as a step unless it is not shown.
    fn turn(
        &mut self,
        index: usize,
        choice: Choice,
        senders: Vec<ThreadNumber>,
    ) -> Result<Option<TraceStep>, Limit> {
        let (rules, (thread, provenance)) = (self.tracer.rules, self.tracer.threads[index].clone());
        let number = self.waiting[index].number;
        self.done += 1;
        for &sender in &senders {
            self.perform(sender, self.arrival(self.index_of(sender)).expect("it is an output"))?;
        }
        let Tracer { taken, arrived, pending, .. } = &mut self.tracer;
        [taken, arrived, pending].into_iter().for_each(Vec::clear);
        self.perform(number, choice)?;
        let step = rules.hints(&thread, choice).pop().unwrap_or(ReplayHint::Deliver(thread.code));
        self.round.turns.push(TurnHint { thread: number, step, senders });
        let name = self.tracer.names.name(provenance, thread.code);
        let step = self.tracer.step(name, rules.label(&thread, choice));
        let is_shown = self.tracer.is_shown() || !step.pending.is_empty();
        Ok(is_shown.then_some(TraceStep { hints_done: self.done, ..step }))
    }

    /// Has each output that `is_due` arrive.
    fn arrivals(&mut self, is_due: impl Fn(&Self, usize) -> bool) -> Result<Vec<TraceStep>, Limit> {
        let mut steps = Vec::new();
        let due = (0..self.waiting.len()).filter(|&index| is_due(self, index));
        let due = due.filter_map(|index| Some((self.waiting[index].number, self.arrival(index)?)));
        for (number, choice) in due.collect_vec() {
            steps.extend(self.turn(self.index_of(number), choice, Vec::new())?);
        }
        Ok(steps)
    }

    /// The same, each in a step of its own.
    fn deliver(&mut self, is_due: impl Fn(&Self, usize) -> bool) -> Result<(), Limit> {
        let steps = self.arrivals(is_due)?;
        self.steps.extend(steps);
        Ok(())
    }

    /// Whether the thread at `index` is on `point`. No two places of a net that is explored differ
    /// only in their channels.
    fn is_on(&self, index: usize, point: Point) -> bool {
        let (thread, wanted) = (self.thread(index), &self.turns.points[point as usize]);
        let is_same = |(own, wanted): (&Option<u32>, &Option<u32>)| match &self.channels {
            Some(channels) => *own == wanted.map(|channel| channels[channel as usize]),
            None => own.is_some() == wanted.is_some(),
        };
        thread.code == wanted.code && thread.bindings.iter().zip(&wanted.bindings).all(is_same)
    }

    /// The threads on `point`, those that have waited longest first.
    fn queue(&self, point: Point) -> Vec<usize> {
        let there = (0..self.waiting.len()).filter(|&index| self.is_on(index, point));
        there.sorted_by_key(|&index| self.waiting[index].since).collect()
    }

    /// Takes one of the explorer's turns, with all that follows it at once. Returns the numbers of
    /// all the threads on the points that it leaves, or None if one of those is empty.
    fn take(&mut self, turn: u32) -> Result<Option<Vec<ThreadNumber>>, Limit> {
        let turn = &self.turns[turn];
        let queues = turn.movers.iter().map(|&point| self.queue(point)).collect_vec();
        let mut movers = Vec::new();
        for queue in &queues {
            let Some(&next) = queue.iter().find(|it| !movers.contains(*it)) else {
                return Ok(None);
            };
            movers.push(next);
        }
        let number = |&index: &usize| self.waiting[index].number;
        let (queued, senders) = (
            queues.iter().flatten().map(number).collect(),
            movers[1..].iter().map(number).collect(),
        );
        let first_new = self.tracer.counts.len() as u32;
        let bindings = self.thread(movers[0]).bindings.clone();
        let mut step = self.turn(movers[0], turn.choice, senders)?;
        if let Some(code) = turn.triggered {
            let is_triggered = |&index: &usize| {
                let input = self.thread(index);
                input.code == code
                    && input
                        .hidden_reads(&self.tracer.rules.compiled[code].moves[0])
                        .all(|(channel, _)| bindings.contains(&Some(channel as u32)))
            };
            let Some(input) = (0..self.waiting.len()).find(is_triggered) else { return Ok(None) };
            let started = self.turn(input, Choice::Fire(0), Vec::new())?;
            for (step, started) in step.iter_mut().zip(started) {
                step.pending = step.pending.sum(&started.pending);
            }
        }
        if let Some(old) = &mut self.channels {
            let known = old.len() as u32;
            let serial =
                |&it: &u32| old.get(it as usize).copied().unwrap_or_else(|| first_new + it - known);
            *old = turn.channels.iter().map(serial).collect();
        }
        let arrivals = self.arrivals(Self::is_early)?;
        self.steps.extend(step.map(|mut step| {
            for TraceStep { writes, .. } in &arrivals {
                (step.pending, step.writes) = (step.pending.minus(writes), step.writes.sum(writes));
            }
            TraceStep { hints_done: self.done, ..step }
        }));
        Ok(Some(queued))
    }

    fn can_move(&self, index: usize) -> bool {
        let (Tracer { rules, counts, threads, .. }, thread) = (&self.tracer, self.thread(index));
        let code = &rules.compiled[thread.code];
        let is_offered =
            |channel| threads.iter().any(|(it, _)| rules.sends_on(it) == Some(channel));
        let is_enabled = |step: &Firing| {
            thread.hidden_reads(step).all(|(channel, count)| {
                counts[channel] >= count || code.kind != Kind::Transaction && is_offered(channel)
            })
        };
        match rules.decided(thread, counts) {
            Some(decided) => !matches!(decided, Decided::Blocked),
            None => self.tracer.is_output(thread) || code.moves.iter().any(is_enabled),
        }
    }

    /// Notes the threads that are blocked for the first time in this round, and have not moved.
    fn note_blocked(&mut self) {
        for (index, &Waiting { number, .. }) in self.waiting.iter().enumerate() {
            if matches!(self.unmoved.get(&number), Some(None)) && !self.can_move(index) {
                let remaining = self.tracer.as_remaining(&self.tracer.threads[index]);
                self.unmoved.insert(number, Some(remaining.map(|it| (it, self.steps.len()))));
                self.round.blocked.push((self.round.turns.len(), number));
            }
        }
    }

    /// The code of each thread, by its name.
    fn positions(&self) -> FxHashMap<String, Proc> {
        let Tracer { threads, names, .. } = &self.tracer;
        let threads = threads.iter().filter(|(thread, _)| !self.tracer.is_output(thread));
        threads
            .map(|(thread, provenance)| (names.name(*provenance, thread.code), thread.code))
            .collect()
    }

    /// Repeats `cycle` until that is fair to each thread. None if it never is.
    fn round(&mut self, cycle: &[u32]) -> Result<Option<Round>, Limit> {
        self.unmoved = self.waiting.iter().map(|waiting| (waiting.number, None)).collect();
        self.note_blocked();
        let (first, passes) = (self.positions(), 2 * self.waiting.len());
        for pass in 1..=passes {
            // The explorer has dropped the outputs whose point it never leaves.
            let mut dropped: Vec<ThreadNumber> = self.waiting.iter().map(|it| it.number).collect();
            for &turn in cycle {
                let Some(queued) = self.take(turn)? else { return Ok(None) };
                let queued = FxHashSet::from_iter(queued);
                dropped.retain(|number| !queued.contains(number));
                self.note_blocked();
            }
            self.deliver(|this, index| dropped.contains(&this.waiting[index].number))?;
            let is_back =
                |(name, code): (String, Proc)| first.get(&name).is_none_or(|it| *it == code);
            if self.unmoved.values().all(Option::is_some)
                && (pass == passes || self.positions().into_iter().all(is_back))
            {
                return Ok(Some(std::mem::take(&mut self.round)));
            }
        }
        Ok(None)
    }
}
