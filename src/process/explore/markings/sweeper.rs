//! Sweeping a net: starting, widening its fields, and telling of its states.

use super::advance::{Interruption, Visits, advance_alone, advance_together};
use super::layout::{Overflow, Packing};
use super::machine::{NetMachine, Stride};
use super::store::{Store, hash};
use crate::process::explore::graph::{Edge, Labels};
use crate::process::explore::sweep::{Sweeper, Swept};
use crate::process::semantics::{
    Label, Net, Origins, Place, StateId, Story, Watch, memory_limit, state_limit,
};
use crate::term::{Limit, Limits, Progress, Watcher, deep_pool};

/// A soup lists only the threads that it has, so it is the smaller if each has many control points.
const PLACES_PER_THREAD: usize = 64;
const PLACES_ALWAYS_ALLOWED: usize = 256;
/// What a worker takes at a time, and what is done between two reports: about so many places' worth
/// of states.
const PLACES_PER_SHARE: usize = 1 << 16;
const SHARES_PER_WORKER: usize = 4;
/// Smaller systems are done before other threads could help.
const STATES_WORTH_THREADS: usize = 20_000;

pub struct NetSweeper<'a> {
    net: Net<'a>,
    labels: Labels,
    machine: NetMachine,
    store: Store,
    limits: Limits,
    threads: Option<usize>,
}

impl<'a> NetSweeper<'a> {
    /// Whether the markings of `net` are as few as its soups, and not much larger.
    pub fn suits(net: &Net) -> bool {
        let is_control =
            |(place, _): &&(usize, u64)| matches!(net.places[*place], Place::Control(..));
        let starts = net.transitions.iter().map(|transition| &transition.gives).chain([&net.start]);
        let threads =
            starts.map(|tokens| tokens.iter().filter(is_control).count()).fold(0, usize::max);
        net.places.len() <= PLACES_ALWAYS_ALLOWED + PLACES_PER_THREAD * threads && !net.has_twins()
    }

    pub fn new(
        net: Net<'a>,
        limits: &Limits,
        threads: Option<usize>,
    ) -> Result<NetSweeper<'a>, Limit> {
        let mut labels = Labels::from_iter([Label::tau()]);
        let machine = NetMachine::new(&net, Packing::new(&net), &mut labels)?;
        let store = Store::new(machine.layout.words());
        Ok(NetSweeper { net, labels, machine, store, limits: *limits, threads })
    }

    fn widen(&mut self, overflow: Overflow) -> Result<(), Limit> {
        Progress::report("states", self.store.len() as u64, None)?;
        let layout = self.machine.layout.widened(overflow);
        let machine = NetMachine::new(&self.net, layout, &mut self.labels)?;
        self.store.convert(machine.layout.words(), machine.layout.converter(&self.machine.layout));
        self.machine = machine;
        Ok(())
    }

    fn start(&mut self) -> Result<Stride, Limit> {
        loop {
            match self.machine.start(&self.net) {
                Ok(stride) => return Ok(stride),
                Err(overflow) => self.widen(overflow)?,
            }
        }
    }

    fn advance_all(&mut self, visits: &mut Visits) -> Result<(), Limit> {
        let share = (PLACES_PER_SHARE / self.net.places.len().max(64)).max(1);
        let (mut pool, mut may_share) = (None, self.threads != Some(1));
        while visits.visited < visits.found {
            if visits.found >= STATES_WORTH_THREADS && std::mem::take(&mut may_share) {
                pool = deep_pool(self.threads).ok().filter(|pool| pool.current_num_threads() > 1);
            }
            let (first, found) = (visits.visited, visits.found);
            let outcome = match &pool {
                Some(pool) if found - first > share => {
                    let starts = (first..found)
                        .step_by(share)
                        .take(SHARES_PER_WORKER * pool.current_num_threads());
                    let shares = starts.map(|start| start..found.min(start + share)).collect();
                    advance_together(&self.machine, &mut self.store, pool, shares, visits)
                }
                _ => advance_alone(&self.machine, &mut self.store, share, visits),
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

impl Sweeper for NetSweeper<'_> {
    fn sweep(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Swept, Limit> {
        let (start, limit) = (self.start()?.marking, self.limit());
        limit.clone().admit(1)?;
        self.store = Store::new(start.len());
        self.store.add(hash(&start), &start);
        let mut visits = Visits { visit, visited: 0, found: 1, limit };
        let truncated = self.advance_all(&mut visits).err();
        Watcher::poll()?;
        Ok(Swept { states: visits.found, truncated })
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

    fn watched<'s>(&'s self, watch: &'s Watch) -> Box<dyn Fn(StateId) -> Vec<u64> + 's> {
        let (places, layout) = (self.net.watched(watch), &self.machine.layout);
        Box::new(move |state| {
            places.iter().map(|&place| layout.count(self.store.get(state), place)).collect()
        })
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    fn tell(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Story, Limit> {
        let (mut fired, mut from) = (self.start()?.fired, 0);
        let (machine, mut stride) = (&self.machine, Stride::default());
        for (label, to) in path {
            Watcher::poll()?;
            let source = self.store.get(from);
            machine.look(source, &mut stride);
            let enabled = stride.enabled.clone();
            let is_the_step = |&transition: &usize| {
                let taken = machine
                    .step(source, transition, &mut stride)
                    .and_then(|()| machine.tidy(&mut stride));
                taken.is_ok()
                    && self.labels[stride.label as usize] == *label
                    && stride.marking == self.store.get(*to)
            };
            let transition = enabled.into_iter().find(is_the_step);
            fired.push(transition.expect("a path is made of steps"));
            fired.extend(&stride.fired);
            from = *to;
        }
        self.net.tell(&fired, origins)
    }
}
