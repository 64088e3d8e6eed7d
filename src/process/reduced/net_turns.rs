//! The [turns](super::turns) of a net.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::code::Kind;
use super::encodings::Parts;
use super::net::{Net, Place, Transition};
use super::state::Choice;
use super::turns::{Turn, Turns, shares};
use crate::process::common::{PlaceId, Tokens};

/// A net with more transitions for (com) is left to the reduced states.
const MAX_COMMUNICATIONS: usize = 100_000;

impl<'a> Net<'a> {
    /// The net with (com) on hidden names, and the turn of each transition. None if that would be
    /// very large, or if the threads that move on two places differ only in their channels.
    pub fn with_turns(mut self) -> Option<(Net<'a>, Turns, Vec<u32>)> {
        let parts = self.places.iter().map(|place| self.parts_on(place)).collect_vec();
        let shape = |Parts { transaction, .. }: &Parts| {
            (transaction.code, transaction.bindings.iter().map(Option::is_some).collect_vec())
        };
        if !parts.iter().flatten().map(shape).all_unique() {
            return None;
        }
        let thread_on = |place: PlaceId| Some(&parts[place].as_ref()?.transaction);
        let sender = |place| Some((self.rules.sends_on(thread_on(place)?)?, place));
        let senders: FxHashMap<PlaceId, PlaceId> = (0..parts.len()).filter_map(sender).collect();
        let (mut turns, mut numbers, mut transitions) = (Turns::default(), Vec::new(), Vec::new());
        for transition in &self.transitions {
            let Parts { transaction: thread, inputs } = parts[transition.mover].as_ref()?;
            let (code, choice) = (&self.rules.compiled[thread.code], transition.choice);
            let (reads, triggered) = match choice {
                Choice::Fire(position) => (
                    thread.hidden_reads(&code.moves[position]).collect(),
                    inputs.get(position).map(|input| input.code),
                ),
                _ => (Vec::new(), None),
            };
            let offer =
                |&(channel, wanted): &(PlaceId, u64)| Some((*senders.get(&channel)?, wanted));
            for share in [Vec::new()].into_iter().chain(shares(reads.iter().filter_map(offer))) {
                let (mut com, mut movers) = (transition.clone(), smallvec![turns.point(thread)]);
                for &sender in &share {
                    let output = thread_on(sender)?;
                    com.receive(sender, self.rules.sends_on(output)?, code.kind);
                    SmallVec::push(&mut movers, turns.point(output));
                }
                numbers.push(turns.add(Turn { movers, choice, triggered, channels: Vec::new() }));
                transitions.push(com);
                if transitions.len() > self.transitions.len() + MAX_COMMUNICATIONS {
                    return None;
                }
            }
        }
        self.transitions = transitions;
        Some((self, turns, numbers))
    }

    fn parts_on(&self, place: &Place) -> Option<Parts> {
        let Place::Control(thread, _) = place else { return None };
        Some(self.parts(thread, self.places.len() as u32))
    }
}

impl Transition {
    /// Has it take one message of `channel` from the output on `sender`. A transaction still runs
    /// on the messages that have arrived.
    fn receive(&mut self, sender: PlaceId, channel: PlaceId, kind: Kind) {
        add(&mut self.needs, sender, 1);
        add(&mut self.takes, sender, 1);
        add(&mut self.takes, channel, -1);
        if kind != Kind::Transaction {
            add(&mut self.needs, channel, -1);
        }
    }
}

fn add(tokens: &mut Tokens, place: PlaceId, by: i64) {
    let position = tokens.binary_search_by_key(&place, |&(at, _)| at).unwrap_or_else(|position| {
        tokens.insert(position, (place, 0));
        position
    });
    tokens[position].1 = tokens[position].1.strict_add_signed(by);
    tokens.retain(|&(_, count)| count > 0);
}
