//! A Petri net that can cover whatever a process can, under either semantics. Certificates of
//! safety are about this net, so it is plain on purpose, and shares nothing with the explorers'.
//!
//! Count each message, arrived or not, on its channel's place, and each thread, in a transaction or
//! not, on its control point. Every step of the process then changes no count, or is a step of the
//! net. The net has more: a transaction may take any branch that has its reads, free names are
//! always there, and the channels that one hiding makes at different times share a place.

mod ways;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::ways::{Way, free_names, ways};
use super::naming::{ByName, Origins};
use super::reduced::{PlaceId, Tokens};
use crate::term::{Bag, Budget, Limit, Limits, Name, Operator, Proc, Program};

const MAX_WORK: u64 = 5_000_000;

/// The place of each hidden name in scope.
type Places = BTreeMap<Name, PlaceId>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Spot {
    /// A name of this hiding.
    Channel(Proc, Name),
    /// Some code, with the places of its free names.
    Control(Proc, Places),
}

pub struct SkeletonStep {
    pub takes: Tokens,
    pub gives: Tokens,
    /// The code that moves, and the position of its summand or its branch.
    pub origin: (Proc, usize),
}

/// Its places are numbered in an order that depends only on the text of the process.
pub struct Skeleton {
    spots: IndexSet<Spot, FxBuildHasher>,
    /// A count for each place.
    pub start: Vec<u64>,
    pub steps: Vec<SkeletonStep>,
}

struct Outliner<'a> {
    program: &'a Program,
    ways: FxHashMap<Proc, Vec<Way>>,
    free: Vec<BTreeSet<Name>>,
    spots: IndexSet<Spot, FxBuildHasher>,
    budget: Budget,
}

impl Skeleton {
    /// `program` has no derived forms.
    pub fn new(program: &Program, root: Proc, limits: &Limits) -> Result<Skeleton, Limit> {
        let mut budget = Budget::new(Limit::fixed("the size of the process's net", MAX_WORK));
        let mut all = FxHashMap::default();
        for process in program.reachable(&[root]) {
            let own = ways(program, process, limits)?;
            budget.spend(own.len())?;
            all.insert(process, own);
        }
        let free = free_names(program, &all, &mut budget)?;
        let mut outliner =
            Outliner { program, ways: all, free, spots: IndexSet::default(), budget };
        let mut first = BTreeMap::new();
        outliner.spawn(root, &Places::new(), &mut first)?;
        let (mut steps, mut next) = (Vec::new(), 0);
        while let Some(spot) = outliner.spots.get_index(next).cloned() {
            if let Spot::Control(code, places) = spot {
                steps.extend(outliner.steps(next, code, &places)?);
            }
            next += 1;
        }
        let start = (0..next).map(|place| first.get(&place).copied().unwrap_or(0)).collect();
        Ok(Skeleton { spots: outliner.spots, start, steps }.without_idle_loops())
    }

    /// Drops the arcs that take and give back what is there for ever, such as a server's thread.
    /// Whichever such pairs are dropped, the net can only do more.
    fn without_idle_loops(mut self) -> Skeleton {
        let mut may_shrink = vec![false; self.start.len()];
        for SkeletonStep { takes, gives, .. } in &self.steps {
            let lost = takes.iter().filter(|tokens| gives.binary_search(tokens).is_err());
            lost.for_each(|&(place, _)| may_shrink[place] = true);
        }
        for SkeletonStep { takes, gives, .. } in &mut self.steps {
            let is_idle = |&mut (place, count): &mut (PlaceId, u64)| {
                !may_shrink[place] && self.start[place] >= count
            };
            let idle: Tokens = takes.extract_if(.., is_idle).collect();
            gives.retain(|tokens| idle.binary_search(tokens).is_err());
        }
        self
    }

    /// The place of each name of the hiding `root`, by its spelling.
    pub fn channels<'p>(&self, program: &'p Program, root: Proc) -> BTreeMap<&'p str, PlaceId> {
        let channel = |(spot, place): (&Spot, PlaceId)| match *spot {
            Spot::Channel(hiding, name) if hiding == root => {
                Some((&program.terms.names[name], place))
            }
            _ => None,
        };
        self.spots.iter().zip(0..).filter_map(channel).collect()
    }

    /// What each place is called: a name, or `[P]` for the threads that are at P. The second with
    /// one text ends in `~2`.
    pub fn names(&self, program: &Program, origins: &Origins) -> Vec<String> {
        let (by_name, mut uses) = (ByName::new(program), FxHashMap::<String, usize>::default());
        let name = |spot: &Spot| {
            let text = match *spot {
                Spot::Channel(_, name) => program.terms.names[name].to_owned(),
                Spot::Control(code, _) => format!("[{}]", by_name.print_source(code, origins)),
            };
            match *uses.entry(text.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => text,
                number => format!("{text}~{number}"),
            }
        };
        self.spots.iter().map(name).collect()
    }
}

impl Outliner<'_> {
    /// Adds the tokens that `process` starts as.
    fn spawn(
        &mut self,
        process: Proc,
        places: &Places,
        tokens: &mut BTreeMap<PlaceId, u64>,
    ) -> Result<(), Limit> {
        let mut scopes = vec![places.clone()];
        let mut pending = vec![(process, 0)];
        while let Some((process, scope)) = pending.pop() {
            let process = self.program.unfold(process);
            self.budget.spend(1)?;
            let mut add = |place, count| *tokens.entry(place).or_default() += count;
            match &self.program[process] {
                Operator::Nil => {}
                Operator::Output(name) => {
                    scopes[scope].get(name).into_iter().for_each(|&at| add(at, 1))
                }
                Operator::Parallel(parts) => {
                    pending.extend(parts.iter().rev().map(|&it| (it, scope)))
                }
                Operator::Hiding(body, hidden) => {
                    let mut inner = scopes[scope].clone();
                    for &(name, count) in hidden {
                        let (place, _) = self.spots.insert_full(Spot::Channel(process, name));
                        inner.insert(name, place);
                        add(place, count.into());
                    }
                    self.budget.spend(inner.len())?;
                    pending.push((*body, scopes.len()));
                    scopes.push(inner);
                }
                _ => {
                    let free = &self.free[process.index()];
                    self.budget.spend(free.len())?;
                    let used =
                        free.iter().filter_map(|name| Some((*name, *scopes[scope].get(name)?)));
                    add(self.spots.insert_full(Spot::Control(process, used.collect())).0, 1);
                }
            }
        }
        Ok(())
    }

    fn steps(
        &mut self,
        at: PlaceId,
        code: Proc,
        places: &Places,
    ) -> Result<Vec<SkeletonStep>, Limit> {
        let hidden = |bag: &Bag| -> BTreeMap<PlaceId, u64> {
            bag.counts().filter_map(|(name, n)| Some((*places.get(&name)?, n.into()))).collect()
        };
        let mut steps = Vec::new();
        for (position, (reads, writes, next)) in self.ways[&code].clone().into_iter().enumerate() {
            self.budget.spend(1 + reads.len() + writes.len() + places.len())?;
            let (mut takes, mut gives) = (hidden(&reads), hidden(&writes));
            takes.insert(at, 1);
            next.into_iter().try_for_each(|process| self.spawn(process, places, &mut gives))?;
            let [takes, gives] = [takes, gives]
                .map(|tokens| tokens.into_iter().filter(|&(_, count)| count > 0).collect());
            steps.push(SkeletonStep { takes, gives, origin: (code, position) });
        }
        Ok(steps)
    }
}
