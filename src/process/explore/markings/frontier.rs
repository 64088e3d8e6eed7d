//! Visiting the frontier of a net breadth first, on one thread or many.
//!
//! Workers take a run of states each, and look their successors up among the known ones. The new
//! ones are then numbered in the order that one thread would have met them.

use std::ops::Range;

use rayon::prelude::*;

use super::layout::Overflow;
use super::machine::{Enabled, NetMachine, Step};
use super::prune::PruneBuffers;
use super::store::{Store, hash};
use crate::process::common::StateId;
use crate::process::explore::enumerate::Visitor;
use crate::process::explore::graph::Edge;
use crate::term::{Limit, Watcher};

/// So many steps are taken before their targets are looked up. Each lookup misses the cache, and the
/// processor can wait for several at once if nothing stands between them.
const STEPS_AT_ONCE: usize = 16;

/// What a worker found. Targets from the number of known states upward are in `new`.
struct Batch {
    edges: Vec<Edge>,
    ends: Vec<usize>,
    new: Store,
}

/// The one who is shown the steps, and how far that has come.
pub struct Visits<'v> {
    pub visit: Visitor<'v>,
    pub visited: usize,
    pub found: usize,
    pub limit: Limit,
}

/// Why a run of states was not finished.
pub enum Interruption {
    Overflow(Overflow),
    Limit(Limit),
}

impl From<Overflow> for Interruption {
    fn from(overflow: Overflow) -> Interruption {
        Interruption::Overflow(overflow)
    }
}

impl Visits<'_> {
    fn show(&mut self, edges: &[Edge], found: usize) -> Result<(), Interruption> {
        if found as u64 > self.limit.value {
            return Err(Interruption::Limit(self.limit.clone()));
        }
        (self.visited, self.found) = (self.visited + 1, found);
        (self.visit)(edges).map_err(Interruption::Limit)
    }
}

/// Vectors that are reused from one state to the next.
#[derive(Default)]
struct Buffers {
    enabled: Enabled,
    steps: [Step; STEPS_AT_ONCE],
    pruning: PruneBuffers,
}

/// The states that all workers share, and those that one has found since.
struct States<'s> {
    known: Option<&'s Store>,
    new: &'s mut Store,
}

impl States<'_> {
    #[inline(always)]
    fn find(&self, marking: &[u64]) -> Option<StateId> {
        let hashed = hash(marking);
        let Some(known) = self.known else { return self.new.find(hashed, marking) };
        let new = || Some(known.len() as StateId + self.new.find(hashed, marking)?);
        known.find(hashed, marking).or_else(new)
    }

    fn add(&mut self, marking: &[u64]) -> StateId {
        self.known.map_or(0, Store::len) as StateId + self.new.add(hash(marking), marking)
    }
}

/// Adds the steps of `source` to `edges`, and their new targets to `states`.
#[inline]
fn expand(
    machine: &NetMachine,
    source: &[u64],
    mut states: States,
    Buffers { enabled, steps, pruning }: &mut Buffers,
    edges: &mut Vec<Edge>,
) -> Result<(), Interruption> {
    machine.look(source, enabled);
    if enabled.has_range_error {
        return Err(Interruption::Limit(Limit::RANGE_ERROR));
    }
    for (round, transitions) in enabled.transitions.chunks(STEPS_AT_ONCE).enumerate() {
        Watcher::poll_at(round).map_err(Interruption::Limit)?;
        let steps = &mut steps[..transitions.len()];
        for (step, &transition) in steps.iter_mut().zip(transitions) {
            machine.step((source, enabled), transition, step)?;
        }
        let mut targets = [None; STEPS_AT_ONCE];
        for (target, step) in targets.iter_mut().zip(&*steps) {
            *target = states.find(&step.marking);
        }
        for (target, step) in targets.into_iter().zip(steps) {
            // What is stored is pruned, so most steps need not look for anything to drop.
            let to = loop {
                if let Some(state) = target.or_else(|| states.find(&step.marking)) {
                    break state;
                } else if !machine.prune(step, pruning)? {
                    break states.add(&step.marking);
                }
            };
            edges.push(Edge { label: step.label, to });
        }
    }
    Ok(())
}

/// Visits at most `most` further states.
pub fn visit_sequentially(
    machine: &NetMachine,
    store: &mut Store,
    most: usize,
    visits: &mut Visits,
) -> Result<(), Interruption> {
    let (mut buffers, mut source, mut edges) = (Buffers::default(), Vec::new(), Vec::new());
    let end = visits.visited + most;
    while visits.visited < visits.found.min(end) {
        source.clear();
        source.extend_from_slice(store.get(visits.visited as StateId));
        edges.clear();
        expand(machine, &source, States { known: None, new: store }, &mut buffers, &mut edges)?;
        visits.show(&edges, store.len())?;
    }
    Ok(())
}

/// Visits the states in `batches`, which are the next ones.
pub fn visit_in_parallel(
    machine: &NetMachine,
    store: &mut Store,
    pool: &rayon::ThreadPool,
    batches: Vec<Range<usize>>,
    visits: &mut Visits,
) -> Result<(), Interruption> {
    let (known, offset) = (&*store, store.len() as StateId);
    let work = |states: Range<usize>| {
        let (mut buffers, mut new) = (Buffers::default(), Store::new(machine.layout.words()));
        let (mut edges, mut ends) = (Vec::new(), Vec::new());
        for source in states.map(|state| known.get(state as StateId)) {
            let states = States { known: Some(known), new: &mut new };
            expand(machine, source, states, &mut buffers, &mut edges)?;
            ends.push(edges.len());
        }
        Ok(Batch { edges, ends, new })
    };
    let batches: Vec<Result<Batch, Interruption>> =
        pool.install(|| batches.into_par_iter().map(work).collect());
    for batch in batches {
        let Batch { mut edges, ends, new } = batch?;
        let (mut numbers, mut start) = (Vec::with_capacity(new.len()), 0);
        for end in ends {
            for edge in edges[start..end].iter_mut().filter(|edge| edge.to >= offset) {
                if (edge.to - offset) as usize == numbers.len() {
                    let marking = new.get(edge.to - offset);
                    let hashed = hash(marking);
                    let state = store.find(hashed, marking);
                    numbers.push(state.unwrap_or_else(|| store.add(hashed, marking)));
                }
                edge.to = numbers[(edge.to - offset) as usize];
            }
            visits.show(&edges[start..end], store.len())?;
            start = end;
        }
    }
    Ok(())
}
