//! The steps of a marking.

use std::ops::Range;

use super::layout::{Bits, Overflow, Packing, avoids, covers};
use super::packed::{PackedTransition, WordChange, packed};
use super::tidy::{Tidier, TidyRoom};
use crate::process::explore::graph::{LabelId, Labels, TAU};
use crate::process::semantics::Net;
use crate::term::Limit;

pub struct NetMachine {
    pub layout: Packing,
    transitions: Vec<PackedTransition>,
    /// The transitions of the control point whose top bit is at each position.
    moves: Vec<Range<usize>>,
    tidier: Tidier,
}

/// One step under way, and room to work in.
#[derive(Default)]
pub struct Stride {
    /// The transitions that are enabled in the source, and those among them that are inert.
    pub enabled: Vec<usize>,
    inert: Vec<usize>,
    pub marking: Vec<u64>,
    pub label: LabelId,
    /// The inert transitions that were taken after the first.
    pub fired: Vec<usize>,
    woken: Vec<usize>,
    /// Whether the marking is known to have nothing to drop.
    is_tidy: bool,
    room: TidyRoom,
}

impl NetMachine {
    pub fn new(net: &Net, layout: Packing, labels: &mut Labels) -> Result<NetMachine, Limit> {
        let mut moves = vec![0..0; 64 * layout.words()];
        for (index, transition) in net.transitions.iter().enumerate() {
            let own = &mut moves[layout.position(transition.mover)];
            *own = index - own.len()..index + 1;
        }
        let (transitions, tidier) = (packed(net, &layout, labels)?, Tidier::new(net, &layout)?);
        Ok(NetMachine { layout, transitions, moves, tidier })
    }

    #[inline]
    fn is_inert(&self, transition: usize, marking: &[u64]) -> bool {
        let PackedTransition { rivals, needs, .. } = &self.transitions[transition];
        rivals.as_ref().is_some_and(|rivals| avoids(marking, rivals)) && covers(marking, needs)
    }

    /// Finds the transitions that are enabled in `source`.
    #[inline]
    pub fn look(&self, source: &[u64], stride: &mut Stride) {
        stride.enabled.clear();
        stride.inert.clear();
        stride.marking.resize(source.len(), 0);
        self.tidier.each_thread(source, |position| {
            for index in self.moves[position].clone() {
                let PackedTransition { needs, unless, rivals, .. } = &self.transitions[index];
                if covers(source, needs) && !unless.iter().any(|tokens| covers(source, tokens)) {
                    stride.enabled.push(index);
                    if rivals.as_ref().is_some_and(|rivals| avoids(source, rivals)) {
                        stride.inert.push(index);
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
        stride: &mut Stride,
    ) -> Result<(), Overflow> {
        stride.marking.copy_from_slice(source);
        stride.fired.clear();
        (stride.label, stride.is_tidy) = (TAU, true);
        stride.woken.clear();
        if !stride.inert.is_empty() {
            stride.woken.extend(&stride.inert);
        }
        self.fire(transition, stride)?;
        self.take_inert(stride)
    }

    #[inline(always)]
    fn fire(&self, transition: usize, stride: &mut Stride) -> Result<(), Overflow> {
        let PackedTransition { label, changes, wakes, keeps_tidy, .. } =
            &self.transitions[transition];
        for &WordChange { word, takes, gives, tops } in changes {
            let left = stride.marking[word].wrapping_sub(takes);
            let sum = left.wrapping_add(gives);
            let carries = (left & gives | (left | gives) & !sum) & tops;
            if carries != 0 {
                return Err(Overflow(Bits { word, bits: carries, tops }));
            }
            stride.marking[word] = sum;
        }
        stride.is_tidy &= keeps_tidy;
        // An inert transition has a label only if it makes an output that is drained.
        if *label != TAU {
            stride.label = *label;
        }
        for &woken in wakes {
            if self.is_inert(woken, &stride.marking) {
                stride.woken.push(woken);
            }
        }
        Ok(())
    }

    /// Each is taken once at most, so that a silent loop stays a loop.
    #[inline]
    fn take_inert(&self, stride: &mut Stride) -> Result<(), Overflow> {
        while let Some(transition) = stride.woken.pop() {
            if self.is_inert(transition, &stride.marking) && !stride.fired.contains(&transition) {
                stride.fired.push(transition);
                self.fire(transition, stride)?;
            }
        }
        Ok(())
    }

    /// Finishes a step: drops what is dead, and takes the steps that this makes inert. Returns
    /// whether the marking changed. One that has been through this is not changed by it again.
    pub fn tidy(&self, stride: &mut Stride) -> Result<bool, Overflow> {
        let mut changed = false;
        while !stride.is_tidy && self.tidier.tidy(&mut stride.marking, &mut stride.room) {
            changed = true;
            self.take_all_inert(stride)?;
        }
        Ok(changed)
    }

    fn take_all_inert(&self, stride: &mut Stride) -> Result<(), Overflow> {
        self.tidier.each_thread(&stride.marking, |position| {
            stride.woken.extend(self.moves[position].clone())
        });
        self.take_inert(stride)
    }

    /// The first state.
    pub fn start(&self, net: &Net) -> Result<Stride, Overflow> {
        let marking = self.layout.dense(&self.layout.counts(&net.start));
        let mut stride = Stride { marking, ..Stride::default() };
        self.take_all_inert(&mut stride)?;
        self.tidy(&mut stride)?;
        Ok(stride)
    }
}
