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

/// What can happen in one marking.
#[derive(Default)]
pub struct Enabled {
    pub transitions: Vec<usize>,
    /// Those among them that are inert.
    inert: Vec<usize>,
    /// Whether some thread's step would make a range error there.
    pub has_range_error: bool,
}

/// One step under way. Its vectors are reused for the next.
#[derive(Default)]
pub struct Step {
    pub marking: Vec<u64>,
    pub label: LabelId,
    /// The inert transitions that were taken after the first.
    pub fired: Vec<usize>,
    candidates: Vec<usize>,
    /// Whether the marking is known to have nothing to drop.
    is_pruned: bool,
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
    pub fn look(&self, source: &[u64], enabled: &mut Enabled) {
        enabled.transitions.clear();
        enabled.inert.clear();
        enabled.has_range_error = false;
        self.pruner.each_thread(source, |position| {
            if let Some(Some(table)) = self.tables.get(position) {
                return match *table
                    .decide(|&(place, least)| self.layout.count(source, place) >= least)
                {
                    Decided::Blocked => {}
                    Decided::Move(own) => {
                        enabled.transitions.push(self.moves[position].start + own)
                    }
                    Decided::RangeError => enabled.has_range_error = true,
                };
            }
            for index in self.moves[position].clone() {
                let PackedTransition { needs, unless, rivals, .. } = &self.transitions[index];
                if covers(source, needs) && !unless.iter().any(|tokens| covers(source, tokens)) {
                    enabled.transitions.push(index);
                    if rivals.as_ref().is_some_and(|rivals| avoids(source, rivals)) {
                        enabled.inert.push(index);
                    }
                }
            }
        });
    }

    /// Takes one of them, and then the inert ones.
    #[inline(always)]
    pub fn step(
        &self,
        (source, enabled): (&[u64], &Enabled),
        transition: usize,
        step: &mut Step,
    ) -> Result<(), Overflow> {
        step.marking.clear();
        step.marking.extend_from_slice(source);
        step.fired.clear();
        (step.label, step.is_pruned) = (TAU, true);
        step.candidates.clear();
        if !enabled.inert.is_empty() {
            step.candidates.extend(&enabled.inert);
        }
        self.fire(transition, step)?;
        if step.candidates.is_empty() { Ok(()) } else { self.take_inert(step) }
    }

    #[inline(always)]
    fn fire(&self, transition: usize, step: &mut Step) -> Result<(), Overflow> {
        let PackedTransition { label, changes, may_make_inert, needs_no_pruning, .. } =
            &self.transitions[transition];
        for &WordChange { word, takes, gives, tops } in changes {
            let left = step.marking[word].wrapping_sub(takes);
            let sum = left.wrapping_add(gives);
            let carries = (left & gives | (left | gives) & !sum) & tops;
            if carries != 0 {
                return Err(Overflow(Bits { word, bits: carries, tops }));
            }
            step.marking[word] = sum;
        }
        step.is_pruned &= needs_no_pruning;
        // An inert transition has a label only if it makes an output that is drained.
        if *label != TAU {
            step.label = *label;
        }
        // One that comes twice is still taken once at most.
        for waiting in may_make_inert {
            for &candidate in &waiting[..] {
                if self.is_inert(candidate, &step.marking) {
                    step.candidates.push(candidate);
                }
            }
        }
        Ok(())
    }

    /// Each is taken once at most, so that a silent loop stays a loop.
    #[inline]
    fn take_inert(&self, step: &mut Step) -> Result<(), Overflow> {
        while let Some(transition) = step.candidates.pop() {
            if self.is_inert(transition, &step.marking) && !step.fired.contains(&transition) {
                step.fired.push(transition);
                self.fire(transition, step)?;
            }
        }
        Ok(())
    }

    /// Finishes a step: drops what is dead, and takes the steps that this makes inert. Returns
    /// whether the marking changed. One that has been through this is not changed by it again.
    pub fn prune(&self, step: &mut Step, buffers: &mut PruneBuffers) -> Result<bool, Overflow> {
        let mut changed = false;
        while !step.is_pruned && self.pruner.prune(&mut step.marking, buffers) {
            let fired = step.fired.len();
            self.take_all_inert(step)?;
            // Dropping leaves nothing more to drop.
            (changed, step.is_pruned) = (true, step.fired.len() == fired);
        }
        Ok(changed)
    }

    fn take_all_inert(&self, step: &mut Step) -> Result<(), Overflow> {
        self.pruner.each_thread(&step.marking, |position| {
            step.candidates.extend(self.moves[position].clone())
        });
        self.take_inert(step)
    }

    /// The first state.
    pub fn start(&self, net: &Net) -> Result<Step, Overflow> {
        let marking = self.layout.dense(&self.layout.counts(&net.start));
        let mut step = Step { marking, ..Step::default() };
        self.take_all_inert(&mut step)?;
        self.prune(&mut step, &mut PruneBuffers::default())?;
        Ok(step)
    }
}
