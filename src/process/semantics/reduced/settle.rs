//! Tidying a soup without changing it up to weak bisimilarity.

use itertools::Itertools;

use super::code::{Firing, Kind};
use super::moves::SoupRules;
use super::soup::{Choice, Soup, Thread};
use super::spawn::OPERATORS_PER_PART;
use crate::process::semantics::numbering::admit_parts;
use crate::term::{Limit, Watcher};

impl SoupRules<'_> {
    /// Removes what is dead, takes inert steps, and puts the soup in canonical form. Returns the
    /// work done.
    pub fn settle(&self, soup: &mut Soup) -> Result<u64, Limit> {
        // Each code fires once at most, so that a silent loop stays a loop.
        let (mut fired, mut work) = (Vec::new(), 0);
        loop {
            work += self.remove_dead(soup)?;
            let readers = self.remove_unread(soup);
            let is_inert = |thread: &Thread| {
                // Its one move reads only what is there, and what no other thread can read.
                let [step] = &self.compiled[thread.code].moves[..] else { return false };
                let is_its_own = |&(slot, count): &(_, u64)| {
                    thread.channel(slot).is_some_and(|channel| {
                        readers[channel] == 1 && soup.counts[channel] >= count
                    })
                };
                step.reads.iter().all(is_its_own)
                    && self.may_be_inert(step)
                    && !fired.contains(&thread.code)
            };
            let Some(index) = soup.threads.iter().position(is_inert) else { break };
            fired.push(soup.threads[index].code);
            self.take(soup, index, Choice::Fire(0))?;
            admit_parts(soup.threads.len() / OPERATORS_PER_PART)?;
        }
        soup.canonicalise();
        Ok(work + soup.counts.len() as u64)
    }

    /// Drops the threads that wait on hidden channels which nothing alive can write. Returns the
    /// work done.
    fn remove_dead(&self, soup: &mut Soup) -> Result<u64, Limit> {
        let mut may_hold: Vec<bool> = soup.counts.iter().map(|&count| count > 0).collect();
        let mut is_alive = vec![false; soup.threads.len()];
        let mut doubtful: Vec<usize> = soup.threads.iter().positions(|it| it.copies > 0).collect();
        let (mut changed, mut work) = (true, 0);
        while std::mem::take(&mut changed) {
            Watcher::poll()?;
            work += doubtful.len() as u64;
            doubtful.retain(|&index| {
                let thread = &soup.threads[index];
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
            // A chain of threads that wake each other may run either way.
            doubtful.reverse();
        }
        let mut is_alive = is_alive.into_iter();
        soup.threads.retain(|_| is_alive.next() == Some(true));
        Ok(soup.threads.len() as u64 + work / 4)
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
        let is_unread = |thread: &Thread| match thread.bindings[..] {
            [Some(channel)] if readers[channel as usize] == 0 => {
                matches!(self.compiled[thread.code].kind, Kind::Output(_))
            }
            _ => false,
        };
        soup.threads.retain(|thread| !is_unread(thread));
        readers
    }
}
