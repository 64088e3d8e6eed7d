//! From a process to its net, by following each thread's moves with no regard to counts.

use std::cell::Cell;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::code::{Code, Kind};
use super::encodings::{Encodings, Parts, encodings};
use super::hidings::{hides_under_recursion, may_hide};
use super::moves::{Guard, ReducedRules, Sink};
use super::net::{ChannelUses, Net, Opened, Place, Transition};
use super::state::{Choice, Referent, Thread};
use crate::process::common::{ByName, Explorer, Label, PlaceId, Tokens, World};
use crate::term::{Bag, Limit, Limits, Name, Proc, Program, Watcher};

impl<'a> Net<'a> {
    /// The net of `root` under a reduced explorer. None if it would be very large, or if some
    /// hiding under a prefix can be reached in two ways, as under a recursion. An
    /// [encoding](super::encodings) is then kept whole, unless the explorer delays every output.
    pub fn new(
        program: &'a Program,
        root: Proc,
        explorer: Explorer,
        limits: &Limits,
    ) -> Result<Option<Net<'a>>, Limit> {
        let rules = ReducedRules::new(program, &[root], explorer, World::Open, limits)?;
        let mut whole = Encodings::default();
        let mut builder = NetBuilder::run(&rules, &whole, root)?;
        if builder.repeats_hiding && !rules.delays {
            whole = encodings(program, &rules.compiled, root);
            builder = NetBuilder::run(&rules, &whole, root)?;
        }
        if !builder.is_viable() {
            return Ok(None);
        }
        let (places, transitions, (start, opened_at_start)) = builder.finish();
        let (by_name, encodings) = (ByName::new(program), whole);
        Ok(Some(Net {
            places,
            transitions,
            start,
            rules,
            by_name,
            root,
            opened_at_start,
            encodings,
        }))
    }
}

impl NetBuilder<'_> {
    /// Puts the control points in the order that threads have in a state.
    fn finish(mut self) -> (Vec<Place>, Vec<Transition>, (Tokens, Vec<Opened>)) {
        let mut sorted = self.threads.iter().enumerate().collect_vec();
        sorted.sort_by_cached_key(|&(_, thread)| (self.parts(thread).transaction, thread));
        let control = |&(_, thread): &(_, &Thread)| {
            Place::Control(thread.clone(), uses(self.rules, &self.parts(thread)))
        };
        let channels = (0..self.channels).map(|_| Place::Channel);
        let places = channels.chain(sorted.iter().map(control)).collect();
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
        let renumber_opened = |opened: &mut Opened| {
            let (Opened::Channel(place) | Opened::Encoding(place)) = opened;
            *place = number(*place);
        };
        renumber(&mut self.start.0);
        self.start.1.iter_mut().for_each(renumber_opened);
        for Transition { mover, needs, unless, takes, gives, opens, .. } in &mut self.transitions {
            opens.iter_mut().for_each(renumber_opened);
            *mover = number(*mover);
            [needs, takes, gives].into_iter().chain(unless).for_each(renumber);
        }
        self.transitions.sort_by_key(|transition| transition.mover);
        (places, self.transitions, self.start)
    }

    fn parts(&self, thread: &Thread) -> Parts {
        Parts::of(thread, self.encodings, &self.rules.compiled, FIRST_TRIGGER)
    }
}

fn uses(rules: &ReducedRules, parts: &Parts) -> ChannelUses {
    let (thread, code) = (&parts.transaction, &rules.compiled[parts.transaction.code]);
    let channels = |used: fn(&Code) -> &[usize]| {
        let of_parts = parts.threads().flat_map(|part| {
            used(&rules.compiled[part.code]).iter().filter_map(|&place| part.at(place))
        });
        of_parts.filter(|&channel| channel < FIRST_TRIGGER as usize).unique().collect()
    };
    let way = |step| thread.hidden_reads(step).map(|(channel, _)| channel).collect();
    let is_output = matches!(code.kind, Kind::Output(_));
    let place = |&(slot, count): &_| (thread.channel(slot).expect("a variable is hidden"), count);
    let table = code.table.as_ref().map(|table| table.map(place, |&leaf| leaf));
    let needs_nothing = is_output || table.is_some() && !code.moves.is_empty();
    ChannelUses {
        table,
        ways: if needs_nothing { vec![Vec::new()] } else { code.moves.iter().map(way).collect() },
        may_read: channels(|code| &code.may_read),
        may_write: channels(|code| &code.may_write),
        is_message: is_output && thread.first_channel().is_some(),
    }
}

/// The most channels that hidings under a prefix may make.
const MAX_LATER_CHANNELS: usize = 16_384;
/// The most that transitions may hold together, in arcs and in priorities.
const MAX_ARCS: usize = 2_000_000;
/// Until all channels are known, the control points are numbered from here.
const FIRST_CONTROL: PlaceId = usize::MAX / 2;
/// The triggers of an encoding have no places, and are numbered from here.
const FIRST_TRIGGER: u32 = 1 << 30;

struct NetBuilder<'r> {
    rules: &'r ReducedRules<'r>,
    encodings: &'r Encodings,
    /// For each process, whether it or a continuation has a hiding that is none of those.
    may_hide: Vec<bool>,
    channels: usize,
    threads: IndexSet<Thread, FxBuildHasher>,
    start: (Tokens, Vec<Opened>),
    transitions: Vec<Transition>,
    arcs: usize,
    /// What the step that is being built takes, puts down and opens, and the first output that it
    /// drains.
    taken: Tokens,
    given: Tokens,
    opened: Vec<Opened>,
    drained: Option<Name>,
    /// Whether some hiding may run twice, so that its channels have no one place.
    repeats_hiding: bool,
}

impl Sink for NetBuilder<'_> {
    type Context = ();

    fn keeps_whole(&self, hiding: Proc) -> bool {
        self.encodings.contains_key(&hiding)
    }

    fn hide(&mut self, count: u64) -> u32 {
        self.opened.push(Opened::Channel(self.channels));
        self.given.push((self.channels, count));
        self.channels += 1;
        self.channels as u32 - 1
    }

    fn land(&mut self, _: Name, channel: Referent) {
        let channel = channel.expect("a net is in an open world");
        self.given.extend((channel < FIRST_TRIGGER).then_some((channel as usize, 1)));
    }

    fn add(&mut self, thread: Thread, (): ()) {
        if let Some(name) = self.rules.free_output(&thread).filter(|_| self.rules.drains) {
            self.drained.get_or_insert(name);
        } else {
            let may_repeat = self.rules.stays(&thread) || self.threads.contains(&thread);
            self.repeats_hiding |= may_repeat && self.may_hide[thread.code.index()];
            let is_encoding = self.keeps_whole(thread.code);
            let place = self.put(thread);
            self.opened.extend(is_encoding.then_some(Opened::Encoding(place)));
        }
    }

    fn resume(&mut self, thread: Thread, (): ()) {
        self.put(thread);
    }

    fn change(&mut self, channel: usize, by: i64) {
        if by < 0 { &mut self.taken } else { &mut self.given }.push((channel, by.unsigned_abs()));
    }

    fn read(&mut self, _: Name, channel: Option<usize>, count: u64) {
        let channel = channel.filter(|&channel| channel < FIRST_TRIGGER as usize);
        self.taken.extend(channel.map(|channel| (channel, count)));
    }
}

impl<'r> NetBuilder<'r> {
    /// Builds until it is done, or the net is no longer viable.
    fn run(
        rules: &'r ReducedRules,
        encodings: &'r Encodings,
        root: Proc,
    ) -> Result<NetBuilder<'r>, Limit> {
        let (threads, start, transitions, taken, given, opened) = Default::default();
        let mut builder = NetBuilder {
            rules,
            encodings,
            may_hide: may_hide(rules.program, encodings, root),
            channels: 0,
            threads,
            start,
            transitions,
            arcs: 0,
            taken,
            given,
            opened,
            drained: None,
            repeats_hiding: hides_under_recursion(rules.program, encodings, root),
        };
        rules.spawn([root], Vec::new(), &mut builder, ())?;
        builder.start = (std::mem::take(&mut builder.given), std::mem::take(&mut builder.opened));
        let mut next = 0;
        while next < builder.threads.len() && builder.is_viable() {
            Watcher::poll()?;
            builder.add_moves(next)?;
            next += 1;
        }
        builder.add_communications();
        Ok(builder)
    }

    /// Gives a token to the control point of `thread`.
    fn put(&mut self, thread: Thread) -> PlaceId {
        let place = FIRST_CONTROL + self.threads.insert_full(thread).0;
        self.given.push((place, 1));
        place
    }

    fn is_viable(&self) -> bool {
        !self.repeats_hiding
            && self.channels <= self.start.1.len() + MAX_LATER_CHANNELS
            && self.arcs <= MAX_ARCS
    }

    fn push(&mut self, transition: Transition) {
        let priorities: usize = transition.unless.iter().map(|tokens| 1 + tokens.len()).sum();
        self.arcs += transition.needs.len() + transition.gives.len() + priorities;
        self.transitions.push(transition);
    }

    /// Adds a transition for each choice of the thread at `index`, while the net is viable.
    fn add_moves(&mut self, index: usize) -> Result<(), Limit> {
        let (rules, parts) = (self.rules, self.parts(&self.threads[index]));
        let (is_viable, mut choices) = (Cell::new(true), 0);
        let has_priorities = rules.compiled[parts.transaction.code].kind == Kind::Transaction;
        rules.each_choice(
            &parts.transaction,
            |_| is_viable.get(),
            |choice, guard| {
                self.add_transition(FIRST_CONTROL + index, &parts, choice, guard)?;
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
        parts: &Parts,
        choice: Choice,
        Guard { needs, unless }: Guard,
    ) -> Result<(), Limit> {
        let (rules, thread) = (self.rules, &parts.transaction);
        (self.taken, self.drained) = (vec![(mover, 1)], None);
        // A pick leaves an encoding whole.
        let whole = self.threads[mover - FIRST_CONTROL].clone();
        rules.perform(
            if let Choice::Pick(_) = choice { &whole } else { thread },
            choice,
            self,
            (),
        )?;
        if let Choice::Fire(branch) = choice
            && let Some(input) = parts.inputs.get(branch)
        {
            rules.perform(input, Choice::Fire(0), self, ())?;
        }
        self.given.extend(rules.stays(thread).then_some((mover, 1)));
        let (takes, gives) = (std::mem::take(&mut self.taken), std::mem::take(&mut self.given));
        let label = rules.label(thread, choice);
        let only_move = needs.filter(|_| rules.compiled[thread.code].moves.len() == 1);
        let is_effect = needs.is_some_and(|step| step.changes.is_some());
        let reads = needs.map_or(Tokens::new(), |step| thread.hidden_reads(step).collect());
        // To the interpreter an encoding's inputs are threads, and so rivals of its transaction.
        let is_rival = |input: &Thread| {
            let mut may_read = rules.compiled[input.code].may_read.iter();
            may_read.any(|&place| reads.iter().any(|it| input.at(place) == Some(it.0)))
        };
        let opens = std::mem::take(&mut self.opened);
        self.push(Transition {
            mover,
            is_sole: label == Label::tau()
                && !parts.inputs.iter().any(is_rival)
                && only_move.is_some_and(|step| rules.may_be_inert(step)),
            label: self.drained.map_or(label, Label::Output),
            needs: if is_effect { takes.clone() } else { [vec![(mover, 1)], reads].concat() },
            unless: unless.map(|step| thread.hidden_reads(step).collect()).collect(),
            takes,
            gives,
            choice,
            received: Bag::default(),
            opens,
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
