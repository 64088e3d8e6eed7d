//! A process in an open world as a Petri net: a place for each hidden channel and each control
//! point, and a transition for each thing that a thread can do there.
//!
//! It has the steps of the reduced states before they are normalised. Nothing is dropped and no
//! step is taken for being inert: an explorer may do that, from each control point's channel uses.

use std::ops::Range;

use itertools::Itertools;

use super::code::Table;
use super::moves::ReducedRules;
use super::state::{Choice, Event, ReducedState, Thread};
use super::tracer::Tracer;
use crate::process::common::{ByName, CountedNames, Label, Origins, PlaceId, Tokens};
use crate::process::trace::Trace;
use crate::syntax::shorten;
use crate::term::{Bag, Limit, Proc};

/// The characters of a thread's text that a message shows.
const MAX_SHOWN: usize = 60;

pub enum Place {
    /// Its tokens are messages.
    Channel,
    /// Its tokens are copies of this thread, whose bindings are places.
    Control(Thread, ChannelUses),
}

/// What a thread could ever do with the hidden channels.
pub struct ChannelUses {
    /// For each way in which it could go on, the channels that it reads.
    pub ways: Vec<Vec<PlaceId>>,
    /// The channels that it or any continuation reads, and that they write.
    pub may_read: Vec<PlaceId>,
    pub may_write: Vec<PlaceId>,
    /// Whether it is only an output that is on its way to a hidden channel.
    pub is_message: bool,
    /// If it is at a transaction over variables: which of its transitions is enabled.
    pub table: Option<Table<PlaceId>>,
}

#[derive(Clone)]
pub struct Transition {
    /// The control point of the thread that moves.
    pub mover: PlaceId,
    pub label: Label,
    /// It is enabled in a marking that covers `needs`, and none of `unless`. Those are the
    /// priorities of a transaction's branches. If its mover has a table, that must choose it too.
    pub needs: Tokens,
    pub unless: Vec<Tokens>,
    /// A part of `needs`.
    pub takes: Tokens,
    pub gives: Tokens,
    /// Whether it is its thread's only move, and reads no free name.
    pub is_sole: bool,
    pub(super) choice: Choice,
    /// The free reads that it takes from pending outputs.
    pub(super) received: Bag,
    /// The channels that it makes.
    pub(super) opens: Range<PlaceId>,
}

pub struct Net<'a> {
    /// The channels come first, in the order of their making, and then the control points.
    pub places: Vec<Place>,
    /// In the order of their movers.
    pub transitions: Vec<Transition>,
    pub start: Tokens,
    pub(super) rules: ReducedRules<'a>,
    pub(super) by_name: ByName<'a>,
    pub(super) root: Proc,
    /// How many channels there are at the start.
    pub(super) first_channels: usize,
}

impl Net<'_> {
    fn threads(&self) -> impl Iterator<Item = (PlaceId, &Thread)> {
        self.places.iter().enumerate().filter_map(|(id, place)| match place {
            Place::Control(thread, _) => Some((id, thread)),
            Place::Channel => None,
        })
    }

    /// The table of the threads on `place`, if they are at a transaction over variables.
    pub fn table(&self, place: PlaceId) -> Option<&Table<PlaceId>> {
        if let Place::Control(_, uses) = &self.places[place] { uses.table.as_ref() } else { None }
    }

    /// The places that such a table tests.
    pub fn tested_by(&self, place: PlaceId) -> impl Iterator<Item = PlaceId> {
        self.table(place).into_iter().flat_map(Table::tests).map(|&(tested, _)| tested)
    }

    /// What the tokens on `place` count, in words. None if the source has no name for it.
    pub fn describe(&self, place: PlaceId, origins: &Origins) -> Option<String> {
        if let Place::Control(thread, _) = &self.places[place] {
            let code = self.by_name.print_source(thread.code, origins);
            return Some(format!("the number of threads at `{}`", shorten(&code, MAX_SHOWN)));
        }
        let name = self.threads().find_map(|(_, thread)| {
            let position = thread.bindings.iter().position(|&it| it == Some(place as u32))?;
            Some(self.rules.compiled[thread.code].scope[position])
        })?;
        (!origins.invented.contains(&name))
            .then(|| format!("`{}`", &self.rules.program.terms.names[name]))
    }

    /// How many of its places are variables.
    pub fn variables(&self) -> usize {
        self.rules.program.variables.as_ref().map_or(0, |variables| variables.names.len())
    }

    /// Whether two control points differ only in their channels. Reduced states can then be fewer
    /// than markings, since they are the same up to renaming.
    pub fn has_symmetric_places(&self) -> bool {
        let shape = |(_, thread): (_, &Thread)| {
            (thread.code, thread.chosen, thread.bindings.iter().map(Option::is_some).collect_vec())
        };
        !self.threads().map(shape).all_unique()
    }

    /// The channels that the reader of `counted` sees, in the order of its names.
    pub fn counts(&self, counted: &CountedNames) -> Vec<PlaceId> {
        counted.channels(self.threads().map(|(_, thread)| thread), &self.rules.compiled)
    }

    /// A marking, with a count for each place, as a process.
    pub fn show(&self, marking: &[u64]) -> String {
        let copies =
            |(id, thread): (PlaceId, &Thread)| Thread { copies: marking[id], ..thread.clone() };
        let threads = self.threads().filter(|&(id, _)| marking[id] > 0).map(copies).collect();
        let mut state =
            ReducedState { threads, counts: marking.to_vec(), ..ReducedState::default() };
        state.canonicalise();
        state.show(&self.by_name, &self.rules.compiled)
    }

    /// The marking that a sequence of transitions leads to from the start.
    pub fn after(&self, fired: &[usize]) -> Vec<u64> {
        let mut marking = vec![0; self.places.len()];
        self.start.iter().for_each(|&(place, count)| marking[place] = count);
        for Transition { takes, gives, .. } in fired.iter().map(|&index| &self.transitions[index]) {
            takes.iter().for_each(|&(place, count)| marking[place] -= count);
            gives.iter().for_each(|&(place, count)| marking[place] += count);
        }
        marking
    }

    /// The trace of a sequence of transitions from the start.
    pub fn trace(&self, fired: &[usize], origins: &Origins) -> Result<Trace, Limit> {
        // A tracer numbers only the channels that this run makes.
        let (mut serials, mut made) =
            ((0..self.places.len() as u32).collect_vec(), self.first_channels);
        let mut events = Vec::new();
        for transition in fired.iter().map(|&index| &self.transitions[index]) {
            let Place::Control(thread, _) = &self.places[transition.mover] else {
                unreachable!("only threads move")
            };
            let mut thread = thread.clone();
            thread
                .bindings
                .iter_mut()
                .flatten()
                .for_each(|channel| *channel = serials[*channel as usize]);
            events.push(Event {
                thread,
                choice: transition.choice,
                received: transition.received.clone(),
            });
            for channel in transition.opens.clone() {
                serials[channel] = made as u32;
                made += 1;
            }
        }
        Tracer::trace(&self.rules, origins, self.root, &events)
    }
}
