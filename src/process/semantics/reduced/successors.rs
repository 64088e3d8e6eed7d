//! All the steps of a soup.

use itertools::Itertools;

use super::moves::SoupRules;
use super::soup::{Choice, Soup};
use crate::process::semantics::interface::World;
use crate::process::semantics::label::Label;
use crate::term::{Bag, Limit, Name};

/// Takes each step that is found: its label, and the soup after it, which has not settled.
type Successor<'v> = &'v mut dyn FnMut(Label, Soup) -> Result<(), Limit>;

impl SoupRules<'_> {
    pub fn successors(&self, soup: &Soup, visit: Successor) -> Result<(), Limit> {
        for (index, thread) in soup.threads.iter().enumerate() {
            for choice in self.choices(soup, thread)? {
                let mut next = soup.clone();
                self.take(&mut next, index, choice)?;
                let label = match choice {
                    Choice::Fire(position) => {
                        let step = &self.compiled[thread.code].moves[position];
                        let reads = self.free_reads(thread, step);
                        self.communicate(soup, &next, &reads, visit)?;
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

    /// The repaired (com): a step from `soup` to `next` may take any part of its reads from the
    /// outputs that are pending in `soup`.
    fn communicate(
        &self,
        soup: &Soup,
        next: &Soup,
        reads: &Bag,
        visit: Successor,
    ) -> Result<(), Limit> {
        let offer = |(name, wanted): (Name, u32)| {
            let index =
                soup.threads.iter().position(|thread| self.free_output(thread) == Some(name))?;
            Some((name, index, soup.threads[index].copies.min(wanted.into())))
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
            if let Some(turn) = next.diary.as_mut().and_then(|diary| diary.turns.last_mut()) {
                turn.received = taken;
            }
            visit(label, next)?;
        }
        Ok(())
    }

    /// Settles the soup after a step with `label`. Returns the label to show, and the work done.
    pub fn finish(&self, label: Label, soup: &mut Soup) -> Result<(Label, u64), Limit> {
        let work = 1 + self.settle(soup)?;
        let mut outputs = soup.threads.iter().filter_map(|thread| self.free_output(thread));
        let Some(name) = self.drains.then(|| outputs.next()).flatten() else {
            return Ok((label, work));
        };
        soup.threads.retain(|thread| self.free_output(thread).is_none());
        Ok((Label::Output(name), work))
    }
}
