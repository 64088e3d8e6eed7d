//! Enumerating the markings of a net, and widening their fields as the counts grow.

use std::rc::Rc;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::frontier::{Interruption, Visits, visit_in_parallel, visit_sequentially};
use super::layout::{Overflow, Packing};
use super::machine::{Enabled, NetMachine, Step};
use super::prune::PruneBuffers;
use super::store::{Store, hash};
use crate::process::common::{
    CountedNames, Label, Origins, PlaceId, StateId, Stop, memory_limit, state_limit, within_limits,
};
use crate::process::explore::enumerate::{Enumerator, Extent, Visitor};
use crate::process::explore::graph::Labels;
use crate::process::reduced::{Net, Place};
use crate::process::trace::Trace;
use crate::term::{Limit, Limits, Progress, Watcher, deep_pool};

/// A reduced state lists only the threads that it has, so it is smaller than a marking if each has
/// many control points.
const PLACES_PER_THREAD: usize = 64;
const PLACES_ALWAYS_ALLOWED: usize = 256;
/// A packed transition may have a bit for every place.
const MAX_PLACES: usize = 16_384;
/// What a worker takes at a time, and what is done between two reports: about so many places' worth
/// of states.
const PLACES_PER_BATCH: usize = 1 << 16;
const BATCHES_PER_WORKER: usize = 4;
/// Smaller systems are done before other threads could help.
const STATES_WORTH_THREADS: usize = 20_000;

pub struct NetEnumerator<'a> {
    net: Rc<Net<'a>>,
    labels: Labels,
    machine: NetMachine,
    store: Store,
    limits: Limits,
    threads: Option<usize>,
}

/// A step from one state to the next.
pub struct WalkedStep {
    /// The transition that was chosen, and those that were taken at once.
    pub fired: Vec<usize>,
    /// How the counts differ, after what is dead has been dropped.
    pub changes: Vec<(PlaceId, i64)>,
}

impl<'a> NetEnumerator<'a> {
    /// Whether `net` is small enough to be packed.
    pub fn fits(net: &Net) -> bool {
        net.places.len() <= MAX_PLACES
    }

    /// Whether the markings of `net` are as few as its reduced states, and not much larger.
    pub fn suits(net: &Net) -> bool {
        let is_control =
            |(place, _): &&(usize, u64)| matches!(net.places[*place], Place::Control(..));
        let starts = net.transitions.iter().map(|transition| &transition.gives).chain([&net.start]);
        let threads =
            starts.map(|tokens| tokens.iter().filter(is_control).count()).fold(0, usize::max);
        NetEnumerator::fits(net)
            && net.places.len() - net.variables()
                <= PLACES_ALWAYS_ALLOWED + PLACES_PER_THREAD * threads
            && !net.has_symmetric_places()
    }

    pub fn new(
        net: Rc<Net<'a>>,
        limits: &Limits,
        threads: Option<usize>,
    ) -> Result<NetEnumerator<'a>, Limit> {
        let mut labels = Labels::from_iter([Label::tau()]);
        let machine = NetMachine::new(&net, Packing::new(&net), &mut labels)?;
        let store = Store::new(machine.layout.words());
        Ok(NetEnumerator { net, labels, machine, store, limits: *limits, threads })
    }

    fn widen(&mut self, overflow: Overflow) -> Result<(), Limit> {
        Progress::report("states", self.store.len() as u64, None)?;
        let layout = self.machine.layout.widened(&self.net, overflow);
        let machine = NetMachine::new(&self.net, layout, &mut self.labels)?;
        self.store.convert(machine.layout.words(), machine.layout.converter(&self.machine.layout));
        self.machine = machine;
        Ok(())
    }

    fn start(&mut self) -> Result<Step, Limit> {
        loop {
            match self.machine.start(&self.net) {
                Ok(step) => return Ok(step),
                Err(overflow) => self.widen(overflow)?,
            }
        }
    }

    /// At most `length` random steps from the start, through states that an enumeration has.
    pub fn walk(&mut self, seed: u64, length: usize) -> Result<Vec<WalkedStep>, Limit> {
        loop {
            match self.try_walk(seed, length) {
                Ok(walk) => return Ok(walk),
                Err(Interruption::Overflow(overflow)) => self.widen(overflow)?,
                Err(Interruption::Limit(limit)) => return Err(limit),
            }
        }
    }

    fn try_walk(&self, seed: u64, length: usize) -> Result<Vec<WalkedStep>, Interruption> {
        let (machine, mut random) = (&self.machine, ChaCha8Rng::seed_from_u64(seed));
        let (mut enabled, mut buffers) = (Enabled::default(), PruneBuffers::default());
        let (mut step, mut walk) = (machine.start(&self.net)?, Vec::new());
        while walk.len() < length {
            Watcher::poll().map_err(Interruption::Limit)?;
            let source = step.marking.clone();
            machine.look(&source, &mut enabled);
            let Some(&chosen) = enabled.transitions.choose(&mut random) else { break };
            machine.step((&source, &enabled), chosen, &mut step)?;
            machine.prune(&mut step, &mut buffers)?;
            let count = |marking, place| machine.layout.count(marking, place) as i64;
            let changes = (0..self.net.places.len())
                .map(|place| (place, count(&step.marking, place) - count(&source, place)))
                .filter(|&(_, by)| by != 0);
            walk.push(WalkedStep {
                fired: [&[chosen], &step.fired[..]].concat(),
                changes: changes.collect(),
            });
        }
        Ok(walk)
    }

    fn visit_all(&mut self, visits: &mut Visits) -> Result<(), Limit> {
        let batch = (PLACES_PER_BATCH / self.net.places.len().max(64)).max(1);
        let (mut pool, mut may_use_threads) = (None, self.threads != Some(1));
        while visits.visited < visits.found {
            if visits.found >= STATES_WORTH_THREADS && std::mem::take(&mut may_use_threads) {
                pool = deep_pool(self.threads).ok().filter(|pool| pool.current_num_threads() > 1);
            }
            let (first, found) = (visits.visited, visits.found);
            let outcome = match &pool {
                Some(pool) if found - first > batch => {
                    let starts = (first..found)
                        .step_by(batch)
                        .take(BATCHES_PER_WORKER * pool.current_num_threads());
                    let batches = starts.map(|start| start..found.min(start + batch)).collect();
                    visit_in_parallel(&self.machine, &mut self.store, pool, batches, visits)
                }
                _ => visit_sequentially(&self.machine, &mut self.store, batch, visits),
            };
            match outcome {
                Ok(()) => Progress::report("states", visits.found as u64, None)?,
                Err(Interruption::Overflow(overflow)) => self.widen(overflow)?,
                Err(Interruption::Limit(limit)) => return Err(limit),
            }
        }
        Ok(())
    }

    /// The limit on states, or else that on memory, as a number of states.
    fn limit(&self) -> Limit {
        let (states, memory) = (state_limit(&self.limits), memory_limit(&self.limits));
        let fitting = memory.value.saturating_mul(128) / Packing::new(&self.net).words() as u64;
        if fitting >= states.value {
            return states;
        }
        let mut large = states;
        (large.what, large.value) = ("the number of states as large as these", fitting);
        large
    }
}

impl Enumerator for NetEnumerator<'_> {
    fn enumerate_while(&mut self, visit: Visitor) -> Result<Extent, Stop> {
        let (start, limit) = (self.start()?.marking, self.limit());
        limit.clone().admit(1)?;
        self.store = Store::new(start.len());
        self.store.add(hash(&start), &start);
        let mut visits = Visits { visit, visited: 0, found: 1, limit };
        let truncated = within_limits(self.visit_all(&mut visits))?.err();
        Ok(Extent { states: visits.found, truncated })
    }

    fn is_quick(&self) -> bool {
        true
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn show(&self, state: StateId) -> String {
        self.net.show(&self.machine.layout.unpack(self.store.get(state)))
    }

    fn count_reader<'s>(
        &'s self,
        counted: &'s CountedNames,
    ) -> Box<dyn Fn(StateId) -> Vec<u64> + 's> {
        let (places, layout) = (self.net.counts(counted), &self.machine.layout);
        Box::new(move |state| {
            places.iter().map(|&place| layout.count(self.store.get(state), place)).collect()
        })
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    fn trace(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Trace, Limit> {
        let (mut fired, mut from) = (self.start()?.fired, 0);
        let (machine, mut buffers) = (&self.machine, PruneBuffers::default());
        let (mut enabled, mut step) = (Enabled::default(), Step::default());
        for (label, to) in path {
            Watcher::poll()?;
            let source = self.store.get(from);
            machine.look(source, &mut enabled);
            let is_the_step = |&transition: &usize| {
                let taken = machine
                    .step((source, &enabled), transition, &mut step)
                    .and_then(|()| machine.prune(&mut step, &mut buffers));
                taken.is_ok()
                    && self.labels[step.label as usize] == *label
                    && step.marking == self.store.get(*to)
            };
            let transition = enabled.transitions.iter().copied().find(is_the_step);
            fired.push(transition.expect("a path is made of steps"));
            fired.extend(&step.fired);
            from = *to;
        }
        self.net.trace(&fired, origins)
    }
}
