//! A process in an open world as a Petri net: a place for each hidden channel and each control
//! point, and a transition for each thing that a thread can do there.
//!
//! It has the steps of the reduced states before they are normalised. Nothing is dropped and no
//! step is taken for being inert: an explorer may do that, from each control point's channel uses.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::code::Table;
use super::encodings::{Encodings, Parts};
use super::moves::ReducedRules;
use super::state::{Choice, ReducedState, Thread};
use crate::process::common::{ByName, CountedNames, Label, Origins, PlaceId, Tokens};
use crate::syntax::shorten;
use crate::term::{Bag, Proc};

/// The characters of a thread's text that a message shows.
const MAX_SHOWN: usize = 60;

/// What a control point counts, in words.
pub fn threads_at(by_name: &ByName, code: Proc, origins: &Origins) -> String {
    format!(
        "the number of threads at `{}`",
        shorten(&by_name.print_source(code, origins), MAX_SHOWN)
    )
}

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

impl ChannelUses {
    /// Whether it has a way to go on that needs no hidden message.
    pub fn never_waits(&self) -> bool {
        self.ways.iter().any(Vec::is_empty)
    }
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
    pub(super) opens: Vec<Opened>,
}

/// What a hiding makes when it starts.
#[derive(Clone, Copy)]
pub(super) enum Opened {
    Channel(PlaceId),
    /// A thread on this control point, which is a whole [encoding](super::encodings).
    Encoding(PlaceId),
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
    pub(super) opened_at_start: Vec<Opened>,
    /// Those that it keeps whole.
    pub(super) encodings: Encodings,
}

impl Net<'_> {
    fn threads(&self) -> impl Iterator<Item = (PlaceId, &Thread)> {
        self.places.iter().enumerate().filter_map(|(id, place)| match place {
            Place::Control(thread, _) => Some((id, thread)),
            Place::Channel => None,
        })
    }

    /// What `thread` is made of, with any triggers numbered from `first`.
    pub(super) fn parts(&self, thread: &Thread, first: u32) -> Parts {
        Parts::of(thread, &self.encodings, &self.rules.compiled, first)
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
            return Some(threads_at(&self.by_name, thread.code, origins));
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

    /// Whether its markings are met in just the order of the reduced states, if no places are
    /// symmetric. Saved bisimulations depend on that order. It is so unless the interpreter could
    /// see two copies of an encoding's transaction at once, or take one for inert.
    pub fn keeps_the_order_of_states(&self) -> bool {
        let encoded = self.threads().filter(|(_, it)| self.encodings.contains_key(&it.code));
        let (places, transactions): (Vec<PlaceId>, Vec<_>) =
            encoded.map(|(id, thread)| (id, self.parts(thread, 0).transaction)).unzip();
        let is_inert = |it: &Transition| it.is_sole && places.binary_search(&it.mover).is_ok();
        places.is_empty()
            || transactions.iter().map(|thread| (thread.code, thread.chosen)).all_unique()
                && !self.transitions.iter().any(is_inert)
                && self.is_reached_by_single_threads(places)
    }

    /// Whether the control points that lead to `places` fall into sets with one thread each, which
    /// never splits within its set.
    fn is_reached_by_single_threads(&self, mut places: Vec<PlaceId>) -> bool {
        let mut movers = vec![Vec::new(); self.places.len()];
        for Transition { mover, gives, .. } in &self.transitions {
            gives.iter().for_each(|&(place, _)| movers[place].push(*mover));
        }
        let (mut leads, mut sets) = (vec![false; movers.len()], UnionFind::new(movers.len()));
        while let Some(place) = places.pop() {
            leads[place] = true;
            for mover in std::mem::take(&mut movers[place]) {
                sets.union(mover, place);
                places.push(mover);
            }
        }
        let are_apart = |tokens: &Tokens| {
            let threads = || tokens.iter().filter(|&&(place, _)| leads[place]);
            threads().all(|&(_, count)| count == 1)
                && threads().map(|&(place, _)| sets.find(place)).all_unique()
        };
        are_apart(&self.start) && self.transitions.iter().all(|it| are_apart(&it.gives))
    }

    /// The channels that the reader of `counted` sees, in the order of its names.
    pub fn counts(&self, counted: &CountedNames) -> Vec<PlaceId> {
        counted.channels(self.threads().map(|(_, thread)| thread), &self.rules.compiled)
    }

    /// A marking, with a count for each place, as a process.
    pub fn show(&self, marking: &[u64]) -> String {
        let mut state = ReducedState { counts: marking.to_vec(), ..ReducedState::default() };
        for (id, thread) in self.threads().filter(|&(id, _)| marking[id] > 0) {
            let Some(encoding) = self.encodings.get(&thread.code) else {
                state.threads.push(Thread { copies: marking[id], ..thread.clone() });
                continue;
            };
            for _ in 0..marking[id] {
                let parts = self.parts(thread, state.counts.len() as u32);
                state.counts.extend(encoding.triggers.iter().map(|_| 0));
                state.threads.extend(parts.threads().cloned());
            }
        }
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
}
