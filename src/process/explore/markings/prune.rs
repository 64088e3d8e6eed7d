//! Dropping the threads that wait for what nobody can send, and the messages that nobody can read.

use itertools::Itertools;

use super::layout::{Bits, Packing, Sparse, avoids, marked, ones};
use crate::process::reduced::{Net, Place};
use crate::term::{Limit, Watcher};

/// A control point's uses of channels, as sets of top bits. A channel has none.
#[derive(Default)]
struct PackedUses {
    ways: Box<[Sparse]>,
    /// Whether one of those is empty.
    never_waits: bool,
    may_read: Sparse,
    may_write: Sparse,
    is_message: bool,
    /// All of its own bits.
    field: Sparse,
    /// For a channel: the positions of the control points with a way that reads it.
    waiting: Vec<usize>,
}

pub struct Pruner {
    tops: Vec<u64>,
    /// For each word, the top bits of the control points.
    controls: Vec<u64>,
    /// By the position of the place's top bit.
    uses: Vec<PackedUses>,
}

/// Vectors that are reused from one call to the next.
#[derive(Default)]
pub struct PruneBuffers {
    may_hold: Vec<u64>,
    /// The part of that whose waiting threads have been looked at.
    announced: Vec<u64>,
    is_read: Vec<u64>,
    /// The threads that are not yet known to be alive.
    doubtful: Vec<u64>,
    dropped: Vec<usize>,
    messages: Vec<usize>,
}

#[inline]
fn include(words: &mut [u64], set: &[Bits]) {
    set.iter().for_each(|part| words[part.word] |= part.bits);
}

impl Pruner {
    pub fn new(net: &Net, layout: &Packing) -> Result<Pruner, Limit> {
        let mut uses: Vec<PackedUses> =
            (0..64 * layout.words()).map(|_| PackedUses::default()).collect();
        let mut controls = vec![0; layout.words()];
        for (id, place) in net.places.iter().enumerate() {
            Watcher::poll()?;
            let own = &mut uses[layout.position(id)];
            own.field = layout.masks(&[id]);
            if let Place::Control(_, uses) = place {
                include(&mut controls, &layout.flags(&[id]));
                own.ways = uses.ways.iter().map(|way| layout.flags(way)).collect();
                own.never_waits = uses.never_waits();
                own.may_read = layout.flags(&uses.may_read);
                own.may_write = layout.flags(&uses.may_write);
                own.is_message = uses.is_message;
            }
        }
        for (id, place) in net.places.iter().enumerate() {
            let Place::Control(_, own) = place else { continue };
            for &channel in own.ways.iter().flatten().unique() {
                uses[layout.position(channel)].waiting.push(layout.position(id));
            }
        }
        Ok(Pruner { tops: layout.tops.clone(), controls, uses })
    }

    /// Calls `visit` with the position of each control point that has a thread.
    #[inline]
    pub fn each_thread(&self, marking: &[u64], mut visit: impl FnMut(usize)) {
        for (index, ((&word, &tops), &controls)) in
            marking.iter().zip(&self.tops).zip(&self.controls).enumerate()
        {
            ones(marked(word, tops) & controls).for_each(|bit| visit(64 * index + bit));
        }
    }

    /// Returns whether it dropped anything.
    pub fn prune(&self, marking: &mut [u64], buffers: &mut PruneBuffers) -> bool {
        self.find_the_living(marking, buffers);
        let PruneBuffers { is_read, doubtful, messages, dropped, .. } = buffers;
        dropped.clear();
        dropped.extend(messages.iter().filter(|&&it| avoids(is_read, &self.uses[it].may_write)));
        for (index, (&word, &tops)) in marking.iter().zip(&self.tops).enumerate() {
            let useless = doubtful[index] | marked(word, tops) & !is_read[index];
            dropped.extend(ones(useless).map(|bit| 64 * index + bit));
        }
        for part in dropped.iter().flat_map(|&position| &self.uses[position].field) {
            marking[part.word] &= !part.bits;
        }
        !dropped.is_empty()
    }

    /// Leaves only the dead threads doubtful. Two looks at all of them settle most markings. After
    /// those, a thread gets another only when a channel that it waits for turns out to have a writer.
    fn find_the_living(&self, marking: &[u64], buffers: &mut PruneBuffers) {
        let PruneBuffers { may_hold, announced, is_read, doubtful, messages, .. } = buffers;
        may_hold.clear();
        may_hold.extend(marking.iter().zip(&self.tops).map(|(&word, &tops)| marked(word, tops)));
        doubtful.clear();
        doubtful
            .extend(may_hold.iter().zip(&self.controls).map(|(held, controls)| held & controls));
        is_read.clone_from(&self.controls);
        messages.clear();
        let mut is_alive = |position: usize, may_hold: &mut [u64]| {
            let own = &self.uses[position];
            let may_go =
                |way: &Sparse| way.iter().all(|part| part.bits & !may_hold[part.word] == 0);
            let is_alive = own.never_waits || own.ways.iter().any(may_go);
            if is_alive {
                include(may_hold, &own.may_write);
                include(is_read, &own.may_read);
                if own.is_message {
                    messages.push(position);
                }
            }
            is_alive
        };
        for _ in 0..2 {
            announced.clone_from(may_hold);
            for (word, flags) in doubtful.iter_mut().enumerate() {
                for bit in ones(*flags) {
                    *flags ^= u64::from(is_alive(64 * word + bit, may_hold)) << bit;
                }
            }
            if doubtful.iter().all(|&flags| flags == 0) {
                return;
            }
        }
        while may_hold != announced {
            for word in 0..may_hold.len() {
                let news = may_hold[word] & !announced[word];
                announced[word] |= news;
                for &position in ones(news).flat_map(|bit| &self.uses[64 * word + bit].waiting) {
                    let (flags, flag) = (&mut doubtful[position / 64], 1 << (position % 64));
                    if *flags & flag != 0 && is_alive(position, may_hold) {
                        *flags &= !flag;
                    }
                }
            }
        }
    }
}
