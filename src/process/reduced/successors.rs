//! All the steps of a reduced state, and the normal form that each result is put in. That form is
//! weakly bisimilar to it.

use itertools::Itertools;

use super::code::{Firing, Kind};
use super::moves::{OPERATORS_PER_PART, ReducedRules};
use super::state::{Choice, ReducedState, Thread};
use crate::process::common::{Label, World, admit_parts};
use crate::term::{Bag, Limit, Name, Watcher};

/// Takes each step that is found: its label, and the state after it, which is not yet normalised.
type Successor<'v> = &'v mut dyn FnMut(Label, ReducedState) -> Result<(), Limit>;

impl ReducedRules<'_> {
    pub fn successors(&self, state: &ReducedState, visit: Successor) -> Result<(), Limit> {
        for (index, thread) in state.threads.iter().enumerate() {
            for choice in self.choices(state, thread)? {
                let mut next = state.clone();
                self.take(&mut next, index, choice)?;
                let label = match choice {
                    Choice::Fire(position) => {
                        let step = &self.compiled[thread.code].moves[position];
                        let reads = self.free_reads(thread, step);
                        self.communicate(state, &next, &reads, visit)?;
                        Label::Input(reads)
                    }
                    _ if self.world == World::Closed => Label::tau(),
                    _ => self.free_output(thread).map_or(Label::tau(), Label::Output),
                };
                visit(label, next)?;
            }
        }
        Ok(())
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
