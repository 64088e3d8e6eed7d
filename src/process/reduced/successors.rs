//! All the steps of a reduced state, and the normal form that each result is put in. That form is
//! weakly bisimilar to it.

use itertools::Itertools;

use super::code::{Decided, Firing, Kind};
use super::moves::{Guard, OPERATORS_PER_PART, ReducedRules, Sink};
use super::state::{Choice, ReducedState, Referent, Thread};
use crate::process::common::{Label, World, admit_parts};
use crate::term::{Bag, Limit, Name, Proc, Watcher};

/// Takes each step that is found: its label, and the state after it, which is not yet normalised.
type Successor<'v> = &'v mut dyn FnMut(Label, ReducedState) -> Result<(), Limit>;

struct StateSink<'s>(&'s mut ReducedState, World);

impl Sink for StateSink<'_> {
    type Context = ();

    fn hide(&mut self, count: u64) -> u32 {
        self.0.add_channel(count)
    }

    fn add(&mut self, thread: Thread, (): ()) {
        self.0.threads.push(thread);
    }

    fn resume(&mut self, thread: Thread, (): ()) {
        self.0.threads.push(thread);
    }

    fn read(&mut self, name: Name, channel: Option<usize>, count: u64) {
        let StateSink(state, world) = self;
        match (channel, world) {
            (Some(channel), _) => state.counts[channel] -= count,
            (None, World::Closed) => state.store.set(name, state.store.count(name) - count),
            (None, World::Open) => {}
        }
    }

    fn change(&mut self, channel: usize, by: i64) {
        self.0.counts[channel] = self.0.counts[channel].strict_add_signed(by);
    }

    fn land(&mut self, name: Name, channel: Referent) {
        match channel {
            Some(channel) => self.0.counts[channel as usize] += 1,
            None => self.0.store.put(name),
        }
    }
}

impl ReducedRules<'_> {
    /// Adds `processes`, all of whose names are free.
    pub fn add(
        &self,
        state: &mut ReducedState,
        processes: impl Iterator<Item = Proc>,
    ) -> Result<(), Limit> {
        self.spawn(processes, Vec::new(), &mut StateSink(state, self.world), ())
    }

    pub fn successors(&self, state: &ReducedState, visit: Successor) -> Result<(), Limit> {
        for (index, thread) in state.threads.iter().enumerate() {
            if let Some(decided) = self.decided(thread, &state.counts) {
                self.successor_by_table(state, index, decided, visit)?;
                continue;
            }
            let is_enabled = |step: &Firing| self.has_reads(state, thread, step);
            self.each_choice(thread, is_enabled, |choice, Guard { mut unless, .. }| {
                if Iterator::any(&mut unless, is_enabled) {
                    return Ok(());
                }
                let (label, mut next) = (self.label(thread, choice), state.clone());
                self.take(&mut next, index, choice)?;
                if let Label::Input(reads) = &label
                    && !reads.is_empty()
                {
                    self.communicate(state, &next, reads, visit)?;
                }
                visit(label, next)
            })?;
        }
        Ok(())
    }

    fn successor_by_table(
        &self,
        state: &ReducedState,
        index: usize,
        decided: Decided,
        visit: Successor,
    ) -> Result<(), Limit> {
        match decided {
            Decided::Blocked => Ok(()),
            Decided::RangeError => Err(Limit::RANGE_ERROR),
            Decided::Move(position) => {
                let mut next = state.clone();
                self.take(&mut next, index, Choice::Fire(position))?;
                visit(Label::tau(), next)
            }
        }
    }

    /// Whether `state` holds what `step` reads. An open world holds any number of each free name.
    pub(super) fn has_reads(&self, state: &ReducedState, thread: &Thread, step: &Firing) -> bool {
        step.reads.iter().all(|&(slot, count)| match thread.channel(slot) {
            Some(channel) => state.counts[channel] >= count,
            None => self.world == World::Open || state.store.count(slot.name) >= count,
        })
    }

    /// Has one copy of the thread at `index` take a choice.
    pub(super) fn take(
        &self,
        state: &mut ReducedState,
        index: usize,
        choice: Choice,
    ) -> Result<(), Limit> {
        let thread = state.threads[index].clone();
        state.record(&thread, choice);
        state.threads[index].copies -= u64::from(!self.stays(&thread));
        self.perform(&thread, choice, &mut StateSink(state, self.world), ())
    }

    /// The repaired (com): a step from `state` to `next` may take any part of its reads from the
    /// outputs that are pending in `state`.
    fn communicate(
        &self,
        state: &ReducedState,
        next: &ReducedState,
        reads: &Bag,
        visit: Successor,
    ) -> Result<(), Limit> {
        let offer = |(name, wanted): (Name, u32)| {
            let index =
                state.threads.iter().position(|thread| self.free_output(thread) == Some(name))?;
            Some((name, index, state.threads[index].copies.min(wanted.into())))
        };
        let offers = reads.counts().filter_map(offer).collect_vec();
        let shares = offers.iter().map(|&(_, _, most)| 0..=most).multi_cartesian_product();
        for amounts in shares.skip(1) {
            let (mut next, mut taken) = (next.clone(), Vec::new());
            for (&(name, index, _), amount) in offers.iter().zip(amounts) {
                next.threads[index].copies -= amount;
                taken.extend(std::iter::repeat_n(name, amount as usize));
            }
            let taken: Bag = taken.into_iter().collect();
            let label = Label::Input(reads.minus(&taken));
            if let Some(event) = next.history.as_mut().and_then(|history| history.events.last_mut())
            {
                event.received = taken;
            }
            visit(label, next)?;
        }
        Ok(())
    }

    /// Normalises the state after a step with `label`. Returns the label to show, and the work done.
    pub fn finish(&self, label: Label, state: &mut ReducedState) -> Result<(Label, u64), Limit> {
        let work = 1 + self.normalise(state)?;
        let mut outputs = state.threads.iter().filter_map(|thread| self.free_output(thread));
        let Some(name) = self.drains.then(|| outputs.next()).flatten() else {
            return Ok((label, work));
        };
        state.threads.retain(|thread| self.free_output(thread).is_none());
        Ok((Label::Output(name), work))
    }

    /// Removes what is dead, takes inert steps, and puts the state in canonical form. Returns the
    /// work done.
    pub fn normalise(&self, state: &mut ReducedState) -> Result<u64, Limit> {
        // Each code fires once at most, so that a silent loop stays a loop.
        let (mut fired, mut work) = (Vec::new(), 0);
        loop {
            work += self.remove_dead(state)?;
            let readers = self.remove_unread(state);
            let is_inert = |thread: &Thread| {
                // Its one move reads only what is there, and what no other thread can read.
                let [step] = &self.compiled[thread.code].moves[..] else { return false };
                let is_its_own = |&(slot, count): &(_, u64)| {
                    thread.channel(slot).is_some_and(|channel| {
                        readers[channel] == 1 && state.counts[channel] >= count
                    })
                };
                step.reads.iter().all(is_its_own)
                    && self.may_be_inert(step)
                    && !fired.contains(&thread.code)
            };
            let Some(index) = state.threads.iter().position(is_inert) else { break };
            fired.push(state.threads[index].code);
            self.take(state, index, Choice::Fire(0))?;
            admit_parts(state.threads.len() / OPERATORS_PER_PART)?;
        }
        state.canonicalise();
        Ok(work + state.counts.len() as u64)
    }

    /// Drops the threads that wait on hidden channels which nothing alive can write. Returns the
    /// work done.
    fn remove_dead(&self, state: &mut ReducedState) -> Result<u64, Limit> {
        let mut may_hold: Vec<bool> = state.counts.iter().map(|&count| count > 0).collect();
        let mut is_alive = vec![false; state.threads.len()];
        let mut doubtful: Vec<usize> = state.threads.iter().positions(|it| it.copies > 0).collect();
        let (mut changed, mut work) = (true, 0);
        while std::mem::take(&mut changed) {
            Watcher::poll()?;
            work += doubtful.len() as u64;
            doubtful.retain(|&index| {
                let thread = &state.threads[index];
                let code = &self.compiled[thread.code];
                let may_arrive = |&(slot, _): &(_, u64)| {
                    thread.channel(slot).is_none_or(|channel| may_hold[channel])
                };
                let may_fire = |step: &Firing| step.reads.iter().all(may_arrive);
                is_alive[index] =
                    matches!(code.kind, Kind::Output(_)) || code.moves.iter().any(may_fire);
                if is_alive[index] {
                    for channel in code.may_write.iter().filter_map(|&place| thread.at(place)) {
                        changed |= !std::mem::replace(&mut may_hold[channel], true);
                    }
                }
                !is_alive[index]
            });
            // A chain of threads that enable each other may run either way.
            doubtful.reverse();
        }
        let mut is_alive = is_alive.into_iter();
        state.threads.retain(|_| is_alive.next() == Some(true));
        Ok(state.threads.len() as u64 + work / 4)
    }

    /// Drops the messages on hidden channels that nothing can read. Returns each channel's readers.
    fn remove_unread(&self, state: &mut ReducedState) -> Vec<u64> {
        let mut readers = vec![0; state.counts.len()];
        for thread in &state.threads {
            self.compiled[thread.code]
                .may_read
                .iter()
                .filter_map(|&place| thread.at(place))
                .for_each(|channel| readers[channel] += thread.copies);
        }
        state
            .counts
            .iter_mut()
            .zip(&readers)
            .filter(|(_, readers)| **readers == 0)
            .for_each(|(count, _)| *count = 0);
        let is_unread = |thread: &Thread| match thread.bindings[..] {
            [Some(channel)] if readers[channel as usize] == 0 => {
                matches!(self.compiled[thread.code].kind, Kind::Output(_))
            }
            _ => false,
        };
        state.threads.retain(|thread| !is_unread(thread));
        readers
    }
}
