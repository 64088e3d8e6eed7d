//! A state of the reduced explorer: a bag of threads, with every hiding moved outside it.

use itertools::Itertools;
use smallvec::SmallVec;

use super::code::{Compiled, ScopedName};
use crate::process::semantics::watch::Watch;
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

    /// For an output: the hidden channel that it is on, if it is on one.
    pub fn first_channel(&self) -> Option<usize> {
        self.bindings.first()?.map(|channel| channel as usize)
    }
}

impl Watch {
    /// The channels that its names are in the sentry, which is among `threads`.
    pub(super) fn channels<'t>(
        &self,
        mut threads: impl Iterator<Item = &'t Thread>,
        compiled: &Compiled,
    ) -> Vec<usize> {
        let sentry = threads.find(|thread| thread.code == self.sentry).expect("it never ends");
        let channel = |name| sentry.at(compiled[self.sentry].scope.binary_search(name).ok()?);
        self.names.iter().map(|name| channel(name).expect("it reads them")).collect()
    }
}

/// Something that one thread can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Emit(Name),
    /// Take the move at this position.
    Fire(usize),
    /// Have a snapshot pick this branch or, after a failed commit, start again.
    Pick(Option<u32>),
}

/// A choice that was taken. The thread's channels are numbered in the order of their making.
#[derive(Clone, Debug)]
pub struct Turn {
    pub thread: Thread,
    pub choice: Choice,
    /// The free reads that were taken from pending outputs.
    pub received: Bag,
}

impl Turn {
    /// One that takes nothing from pending outputs.
    pub fn new(thread: Thread, choice: Choice) -> Turn {
        Turn { thread, choice, received: Bag::default() }
    }
}

/// What has happened to a soup, through every renumbering of its channels.
#[derive(Clone, Debug, Default)]
pub struct Diary {
    pub turns: Vec<Turn>,
    /// For each channel, how many were made before it.
    ages: Vec<u32>,
    made: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Soup {
    pub threads: Vec<Thread>,
    /// For each hidden channel.
    pub counts: Vec<u64>,
    /// The state σ, in a closed world.
    pub store: State,
    /// Only a run that is to be told has one.
    pub diary: Option<Box<Diary>>,
}

impl Soup {
    /// The number of a new hidden channel.
    pub fn add_channel(&mut self, count: u64) -> u32 {
        if let Some(diary) = &mut self.diary {
            diary.ages.push(diary.made);
            diary.made += 1;
        }
        self.counts.push(count);
        self.counts.len() as u32 - 1
    }

    /// Has a message arrive, at a hidden channel or else in the state.
    pub fn land(&mut self, name: Name, channel: Referent) {
        match channel {
            Some(channel) => self.counts[channel as usize] += 1,
            None => self.store.put(name),
        }
    }

    /// The same for the message of `output`, which is on `name`.
    pub fn deliver(&mut self, name: Name, output: &Thread) {
        self.land(name, output.bindings.first().copied().flatten());
    }

    /// Notes a choice in the diary, if there is one.
    pub fn record(&mut self, thread: &Thread, choice: Choice) {
        let Some(diary) = &mut self.diary else { return };
        let age = |binding: &Referent| binding.map(|channel| diary.ages[channel as usize]);
        let bindings = thread.bindings.iter().map(age).collect();
        let thread = Thread { bindings, copies: 1, ..*thread };
        diary.turns.push(Turn::new(thread, choice));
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
            if let Some(diary) = &mut self.diary {
                let kept = numbers.iter().zip(&diary.ages).filter(|(number, _)| number.is_some());
                diary.ages = kept.sorted().map(|(_, &age)| age).collect();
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
