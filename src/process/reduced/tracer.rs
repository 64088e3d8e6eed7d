//! From the choices of an explorer to a trace. The run is taken again with nothing dropped and
//! nothing merged, so that every thread can be named.

mod lasso;

use itertools::Itertools;

pub use self::lasso::{TracedLasso, trace_lasso};
use super::code::{Decided, Firing, Kind};
use super::moves::{ReducedRules, Sink};
use super::state::{Choice, Event, Referent, Thread};
use super::thread_names::{Provenance, ThreadNames};
use crate::process::common::{ByName, Explorer, Label, Origins, World};
use crate::process::rules::Term;
use crate::process::trace::{Remaining, ReplayHint, Trace, TraceStep};
use crate::term::{Bag, Limit, Limits, Name, Operator, Proc, Program, Watcher};

/// A state in an open world, with the names of its threads and the hints that lead to it.
pub struct Tracer<'a> {
    rules: &'a ReducedRules<'a>,
    names: ThreadNames<'a>,
    /// In the order of the source.
    threads: Vec<(Thread, Provenance)>,
    /// For each hidden channel, in the order of their making.
    counts: Vec<u64>,
    /// The threads that this step starts, and the messages that it takes and that arrive with it.
    started: Vec<(Thread, Provenance)>,
    taken: Vec<Name>,
    arrived: Vec<Name>,
    /// The outputs that have started in this step.
    pending: Vec<Name>,
    hints: Vec<ReplayHint>,
    /// How many of them came before the first event.
    initial_hints: usize,
}

impl Sink for Tracer<'_> {
    type Context = Provenance;

    fn enter(&mut self, provenance: Provenance, process: Proc) -> Provenance {
        self.names.enter(provenance, process)
    }

    fn hide(&mut self, count: u64) -> u32 {
        self.counts.push(count);
        self.counts.len() as u32 - 1
    }

    fn add(&mut self, thread: Thread, mut provenance: Provenance) {
        match self.rules.compiled[thread.code].kind {
            Kind::Output(name) => self.pending.push(name),
            _ => provenance = self.names.admit(provenance, thread.code),
        }
        self.started.push((thread, provenance));
    }

    fn resume(&mut self, thread: Thread, provenance: Provenance) {
        self.started.push((thread, provenance));
    }

    fn read(&mut self, name: Name, channel: Option<usize>, count: u64) {
        self.taken.extend(std::iter::repeat_n(name, count as usize));
        channel.into_iter().for_each(|channel| self.counts[channel] -= count);
    }

    fn change(&mut self, channel: usize, by: i64) {
        self.counts[channel] = self.counts[channel].strict_add_signed(by);
    }

    fn land(&mut self, name: Name, channel: Referent) {
        self.counts[channel.expect("only hidden names have counts") as usize] += 1;
        self.arrived.push(name);
    }

    fn deliver(&mut self, name: Name, output: &Thread) {
        self.land(name, output.bindings[0]);
        self.hints.push(ReplayHint::Deliver(output.code));
    }
}

impl<'a> Tracer<'a> {
    fn new(rules: &'a ReducedRules, origins: &'a Origins) -> Tracer<'a> {
        let names = ThreadNames::new(ByName::new(rules.program), origins);
        let (threads, counts, started, taken, arrived, pending, hints) = Default::default();
        Tracer {
            rules,
            names,
            threads,
            counts,
            started,
            taken,
            arrived,
            pending,
            hints,
            initial_hints: 0,
        }
    }

    /// `root`, before any event.
    fn open(
        rules: &'a ReducedRules,
        origins: &'a Origins,
        root: Proc,
    ) -> Result<Tracer<'a>, Limit> {
        let mut tracer = Tracer::new(rules, origins);
        rules.spawn([root], Vec::new(), &mut tracer, Provenance::NEW)?;
        tracer.insert_started(0);
        tracer.initial_hints = tracer.hints.len();
        Ok(tracer)
    }

    fn close(self, steps: Vec<TraceStep>) -> Trace {
        Trace {
            steps,
            remaining: self.remaining(),
            hints: self.hints,
            initial_hints: self.initial_hints,
        }
    }

    /// The trace of `events` from `root`.
    pub fn trace(
        rules: &ReducedRules,
        origins: &Origins,
        root: Proc,
        events: &[Event],
    ) -> Result<Trace, Limit> {
        let (mut tracer, mut steps) = (Tracer::open(rules, origins, root)?, Vec::new());
        tracer.drain(&mut steps)?;
        for event in events {
            steps.extend(tracer.take(event)?);
            tracer.drain(&mut steps)?;
        }
        Ok(tracer.close(steps))
    }

    /// A state of the literal explorer.
    pub fn of_tree(rules: &'a ReducedRules, origins: &'a Origins, term: &Term) -> Tracer<'a> {
        let mut tracer = Tracer::new(rules, origins);
        tracer.add_tree(term, &mut Vec::new());
        tracer
    }

    fn add_tree(&mut self, term: &Term, scope: &mut Vec<(Name, Referent)>) {
        match term {
            &Term::Thread(code) | &Term::Running(code, ..) => {
                self.threads
                    .push((Thread::new(code, &self.rules.compiled, scope), Provenance::NEW));
            }
            Term::Parallel(parts) => parts.iter().for_each(|part| self.add_tree(part, scope)),
            Term::Hiding(body, hidden) => {
                let depth = scope.len();
                scope.extend(hidden.iter().map(|&(name, count)| (name, Some(self.hide(count)))));
                self.add_tree(body, scope);
                scope.truncate(depth);
            }
        }
    }

    fn is_output(&self, thread: &Thread) -> bool {
        matches!(self.rules.compiled[thread.code].kind, Kind::Output(_))
    }

    fn insert_started(&mut self, position: usize) {
        self.names.number_new_threads();
        self.threads.splice(position..position, self.started.drain(..).rev());
    }

    /// Emits the free outputs, if the rules leave none pending.
    fn drain(&mut self, steps: &mut Vec<TraceStep>) -> Result<(), Limit> {
        let emission = |(thread, _): &(Thread, _)| {
            let choice = Choice::Emit(self.rules.free_output(thread)?);
            Some(Event::new(thread.clone(), choice))
        };
        for event in
            self.threads.iter().filter(|_| self.rules.drains).filter_map(emission).collect_vec()
        {
            steps.extend(self.take(&event)?);
        }
        Ok(())
    }

    /// Takes an event. It is left out of the trace if it only concerns the names of an encoding.
    fn take(
        &mut self,
        Event { thread, choice, received }: &Event,
    ) -> Result<Option<TraceStep>, Limit> {
        Watcher::poll()?;
        for &name in received.iter() {
            let is_offer = |(offer, _): &(Thread, _)| self.rules.free_output(offer) == Some(name);
            let offer = self.threads.iter().position(is_offer);
            self.threads.remove(offer.expect("what is received was pending"));
        }
        let index = self.threads.iter().position(|(known, _)| known == thread);
        let index = index.expect("a tracer has every thread that its state has");
        let provenance = self.threads[index].1;
        [&mut self.taken, &mut self.arrived, &mut self.pending].into_iter().for_each(Vec::clear);
        self.hints.extend(self.rules.hints(thread, *choice));
        self.perform(index, *choice)?;
        let label = match self.rules.label(thread, *choice) {
            Label::Input(reads) => Label::Input(reads.minus(received)),
            output => output,
        };
        let rule = match choice {
            Choice::Pick(Some(_)) => Some("atSt"),
            Choice::Pick(None) => Some("atFail"),
            Choice::Emit(_) | Choice::Fire(_) => None,
        };
        let step =
            || TraceStep { rule, ..self.step(self.names.name(provenance, thread.code), label) };
        Ok(self.is_shown().then(step))
    }

    /// Whether the last event concerns more than the names of an encoding.
    fn is_shown(&self) -> bool {
        let moved = || self.taken.iter().chain(&self.arrived);
        moved().next().is_none() || moved().any(|&name| !self.names.is_invented(name))
    }

    /// The last event, as a step of `thread`.
    fn step(&self, thread: String, label: Label) -> TraceStep {
        let own = |names: &[Name]| {
            names.iter().copied().filter(|&name| !self.names.is_invented(name)).collect()
        };
        TraceStep {
            thread,
            label,
            rule: None,
            reads: own(&self.taken),
            writes: own(&self.arrived),
            pending: own(&self.pending),
            hints_done: self.hints.len(),
        }
    }

    /// Has the thread at `index` take a choice. What it starts goes where it stood.
    fn perform(&mut self, index: usize, choice: Choice) -> Result<(), Limit> {
        let (rules, (thread, mut provenance)) = (self.rules, self.threads[index].clone());
        let stays = rules.stays(&thread);
        if !stays {
            self.threads.remove(index);
        }
        if let Choice::Fire(position) = choice {
            if !stays {
                self.names.release(provenance);
            } else if !self.is_encoded(rules.compiled[thread.code].moves[position].then) {
                // A server starts a new thread, but a join definition only starts itself again.
                provenance = Provenance::NEW;
            }
        }
        rules.perform(&thread, choice, self, provenance)?;
        self.insert_started(index + usize::from(stays));
        Ok(())
    }

    /// Whether `code` is the transaction in the encoding of a choice or a join.
    fn is_encoded(&self, code: Proc) -> bool {
        let mut writes = self.rules.compiled[code].moves.iter().flat_map(|step| step.writes.iter());
        writes.any(|&name| self.names.is_invented(name))
    }

    /// The threads of the source that are left. Messages on their way are none.
    pub fn remaining(&self) -> Vec<Remaining> {
        self.threads.iter().filter_map(|thread| self.as_remaining(thread)).collect()
    }

    fn as_remaining(&self, (thread, provenance): &(Thread, Provenance)) -> Option<Remaining> {
        let moves = &self.rules.compiled[thread.code].moves;
        let mut reads = moves.iter().flat_map(|step| &step.reads);
        if self.is_output(thread) || reads.any(|(slot, _)| self.names.is_invented(slot.name)) {
            return None;
        }
        let lacks = match self.rules.decided(thread, &self.counts) {
            Some(Decided::Blocked) => Vec::new(),
            _ => moves.iter().map(|step| self.lacks(thread, step)).unique().collect_vec(),
        };
        let transaction = match &self.rules.program[thread.code] {
            Operator::Stm(atomic) => Some(atomic.transaction.clone()),
            _ => None,
        };
        let encoding = provenance.encoding.filter(|_| self.is_encoded(thread.code));
        Some(Remaining {
            thread: self.names.name(*provenance, thread.code),
            process: self.names.text(encoding.unwrap_or(thread.code)),
            lacks: lacks.iter().all(|bag| !bag.is_empty()).then_some(lacks),
            transaction,
        })
    }

    /// The messages that `step` needs beyond those that are there.
    fn lacks(&self, thread: &Thread, step: &Firing) -> Bag {
        let mut lacking = Vec::new();
        for &(slot, count) in &step.reads {
            let Some(channel) = thread.channel(slot) else { continue };
            let missing = count.saturating_sub(self.counts[channel]);
            lacking.extend(std::iter::repeat_n(slot.name, missing as usize));
        }
        lacking.into_iter().collect()
    }
}

impl ReducedRules<'_> {
    /// The steps of the plain rules that a choice stands for. Outputs get theirs as they arrive.
    fn hints(&self, thread: &Thread, choice: Choice) -> Vec<ReplayHint> {
        let (code, compiled) = (thread.code, &self.compiled[thread.code]);
        let reads = |branch: usize| -> Bag {
            let reads = compiled.moves[branch].reads.iter();
            reads.flat_map(|&(slot, count)| vec![slot.name; count as usize]).collect()
        };
        match choice {
            Choice::Emit(_) => Vec::new(),
            Choice::Pick(None) => vec![ReplayHint::Fail(code)],
            Choice::Pick(Some(branch)) => vec![ReplayHint::Start(code, reads(branch as usize))],
            Choice::Fire(position) if let Some(changes) = &compiled.moves[position].changes => {
                vec![ReplayHint::Change(
                    code,
                    changes.iter().map(|&(slot, by)| (slot.name, by)).collect(),
                )]
            }
            Choice::Fire(position) if compiled.kind != Kind::Transaction => {
                vec![ReplayHint::Take(code, self.program.summands(code)[position])]
            }
            Choice::Fire(branch) if self.program.is_serial || thread.chosen.is_some() => {
                vec![ReplayHint::Commit(code, reads(branch))]
            }
            Choice::Fire(branch) => {
                vec![
                    ReplayHint::Start(code, reads(branch)),
                    ReplayHint::Commit(code, reads(branch)),
                ]
            }
        }
    }
}

/// The trace in which, for each of `moves` in turn, some thread with that code takes the move at
/// that position, and every message arrives at once. None if some move lacks its reads. Priorities
/// are left to the replay, and a transaction over variables takes the move that its table gives.
pub fn trace_of_moves(
    program: &Program,
    root: Proc,
    moves: &[(Proc, usize)],
    origins: &Origins,
    limits: &Limits,
) -> Result<Option<Trace>, Limit> {
    let rules = ReducedRules::new(program, &[root], Explorer::Reduced, World::Open, limits)?;
    let (mut tracer, mut steps) = (Tracer::open(&rules, origins, root)?, Vec::new());
    deliver_all(&mut tracer, &rules, &mut steps)?;
    let is_arrival = |code: Proc| matches!(program[code], Operator::Output(_));
    for &(code, position) in moves.iter().filter(|(code, _)| !is_arrival(*code)) {
        let event = |thread: &Thread| {
            let position = match rules.decided(thread, &tracer.counts) {
                Some(Decided::Move(position)) => position,
                None if tracer.lacks(thread, &rules.compiled[code].moves[position]).is_empty() => {
                    position
                }
                _ => return None,
            };
            Some(Event::new(thread.clone(), Choice::Fire(position)))
        };
        let threads = tracer.threads.iter().map(|(thread, _)| thread);
        let Some(event) = threads.filter(|thread| thread.code == code).find_map(event) else {
            return Ok(None);
        };
        steps.extend(tracer.take(&event)?);
        deliver_all(&mut tracer, &rules, &mut steps)?;
    }
    Ok(Some(tracer.close(steps)))
}

fn deliver_all(
    tracer: &mut Tracer,
    rules: &ReducedRules,
    steps: &mut Vec<TraceStep>,
) -> Result<(), Limit> {
    let arrival = |(thread, _): &(Thread, _)| match rules.compiled[thread.code].kind {
        Kind::Output(name) => {
            thread.first_channel().map(|_| Event::new(thread.clone(), Choice::Emit(name)))
        }
        _ => None,
    };
    while let Some(event) = tracer.threads.iter().find_map(arrival) {
        steps.extend(tracer.take(&event)?);
    }
    Ok(())
}
