//! The steps of a marking.

use std::ops::Range;

use super::layout::{Bits, Overflow, Packing, avoids, covers};
use super::packed::{PackedTransition, WordChange, packed};
use super::prune::{PruneBuffers, Pruner};
use crate::process::common::PlaceId;
use crate::process::explore::graph::{LabelId, Labels, TAU};
use crate::process::reduced::{ChannelUses, Decided, Net, Place, Table};
use crate::term::Limit;

pub struct NetMachine {
    pub layout: Packing,
    transitions: Vec<PackedTransition>,
    /// The transitions of the control point whose top bit is at each position.
    moves: Vec<Range<usize>>,
    /// And its table, if it has one. This is empty if none has.
    tables: Vec<Option<Table<PlaceId>>>,
    pruner: Pruner,
}

/// One step under way, and vectors that are reused from one to the next.
#[derive(Default)]
pub struct StepBuffer {
    /// The transitions that are enabled in the source, and those among them that are inert.
    pub enabled: Vec<usize>,
    inert: Vec<usize>,
    /// Whether some thread's step would make a range error there.
    pub has_range_error: bool,
    pub marking: Vec<u64>,
    pub label: LabelId,
    /// The inert transitions that were taken after the first.
    pub fired: Vec<usize>,
    candidates: Vec<usize>,
    /// Whether the marking is known to have nothing to drop.
    is_pruned: bool,
    buffers: PruneBuffers,
}

impl NetMachine {
    pub fn new(net: &Net, layout: Packing, labels: &mut Labels) -> Result<NetMachine, Limit> {
        let mut moves = vec![0..0; 64 * layout.words()];
        for (index, transition) in net.transitions.iter().enumerate() {
            let own = &mut moves[layout.position(transition.mover)];
            *own = index - own.len()..index + 1;
        }
        let (transitions, pruner) = (packed(net, &layout, labels)?, Pruner::new(net, &layout)?);
        let mut tables = Vec::new();
        for (id, place) in net.places.iter().enumerate() {
            if let Place::Control(_, ChannelUses { table: Some(table), .. }) = place {
                tables.resize(moves.len(), None);
                tables[layout.position(id)] = Some(table.clone());
            }
        }
        Ok(NetMachine { layout, transitions, moves, tables, pruner })
    }

    #[inline]
    fn is_inert(&self, transition: usize, marking: &[u64]) -> bool {
        let PackedTransition { rivals, needs, .. } = &self.transitions[transition];
        rivals.as_ref().is_some_and(|rivals| avoids(marking, rivals)) && covers(marking, needs)
    }

    /// Finds the transitions that are enabled in `source`.
    #[inline]
    pub fn look(&self, source: &[u64], buffer: &mut StepBuffer) {
        buffer.enabled.clear();
        buffer.inert.clear();
        buffer.has_range_error = false;
        buffer.marking.resize(source.len(), 0);
        self.pruner.each_thread(source, |position| {
            if let Some(Some(table)) = self.tables.get(position) {
                return match *table
                    .decide(|&(place, least)| self.layout.count(source, place) >= least)
                {
                    Decided::Blocked => {}
                    Decided::Move(own) => buffer.enabled.push(self.moves[position].start + own),
                    Decided::RangeError => buffer.has_range_error = true,
                };
            }
            for index in self.moves[position].clone() {
                let PackedTransition { needs, unless, rivals, .. } = &self.transitions[index];
                if covers(source, needs) && !unless.iter().any(|tokens| covers(source, tokens)) {
                    buffer.enabled.push(index);
                    if rivals.as_ref().is_some_and(|rivals| avoids(source, rivals)) {
                        buffer.inert.push(index);
                    }
                }
            }
        });
    }

    /// Takes one of them, and then the inert ones.
    #[inline]
    pub fn step(
        &self,
        source: &[u64],
        transition: usize,
        buffer: &mut StepBuffer,
    ) -> Result<(), Overflow> {
        buffer.marking.copy_from_slice(source);
        buffer.fired.clear();
        (buffer.label, buffer.is_pruned) = (TAU, true);
        buffer.candidates.clear();
        if !buffer.inert.is_empty() {
            buffer.candidates.extend(&buffer.inert);
        }
        self.fire(transition, buffer)?;
        self.take_inert(buffer)
    }

    #[inline(always)]
    fn fire(&self, transition: usize, buffer: &mut StepBuffer) -> Result<(), Overflow> {
        let PackedTransition { label, changes, may_make_inert, needs_no_pruning, .. } =
            &self.transitions[transition];
        for &WordChange { word, takes, gives, tops } in changes {
            let left = buffer.marking[word].wrapping_sub(takes);
            let sum = left.wrapping_add(gives);
            let carries = (left & gives | (left | gives) & !sum) & tops;
            if carries != 0 {
                return Err(Overflow(Bits { word, bits: carries, tops }));
            }
            buffer.marking[word] = sum;
        }
        buffer.is_pruned &= needs_no_pruning;
        // An inert transition has a label only if it makes an output that is drained.
        if *label != TAU {
            buffer.label = *label;
        }
        // One that comes twice is still taken once at most.
        for waiting in may_make_inert {
            for &candidate in &waiting[..] {
                if self.is_inert(candidate, &buffer.marking) {
                    buffer.candidates.push(candidate);
                }
            }
        }
        Ok(())
    }

    /// Each is taken once at most, so that a silent loop stays a loop.
    #[inline]
    fn take_inert(&self, buffer: &mut StepBuffer) -> Result<(), Overflow> {
        while let Some(transition) = buffer.candidates.pop() {
            if self.is_inert(transition, &buffer.marking) && !buffer.fired.contains(&transition) {
                buffer.fired.push(transition);
                self.fire(transition, buffer)?;
            }
        }
        Ok(())
    }

    /// Finishes a step: drops what is dead, and takes the steps that this makes inert. Returns
    /// whether the marking changed. One that has been through this is not changed by it again.
    pub fn prune(&self, buffer: &mut StepBuffer) -> Result<bool, Overflow> {
        let mut changed = false;
        while !buffer.is_pruned && self.pruner.prune(&mut buffer.marking, &mut buffer.buffers) {
            let fired = buffer.fired.len();
            self.take_all_inert(buffer)?;
            // Dropping leaves nothing more to drop.
            (changed, buffer.is_pruned) = (true, buffer.fired.len() == fired);
        }
        Ok(changed)
    }

    fn take_all_inert(&self, buffer: &mut StepBuffer) -> Result<(), Overflow> {
        self.pruner.each_thread(&buffer.marking, |position| {
            buffer.candidates.extend(self.moves[position].clone())
        });
        self.take_inert(buffer)
    }

    /// The first state.
    pub fn start(&self, net: &Net) -> Result<StepBuffer, Overflow> {
        let marking = self.layout.dense(&self.layout.counts(&net.start));
        let mut buffer = StepBuffer { marking, ..StepBuffer::default() };
        self.take_all_inert(&mut buffer)?;
        self.prune(&mut buffer)?;
        Ok(buffer)
    }
}
