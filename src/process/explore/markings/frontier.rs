//! Visiting the frontier of a net breadth first, on one thread or many.
//!
//! Workers take a run of states each, and look their successors up among the known ones. The new
//! ones are then numbered in the order that one thread would have met them.

use std::ops::Range;

use rayon::prelude::*;

use super::layout::Overflow;
use super::machine::{NetMachine, StepBuffer};
use super::store::{Store, hash};
use crate::process::common::StateId;
use crate::process::explore::enumerate::Visitor;
use crate::process::explore::graph::Edge;
use crate::term::{Limit, Watcher};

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

/// Adds the steps of `source` to `edges`. A target that is not `known` is found in `new`, or added.
#[inline]
fn expand(
    machine: &NetMachine,
    source: &[u64],
    (known, new): (Option<&Store>, &mut Store),
    buffer: &mut StepBuffer,
    edges: &mut Vec<Edge>,
) -> Result<(), Interruption> {
    let offset = known.map_or(0, Store::len) as StateId;
    machine.look(source, buffer);
    if buffer.has_range_error {
        return Err(Interruption::Limit(Limit::RANGE_ERROR));
    }
    for index in 0..buffer.enabled.len() {
        Watcher::poll_at(index).map_err(Interruption::Limit)?;
        machine.step(source, buffer.enabled[index], buffer)?;
        let to = loop {
            let hashed = hash(&buffer.marking);
            let old = known.and_then(|known| known.find(hashed, &buffer.marking));
            // What is stored is pruned, so most steps need not look for anything to drop.
            if let Some(state) = old.or_else(|| Some(offset + new.find(hashed, &buffer.marking)?)) {
                break state;
            } else if !machine.prune(buffer)? {
                break offset + new.add(hashed, &buffer.marking);
            }
        };
        edges.push(Edge { label: buffer.label, to });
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
    let (mut buffer, mut source, mut edges) = (StepBuffer::default(), Vec::new(), Vec::new());
    let end = visits.visited + most;
    while visits.visited < visits.found.min(end) {
        source.clear();
        source.extend_from_slice(store.get(visits.visited as StateId));
        edges.clear();
        expand(machine, &source, (None, store), &mut buffer, &mut edges)?;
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
        let (mut buffer, mut new) = (StepBuffer::default(), Store::new(machine.layout.words()));
        let (mut edges, mut ends) = (Vec::new(), Vec::new());
        for source in states.map(|state| known.get(state as StateId)) {
            expand(machine, source, (Some(known), &mut new), &mut buffer, &mut edges)?;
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
