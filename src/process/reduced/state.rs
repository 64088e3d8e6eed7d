//! A state of the reduced explorer: a bag of threads, with every hiding moved outside it.

use std::collections::BTreeMap;

use itertools::Itertools;
use smallvec::SmallVec;

use super::code::{Compiled, Firing, ScopedName};
use crate::process::common::{ByName, CountedNames};
use crate::term::{Bag, Name, Proc, State};

/// What a name in a thread's scope stands for: a hidden channel by number, or else the free name.
pub type Referent = Option<u32>;

/// Some copies of one sequential process.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Thread {
    pub code: Proc,
    /// For a transaction: the branch that its snapshot has chosen, if it has one.
    pub chosen: Option<u32>,
    /// One for each name in its code's scope.
    pub bindings: SmallVec<[Referent; 2]>,
    pub copies: u64,
}

impl Thread {
    /// One that starts at `code`, with its names bound as `scope` says. Later entries of that hide
    /// earlier ones.
    pub fn new(code: Proc, compiled: &Compiled, scope: &[(Name, Referent)]) -> Thread {
        let lookup = |name: &Name| scope.iter().rfind(|(bound, _)| bound == name)?.1;
        let bindings = compiled[code].scope.iter().map(lookup).collect();
        Thread { code, chosen: None, bindings, copies: 1 }
    }

    /// The hidden channel that `slot` is in this thread, if it is one.
    pub fn channel(&self, slot: ScopedName) -> Option<usize> {
        self.at(slot.place?)
    }

    /// The hidden channel at a place in its scope, if there is one.
    pub fn at(&self, place: usize) -> Option<usize> {
        self.bindings[place].map(|channel| channel as usize)
    }

    /// The hidden channels that its move `step` reads, with their counts.
    pub fn hidden_reads(&self, step: &Firing) -> impl Iterator<Item = (usize, u64)> {
        step.reads.iter().filter_map(|&(slot, count)| Some((self.channel(slot)?, count)))
    }

    /// For an output: the hidden channel that it is on, if it is on one.
    pub fn first_channel(&self) -> Option<usize> {
        self.bindings.first()?.map(|channel| channel as usize)
    }
}

/// Something that one thread can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    Emit(Name),
    /// Take the move at this position.
    Fire(usize),
    /// Have a snapshot pick this branch or, after a failed commit, start again.
    Pick(Option<u32>),
}

/// A choice that was taken. The thread's channels are numbered in the order of their making.
#[derive(Clone, Debug)]
pub struct Event {
    pub thread: Thread,
    pub choice: Choice,
    /// The free reads that were taken from pending outputs.
    pub received: Bag,
}

impl Event {
    /// One that takes nothing from pending outputs.
    pub fn new(thread: Thread, choice: Choice) -> Event {
        Event { thread, choice, received: Bag::default() }
    }
}

/// What has happened to a state, through every renumbering of its channels.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub events: Vec<Event>,
    /// For each channel, how many were made before it.
    serials: Vec<u32>,
    made: u32,
}

impl History {
    /// One that starts in a state with so many channels.
    pub fn from_channels(channels: usize) -> History {
        let made = channels as u32;
        History { events: Vec::new(), serials: (0..made).collect(), made }
    }

    /// One copy of `thread`, with its channels numbered as they were made.
    fn renamed(&self, thread: &Thread) -> Thread {
        let serial = |binding: &Referent| binding.map(|channel| self.serials[channel as usize]);
        Thread { bindings: thread.bindings.iter().map(serial).collect(), copies: 1, ..*thread }
    }

    /// For each channel, how many were made before it.
    pub fn into_serials(self) -> Vec<u32> {
        self.serials
    }
}

#[derive(Clone, Debug, Default)]
pub struct ReducedState {
    pub threads: Vec<Thread>,
    /// For each hidden channel.
    pub counts: Vec<u64>,
    /// The state σ, in a closed world.
    pub store: State,
    /// Only a run that is to be traced has one.
    pub history: Option<Box<History>>,
}

impl ReducedState {
    /// The number of a new hidden channel.
    pub fn add_channel(&mut self, count: u64) -> u32 {
        if let Some(history) = &mut self.history {
            history.serials.push(history.made);
            history.made += 1;
        }
        self.counts.push(count);
        self.counts.len() as u32 - 1
    }

    /// Notes a choice in the history, if there is one.
    pub fn record(&mut self, thread: &Thread, choice: Choice) {
        let Some(history) = &mut self.history else { return };
        history.events.push(Event::new(history.renamed(thread), choice));
    }

    /// The threads that it has beyond those of an `earlier` state with the same history. None unless
    /// it still has all of that state's threads, and the same counts on its hidden channels.
    pub fn threads_beyond(&self, earlier: &ReducedState) -> Option<Vec<Thread>> {
        let [(now, counts), (before, old_counts)] = [self, earlier].map(ReducedState::by_serial);
        let copies = |threads: &BTreeMap<Thread, u64>, it| threads.get(it).copied().unwrap_or(0);
        let has_all = before.iter().all(|(thread, &old)| copies(&now, thread) >= old)
            && old_counts.iter().all(|(serial, count)| counts.get(serial) == Some(count));
        let added = now.iter().filter(|&(thread, &new)| new > copies(&before, thread));
        has_all.then(|| added.map(|(thread, _)| thread.clone()).collect())
    }

    /// Its threads with their copies, and its counts, with channels numbered as they were made.
    fn by_serial(&self) -> (BTreeMap<Thread, u64>, BTreeMap<u32, u64>) {
        let history = self.history.as_ref().expect("the caller keeps one");
        let threads = self.threads.iter().map(|thread| (history.renamed(thread), thread.copies));
        (threads.collect(), history.serials.iter().copied().zip(self.counts.clone()).collect())
    }

    /// Its threads and hidden channels.
    pub fn parts(&self) -> usize {
        self.threads.len() + self.counts.len()
    }

    /// Numbers the channels by first use, drops unused ones, and merges equal threads.
    ///
    /// States that differ only in the names of channels nearly always come out the same. When they
    /// do not, the cost is a few more states.
    pub fn canonicalise(&mut self) {
        self.threads.sort_unstable();
        if !self.counts.is_empty() {
            if self
                .threads
                .array_windows()
                .any(|[a, b]| a.code == b.code && a.bindings != b.bindings)
            {
                self.sort_by_use_of_channels();
            }
            let (mut numbers, mut counts) =
                (vec![None; self.counts.len()], Vec::with_capacity(self.counts.len()));
            for channel in self.threads.iter_mut().flat_map(|thread| &mut thread.bindings).flatten()
            {
                *channel = *numbers[*channel as usize].get_or_insert_with(|| {
                    counts.push(self.counts[*channel as usize]);
                    counts.len() as u32 - 1
                });
            }
            if let Some(history) = &mut self.history {
                let kept =
                    numbers.iter().zip(&history.serials).filter(|(number, _)| number.is_some());
                history.serials = kept.sorted().map(|(_, &serial)| serial).collect();
            }
            self.counts = counts;
            self.threads.sort_unstable();
        }
        self.threads.dedup_by(|next, kept| {
            let is_same = (next.code, next.chosen, &next.bindings)
                == (kept.code, kept.chosen, &kept.bindings);
            kept.copies += if is_same { next.copies } else { 0 };
            is_same
        });
    }

    /// Orders threads of one code by the use of their channels, whatever numbers those have.
    fn sort_by_use_of_channels(&mut self) {
        let mix = |words: [u64; 3]| {
            words.iter().fold(1u64, |hash, word| {
                (hash ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(31)
            })
        };
        let mut colours = self.counts.clone();
        for thread in &self.threads {
            for (place, channel) in (0..)
                .zip(&thread.bindings)
                .filter_map(|(place, binding)| Some((place, (*binding)? as usize)))
            {
                let colour = mix([
                    thread.code.index() as u64,
                    thread.chosen.map_or(0, |branch| u64::from(branch) + 1),
                    place,
                ]);
                colours[channel] =
                    colours[channel].wrapping_add(colour.wrapping_mul(thread.copies));
            }
        }
        let key = |thread: &Thread| {
            thread.bindings.iter().fold(0, |hash, binding| {
                mix([
                    hash,
                    binding.map_or(0, |channel| colours[channel as usize]),
                    binding.is_some().into(),
                ])
            })
        };
        self.threads.sort_by_cached_key(|thread| (thread.code, thread.chosen, key(thread)));
    }
}

impl CountedNames {
    /// The channels that its names are in the reader, which is among `threads`.
    pub fn channels<'t>(
        &self,
        mut threads: impl Iterator<Item = &'t Thread>,
        compiled: &Compiled,
    ) -> Vec<usize> {
        let reader = threads.find(|thread| thread.code == self.reader).expect("it never ends");
        let channel = |name| reader.at(compiled[self.reader].scope.binary_search(name).ok()?);
        self.names.iter().map(|name| channel(name).expect("it reads them")).collect()
    }
}

impl ReducedState {
    /// The state in a byte or so for each number.
    pub fn pack(&self) -> Box<[u8]> {
        let mut bytes = Vec::with_capacity(8 * self.threads.len() + self.counts.len() + 2);
        let mut put = |mut number: u64| {
            while number >= 0x80 {
                bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            bytes.push(number as u8);
        };
        let optional = |number: Option<u32>| number.map_or(0, |number| u64::from(number) + 1);
        put(self.threads.len() as u64);
        for thread in &self.threads {
            [thread.code.index() as u64, optional(thread.chosen), thread.copies]
                .into_iter()
                .for_each(&mut put);
            thread.bindings.iter().for_each(|&binding| put(optional(binding)));
        }
        put(self.counts.len() as u64);
        self.counts.iter().for_each(|&count| put(count));
        self.store
            .counts()
            .for_each(|(name, count)| [name.index() as u64, count].into_iter().for_each(&mut put));
        bytes.into()
    }

    /// The reverse of [`pack`](Self::pack). `names` are the program's, in order.
    pub fn unpack(bytes: &[u8], compiled: &Compiled, names: &[Name]) -> ReducedState {
        let mut numbers = bytes.split_inclusive(|byte| byte & 0x80 == 0).map(|digits| {
            digits.iter().rfold(0, |high, digit| high << 7 | u64::from(digit & 0x7f))
        });
        let mut get = || numbers.next().expect("a state was packed whole");
        let optional = |number: u64| number.checked_sub(1).map(|number| number as u32);
        let mut state = ReducedState::default();
        for _ in 0..get() {
            let (code, chosen, copies) = (Proc::at(get() as usize), optional(get()), get());
            state.threads.push(Thread {
                code,
                chosen,
                copies,
                bindings: compiled[code].scope.iter().map(|_| optional(get())).collect(),
            });
        }
        state.counts = (0..get()).map(|_| get()).collect();
        numbers.tuples().for_each(|(name, count)| state.store.set(names[name as usize], count));
        state
    }

    /// The state as a process. `P@2` is a transaction that has chosen its second branch, `(P)^3` is
    /// three copies, and `(P)[k~2/k]` is P on a second channel that is called k.
    pub fn show(&self, by_name: &ByName, compiled: &Compiled) -> String {
        let names = &by_name.program.terms.names;
        let uses = |thread: &'_ Thread| {
            compiled[thread.code].scope.iter().copied().zip(thread.bindings.clone()).collect_vec()
        };
        let mut spellings: Vec<Name> = self
            .threads
            .iter()
            .flat_map(uses)
            .filter(|(_, binding)| binding.is_none())
            .map(|(name, _)| name)
            .unique()
            .collect();
        let mut channels = vec![String::new(); self.counts.len()];
        let mut parts = Vec::new();
        for thread in &self.threads {
            let mut renamings = Vec::new();
            for (name, channel) in uses(thread)
                .into_iter()
                .filter_map(|(name, binding)| Some((name, binding? as usize)))
            {
                if channels[channel].is_empty() {
                    let taken = spellings.iter().filter(|&&other| other == name).count();
                    channels[channel] = if taken == 0 {
                        names[name].to_owned()
                    } else {
                        format!("{}~{}", &names[name], taken + 1)
                    };
                    spellings.push(name);
                }
                renamings.extend(
                    (channels[channel] != names[name])
                        .then(|| format!("{}/{}", channels[channel], &names[name])),
                );
            }
            let mut text = by_name.print(thread.code)
                + &thread.chosen.map_or(String::new(), |branch| format!("@{}", branch + 1));
            if !renamings.is_empty() {
                text = format!("({text})[{}]", renamings.join(", "));
            }
            if thread.copies <= 2 {
                parts.extend(vec![text; thread.copies as usize])
            } else {
                parts.push(format!("({text})^{}", thread.copies))
            }
        }
        // A count that nothing reads is dropped, and no longer says what the variable holds.
        let is_known = |&channel: &usize| {
            let reads = |thread: &Thread| {
                compiled[thread.code].may_read.iter().any(|&it| thread.at(it) == Some(channel))
            };
            by_name.program.variables.is_none() || self.threads.iter().any(reads)
        };
        let hidden =
            (0..channels.len()).filter(is_known).map(|it| (&channels[it][..], self.counts[it]));
        match (parts.join(" | "), channels.is_empty()) {
            (body, _) if body.is_empty() => "0".to_owned(),
            (body, true) => body,
            (body, false) => format!("({body}){}", by_name.print_hidden(hidden)),
        }
    }
}
