//! Starting threads, and tidying a soup without changing it up to weak bisimilarity.

use super::Reduced;
use super::code::{Firing, Kind};
use super::soup::{Binding, Soup, Thread};
use crate::process::semantics::interface::World;
use crate::process::semantics::numbering::admit_parts;
use crate::term::{Form, Limit, Name, Proc};

/// Starting a process may pass through this many operators for each part that a state may have.
const OPERATORS_PER_PART: usize = 50;

impl Reduced<'_> {
    /// Adds `processes`, with their names bound as `scope` says. Later entries hide earlier ones.
    pub(super) fn spawn(
        &self,
        soup: &mut Soup,
        processes: impl Iterator<Item = Proc>,
        mut scope: Vec<(Name, Binding)>,
    ) -> Result<(), Limit> {
        let mut pending: Vec<(Proc, usize)> =
            processes.map(|process| (process, scope.len())).collect();
        let mut visited = 0;
        while let Some((process, depth)) = pending.pop() {
            visited += 1;
            admit_parts(visited / OPERATORS_PER_PART)?;
            scope.truncate(depth);
            let lookup = |name: &Name| {
                scope.iter().rfind(|(bound, _)| bound == name).and_then(|&(_, binding)| binding)
            };
            match &self.program[process] {
                Form::Nil => {}
                Form::Call(name) => pending.push((self.program.processes[name], depth)),
                Form::Parallel(parts) => pending.extend(parts.iter().map(|&part| (part, depth))),
                Form::Hiding(body, hidden) => {
                    for &(name, count) in hidden {
                        scope.push((name, Some(soup.counts.len() as u32)));
                        soup.counts.push(count.into());
                    }
                    pending.push((*body, scope.len()));
                }
                // When no transaction can tell that an output is late, it may as well be early.
                Form::Output(name)
                    if !self.compiled.is_tested(*name)
                        && (lookup(name).is_some() || self.world == World::Closed) =>
                {
                    match lookup(name) {
                        Some(channel) => soup.counts[channel as usize] += 1,
                        None => soup.store.put(*name),
                    }
                }
                _ => soup.threads.push(Thread {
                    code: process,
                    chosen: None,
                    bindings: self.compiled[process].scope.iter().map(lookup).collect(),
                    copies: 1,
                }),
            }
        }
        Ok(())
    }

    /// Has one copy of the thread at `index` take `step`, whose reads must be there.
    pub(super) fn fire(&self, soup: &mut Soup, index: usize, step: &Firing) -> Result<(), Limit> {
        let thread = &mut soup.threads[index];
        let code = &self.compiled[thread.code];
        thread.copies -= u64::from(code.kind != Kind::Replicated);
        for &(slot, count) in &step.reads {
            match thread.channel(slot) {
                Some(channel) => soup.counts[channel] -= count,
                None if self.world == World::Closed => {
                    soup.store.set(slot.name, soup.store.count(slot.name) - count)
                }
                None => {}
            }
        }
        let scope = code.scope.iter().copied().zip(thread.bindings.iter().copied()).collect();
        self.spawn(
            soup,
            step.writes.iter().map(|&name| self.program.output(name)).chain([step.then]),
            scope,
        )
    }

    /// Removes what is dead, takes inert steps, and puts the soup in canonical form. Returns the work done.
    pub(super) fn settle(&self, soup: &mut Soup) -> Result<usize, Limit> {
        // Each code fires once at most, so that a silent loop stays a loop.
        let (mut fired, mut work) = (Vec::new(), 0);
        loop {
            work += self.remove_dead(soup);
            let readers = self.remove_unread(soup);
            let is_inert = |thread: &Thread| {
                // Its one move reads only what is there, and what no other thread can read.
                let [step] = &self.compiled[thread.code].moves[..] else { return false };
                let is_its_own = |&(slot, count): &(_, u64)| {
                    thread.channel(slot).is_some_and(|channel| {
                        readers[channel] == 1 && soup.counts[channel] >= count
                    })
                };
                step.reads.iter().all(is_its_own) && !fired.contains(&thread.code)
            };
            let Some(index) = soup.threads.iter().position(is_inert) else { break };
            let code = soup.threads[index].code;
            fired.push(code);
            self.fire(soup, index, &self.compiled[code].moves[0])?;
            admit_parts(soup.threads.len() / OPERATORS_PER_PART)?;
        }
        soup.canonicalise();
        Ok(work + soup.counts.len())
    }

    /// Drops the threads that wait on hidden channels which nothing alive can write. Returns the work done.
    fn remove_dead(&self, soup: &mut Soup) -> usize {
        let mut may_hold: Vec<bool> = soup.counts.iter().map(|&count| count > 0).collect();
        let mut is_alive = vec![false; soup.threads.len()];
        let (mut changed, mut passes) = (true, 0);
        while std::mem::take(&mut changed) {
            passes += 1;
            for (thread, is_alive) in soup
                .threads
                .iter()
                .zip(&mut is_alive)
                .filter(|(thread, is_alive)| thread.copies > 0 && !**is_alive)
            {
                let code = &self.compiled[thread.code];
                let may_fire = |step: &Firing| {
                    step.reads.iter().all(|&(slot, _)| {
                        thread.channel(slot).is_none_or(|channel| may_hold[channel])
                    })
                };
                *is_alive = matches!(code.kind, Kind::Output(_)) || code.moves.iter().any(may_fire);
                for channel in code
                    .may_write
                    .iter()
                    .filter(|_| *is_alive)
                    .filter_map(|&place| thread.at(place))
                {
                    changed |= !std::mem::replace(&mut may_hold[channel], true);
                }
            }
        }
        let mut is_alive = is_alive.into_iter();
        soup.threads.retain(|_| is_alive.next() == Some(true));
        (1 + passes / 4) * soup.threads.len()
    }

    /// Drops the messages on hidden channels that nothing can read. Returns each channel's readers.
    fn remove_unread(&self, soup: &mut Soup) -> Vec<u64> {
        let mut readers = vec![0; soup.counts.len()];
        for thread in &soup.threads {
            self.compiled[thread.code]
                .may_read
                .iter()
                .filter_map(|&place| thread.at(place))
                .for_each(|channel| readers[channel] += thread.copies);
        }
        soup.counts
            .iter_mut()
            .zip(&readers)
            .filter(|(_, readers)| **readers == 0)
            .for_each(|(count, _)| *count = 0);
        let is_unread = |thread: &Thread| matches!((self.compiled[thread.code].kind, &thread.bindings[..]), (Kind::Output(_), &[Some(channel)]) if readers[channel as usize] == 0);
        soup.threads.retain(|thread| !is_unread(thread));
        readers
    }
}
