//! Choosing how to explore.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::enumerate::{Enumerator, Extent, InterpretedEnumerator, Visitor};
use super::graph::{Edge, LabelId, StateGraph, TAU};
use super::interpreter::Interpreter;
use super::literal::Literal;
use super::markings::NetEnumerator;
use super::reduced::Reduced;
use super::space::Space;
use crate::process::common::{Explorer, StateId, Stop, World};
use crate::process::reduced::{Net, ReducedRules};
use crate::term::{Limit, Limits, Proc, Program, State};

/// A program with more operators than this has states that take longer than most.
const ORDINARY_SIZE: u64 = 512;

/// A program with no derived forms, in an open world, and the way to explore it.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub explorer: Explorer,
    pub limits: Limits,
    /// By default, one for each core. Nothing that is found depends on it.
    pub threads: Option<usize>,
}

/// The states of one process, and all their steps.
pub struct Explored<'a> {
    pub graph: StateGraph,
    pub extent: Extent,
    pub enumerator: Box<dyn Enumerator + 'a>,
}

impl<'a> Setting<'a> {
    pub fn with_max_states(self, max_states: u64) -> Setting<'a> {
        Setting { limits: Limits { max_states, ..self.limits }, ..self }
    }

    /// The same, with at most so many states.
    pub fn at_most(self, states: u64) -> Setting<'a> {
        self.with_max_states(self.limits.max_states.min(states))
    }

    /// A system that is built as far as it is looked at, and the state of each of `roots` in it.
    pub fn space<const N: usize>(
        &self,
        roots: [Proc; N],
    ) -> Result<(Space<'a>, [StateId; N]), Limit> {
        let mut semantics =
            interpreter(self.program, &roots, self.explorer, World::Open, &self.limits)?;
        let mut states = [0; N];
        for (state, root) in states.iter_mut().zip(roots) {
            *state = semantics.start(root, &State::default())?;
        }
        Ok((Space::new(self.program, semantics, &self.limits), states))
    }

    /// The states that cost about as much here as so many of ordinary size.
    pub fn in_proportion(&self, states: u64) -> u64 {
        (states * ORDINARY_SIZE / ORDINARY_SIZE.max(self.program.len() as u64)).max(1)
    }

    /// The net of `root`, if it has one and the explorer is not the literal one.
    pub fn net(&self, root: Proc) -> Result<Option<Rc<Net<'a>>>, Limit> {
        if self.explorer == Explorer::Literal {
            return Ok(None);
        }
        Ok(Net::new(self.program, root, self.explorer, &self.limits)?.map(Rc::new))
    }

    /// One that uses the `net` if that has the same states and holds them well, or else an interpreter.
    pub fn enumerator(
        &self,
        root: Proc,
        net: Option<Rc<Net<'a>>>,
    ) -> Result<Box<dyn Enumerator + 'a>, Limit> {
        match net.filter(|net| NetEnumerator::suits(net)) {
            Some(net) => Ok(Box::new(NetEnumerator::new(net, &self.limits, self.threads)?)),
            None => self.interpreted(root),
        }
    }

    /// An enumerator that never uses a net.
    pub fn interpreted(&self, root: Proc) -> Result<Box<dyn Enumerator + 'a>, Limit> {
        let semantics =
            interpreter(self.program, &[root], self.explorer, World::Open, &self.limits)?;
        Ok(Box::new(InterpretedEnumerator::new(semantics, root)))
    }

    /// The states in the interpreter's order.
    pub fn explore(&self, root: Proc) -> Result<Explored<'a>, Stop> {
        let net = self.net(root)?.filter(|net| net.keeps_the_order_of_states());
        Explored::new(self.enumerator(root, net)?)
    }
}

impl<'a> Explored<'a> {
    pub fn new(enumerator: Box<dyn Enumerator + 'a>) -> Result<Explored<'a>, Stop> {
        Explored::watched(enumerator, &mut |_| Ok(()))
    }

    /// The states up to the one at which `watch` gives a limit.
    pub fn watched(
        mut enumerator: Box<dyn Enumerator + 'a>,
        watch: Visitor,
    ) -> Result<Explored<'a>, Stop> {
        // Labels are numbered as they are met, whatever numbers the enumerator has for them.
        let mut met = IndexSet::<LabelId, FxBuildHasher>::from_iter([TAU]);
        let (mut graph, mut distinct) =
            (StateGraph::default(), IndexSet::<Edge, FxBuildHasher>::default());
        let extent = enumerator.enumerate_while(&mut |edges| {
            let renumbered =
                |edge: &Edge| Edge { label: met.insert_full(edge.label).0 as LabelId, ..*edge };
            distinct.extend(edges.iter().map(renumbered));
            graph.push(distinct.drain(..));
            watch(edges)
        })?;
        graph.labels =
            met.iter().map(|&label| enumerator.labels()[label as usize].clone()).collect();
        Ok(Explored { graph, extent, enumerator })
    }
}

/// An interpreter for `roots`, and for what they become.
pub fn interpreter<'a>(
    program: &'a Program,
    roots: &[Proc],
    explorer: Explorer,
    world: World,
    limits: &Limits,
) -> Result<Box<dyn Interpreter + 'a>, Limit> {
    if explorer == Explorer::Literal {
        return Ok(Box::new(Literal::new(program, world, limits)));
    }
    let rules = ReducedRules::new(program, roots, explorer, world, limits)?;
    Ok(Box::new(Reduced::new(rules, limits)))
}
