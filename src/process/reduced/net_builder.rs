//! From a process to its net, by following each thread's moves with no regard to counts.

use std::cell::Cell;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::code::{Firing, Kind};
use super::moves::{Guard, ReducedRules, Sink};
use super::net::{ChannelUses, Net, Place, Transition};
use super::state::{Choice, Referent, Thread};
use crate::process::common::{ByName, Explorer, Label, PlaceId, Tokens, World};
use crate::term::{Bag, Limit, Limits, Name, Operator, Proc, Program, Watcher};

impl<'a> Net<'a> {
    /// The net of `root` under a reduced explorer. None if it would be very large, or if some
    /// hiding under a prefix can be reached in two ways, as under a recursion.
    pub fn new(
        program: &'a Program,
        root: Proc,
        explorer: Explorer,
        limits: &Limits,
    ) -> Result<Option<Net<'a>>, Limit> {
        let rules = ReducedRules::new(program, &[root], explorer, World::Open, limits)?;
        let mut builder = NetBuilder::new(&rules, root);
        rules.spawn([root], Vec::new(), &mut builder, ())?;
        let (start, first_channels) = (std::mem::take(&mut builder.given), builder.channels);
        let mut next = 0;
        while next < builder.threads.len() && builder.is_viable() {
            Watcher::poll()?;
            builder.add_moves(next)?;
            next += 1;
        }
        builder.add_communications();
        if !builder.is_viable() {
            return Ok(None);
        }
        let (places, transitions, start) = builder.finish(start);
        let by_name = ByName::new(program);
        Ok(Some(Net { places, transitions, start, rules, by_name, root, first_channels }))
    }
}

impl NetBuilder<'_> {
    /// Puts the control points in the order that threads have in a state.
    fn finish(mut self, mut start: Tokens) -> (Vec<Place>, Vec<Transition>, Tokens) {
        let sorted =
            self.threads.iter().enumerate().sorted_by_key(|&(_, thread)| thread).collect_vec();
        let mut numbers = vec![0; sorted.len()];
        for (&(index, _), number) in sorted.iter().zip(self.channels..) {
            numbers[index] = number;
        }
        let number =
            |place: PlaceId| place.checked_sub(FIRST_CONTROL).map_or(place, |index| numbers[index]);
        let renumber = |tokens: &mut Tokens| {
            let sums = tokens
                .iter()
                .map(|&(place, count)| (number(place), count))
                .into_grouping_map()
                .sum();
            *tokens = sums.into_iter().filter(|&(_, count)| count > 0).sorted().collect();
        };
        renumber(&mut start);
        for Transition { mover, needs, unless, takes, gives, .. } in &mut self.transitions {
            *mover = number(*mover);
            [needs, takes, gives].into_iter().chain(unless).for_each(renumber);
        }
        self.transitions.sort_by_key(|transition| transition.mover);
        let control =
            |(_, thread): (_, &Thread)| Place::Control(thread.clone(), uses(self.rules, thread));
        let channels = (0..self.channels).map(|_| Place::Channel);
        (channels.chain(sorted.into_iter().map(control)).collect(), self.transitions, start)
    }
}

fn uses(rules: &ReducedRules, thread: &Thread) -> ChannelUses {
    let code = &rules.compiled[thread.code];
    let channels = |places: &[usize]| places.iter().filter_map(|&place| thread.at(place)).collect();
    let way = |step| hidden_reads(thread, step).into_iter().map(|(channel, _)| channel).collect();
    let is_output = matches!(code.kind, Kind::Output(_));
    let place = |&(slot, count): &_| (thread.channel(slot).expect("a variable is hidden"), count);
    let table = code.table.as_ref().map(|table| table.map(place, |&leaf| leaf));
    let needs_nothing = is_output || table.is_some() && !code.moves.is_empty();
    ChannelUses {
        table,
        ways: if needs_nothing { vec![Vec::new()] } else { code.moves.iter().map(way).collect() },
        may_read: channels(&code.may_read),
        may_write: channels(&code.may_write),
        is_message: is_output && thread.first_channel().is_some(),
    }
}

const MAX_CHANNELS: usize = 16_384;
/// The most that transitions may hold together, in arcs and in priorities.
const MAX_ARCS: usize = 2_000_000;
/// Until all channels are known, the control points are numbered from here.
const FIRST_CONTROL: PlaceId = usize::MAX / 2;

struct NetBuilder<'r> {
    rules: &'r ReducedRules<'r>,
    /// For each process, whether it or a continuation has a hiding.
    may_hide: Vec<bool>,
    channels: usize,
    threads: IndexSet<Thread, FxBuildHasher>,
    transitions: Vec<Transition>,
    arcs: usize,
    /// What the step that is being built takes and puts down, and the first output that it drains.
    taken: Tokens,
    given: Tokens,
    drained: Option<Name>,
    /// Whether some hiding may run twice, so that its channels have no one place.
    repeats_hiding: bool,
}

impl Sink for NetBuilder<'_> {
    type Context = ();

    fn hide(&mut self, count: u64) -> u32 {
        self.given.push((self.channels, count));
        self.channels += 1;
        self.channels as u32 - 1
    }

    fn land(&mut self, _: Name, channel: Referent) {
        self.given.push((channel.expect("a net is in an open world") as usize, 1));
    }

    fn add(&mut self, thread: Thread, (): ()) {
        if let Some(name) = self.rules.free_output(&thread).filter(|_| self.rules.drains) {
            self.drained.get_or_insert(name);
        } else {
            let may_repeat = self.rules.stays(&thread) || self.threads.contains(&thread);
            self.repeats_hiding |= may_repeat && self.may_hide[thread.code.index()];
            self.resume(thread, ());
        }
    }

    fn resume(&mut self, thread: Thread, (): ()) {
        self.given.push((FIRST_CONTROL + self.threads.insert_full(thread).0, 1));
    }

    fn change(&mut self, channel: usize, by: i64) {
        if by < 0 { &mut self.taken } else { &mut self.given }.push((channel, by.unsigned_abs()));
    }

    fn read(&mut self, _: Name, channel: Option<usize>, count: u64) {
        self.taken.extend(channel.map(|channel| (channel, count)));
    }
}

impl<'r> NetBuilder<'r> {
    fn new(rules: &'r ReducedRules, root: Proc) -> NetBuilder<'r> {
        let (threads, transitions, taken, given) = Default::default();
        NetBuilder {
            rules,
            may_hide: may_hide(rules.program, root),
            channels: 0,
            threads,
            transitions,
            arcs: 0,
            taken,
            given,
            drained: None,
            repeats_hiding: false,
        }
    }

    fn is_viable(&self) -> bool {
        !self.repeats_hiding && self.channels <= MAX_CHANNELS && self.arcs <= MAX_ARCS
    }

    fn push(&mut self, transition: Transition) {
        let priorities: usize = transition.unless.iter().map(|tokens| 1 + tokens.len()).sum();
        self.arcs += transition.needs.len() + transition.gives.len() + priorities;
        self.transitions.push(transition);
    }

    /// Adds a transition for each choice of the thread at `index`, while the net is viable.
    fn add_moves(&mut self, index: usize) -> Result<(), Limit> {
        let (rules, thread) = (self.rules, self.threads[index].clone());
        let (is_viable, mut choices) = (Cell::new(true), 0);
        let has_priorities = rules.compiled[thread.code].kind == Kind::Transaction;
        rules.each_choice(
            &thread,
            |_| is_viable.get(),
            |choice, guard| {
                self.add_transition(FIRST_CONTROL + index, &thread, choice, guard)?;
                // A branch has been compared with all before it, even if it got no arc from that.
                self.arcs += if has_priorities { choices / 8 } else { 0 };
                choices += 1;
                is_viable.set(self.is_viable());
                Ok(())
            },
        )
    }

    fn add_transition(
        &mut self,
        mover: PlaceId,
        thread: &Thread,
        choice: Choice,
        Guard { needs, unless }: Guard,
    ) -> Result<(), Limit> {
        let (rules, first_new) = (self.rules, self.channels);
        (self.taken, self.drained) = (vec![(mover, 1)], None);
        rules.perform(thread, choice, self, ())?;
        self.given.extend(rules.stays(thread).then_some((mover, 1)));
        let (takes, gives) = (std::mem::take(&mut self.taken), std::mem::take(&mut self.given));
        let label = rules.label(thread, choice);
        let only_move = needs.filter(|_| rules.compiled[thread.code].moves.len() == 1);
        let is_effect = needs.is_some_and(|step| step.changes.is_some());
        let reads = needs.map_or(Tokens::new(), |step| hidden_reads(thread, step));
        self.push(Transition {
            mover,
            is_sole: label == Label::tau()
                && only_move.is_some_and(|step| rules.may_be_inert(step)),
            label: self.drained.map_or(label, Label::Output),
            needs: if is_effect { takes.clone() } else { [vec![(mover, 1)], reads].concat() },
            unless: unless.map(|step| hidden_reads(thread, step)).collect(),
            takes,
            gives,
            choice,
            received: Bag::default(),
            opens: first_new..self.channels,
        });
        Ok(())
    }

    /// The repaired (com): an input may take any part of its reads from pending outputs.
    fn add_communications(&mut self) {
        let offer =
            |(index, thread)| Some((self.rules.free_output(thread)?, FIRST_CONTROL + index));
        let outputs = self.threads.iter().enumerate().filter_map(offer).into_grouping_map().min();
        for transition in std::mem::take(&mut self.transitions) {
            if let Label::Input(reads) = &transition.label {
                let offered = reads.counts().filter(|(name, _)| outputs.contains_key(name));
                let shares =
                    offered.map(|(name, most)| (0..=most as usize).map(move |n| vec![name; n]));
                for share in shares.multi_cartesian_product().skip(1) {
                    if !self.is_viable() {
                        return;
                    }
                    let received: Bag = share.concat().into_iter().collect();
                    let mut com = transition.clone();
                    com.needs.extend(received.iter().map(|name| (outputs[name], 1)));
                    com.takes = com.needs.clone();
                    self.push(Transition {
                        label: Label::Input(reads.minus(&received)),
                        received,
                        ..com
                    });
                }
            }
            self.transitions.push(transition);
        }
    }
}

fn hidden_reads(thread: &Thread, step: &Firing) -> Tokens {
    step.reads.iter().filter_map(|&(slot, count)| Some((thread.channel(slot)?, count))).collect()
}

fn may_hide(program: &Program, root: Proc) -> Vec<bool> {
    let mut pending = program.reachable(&[root]);
    let users = program.predecessors(&pending);
    pending.retain(|&process| matches!(program[process], Operator::Hiding(..)));
    let mut may_hide = vec![false; program.len()];
    while let Some(process) = pending.pop() {
        if !std::mem::replace(&mut may_hide[process.index()], true) {
            pending.extend(&users[process.index()]);
        }
    }
    may_hide
}
