//! A Petri net that can cover whatever a process can, under either semantics. Certificates of
//! safety are about this net, so it is plain on purpose, and shares nothing with the explorers'.
//!
//! Count each message, arrived or not, on its channel's place, and each thread, in a transaction or
//! not, on its control point. Every step of the process then changes no count, or is a step of the
//! net. The net has more: a transaction may take any branch that has its reads, free names are
//! always there, and the channels that one hiding makes at different times share a place.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::process::common::{ByName, Origins, PlaceId, Tokens};
use crate::process::transactions::paper_branches;
use crate::term::{Bag, Budget, Limit, Limits, Name, Operator, Proc, Program};

const MAX_WORK: u64 = 5_000_000;

/// The place of each hidden name in scope.
type Places = BTreeMap<Name, PlaceId>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum PlaceKey {
    /// A name of this hiding.
    Channel(Proc, Name),
    /// Some code, with the places of its free names.
    Control(Proc, Places),
}

pub struct NetStep {
    pub takes: Tokens,
    pub gives: Tokens,
    /// The code that moves, and the position of its summand or its branch.
    pub origin: (Proc, usize),
}

/// Its places are numbered in an order that depends only on the text of the process.
pub struct CoverabilityNet {
    keys: IndexSet<PlaceKey, FxBuildHasher>,
    /// A count for each place.
    pub start: Vec<u64>,
    pub steps: Vec<NetStep>,
}

struct Builder<'a> {
    program: &'a Program,
    ways: FxHashMap<Proc, Vec<Way>>,
    free: Vec<BTreeSet<Name>>,
    keys: IndexSet<PlaceKey, FxBuildHasher>,
    budget: Budget,
}

impl CoverabilityNet {
    /// `program` has no derived forms.
    pub fn new(program: &Program, root: Proc, limits: &Limits) -> Result<CoverabilityNet, Limit> {
        let mut budget = Budget::new(Limit::fixed("the size of the process's net", MAX_WORK));
        let mut all = FxHashMap::default();
        for process in program.reachable(&[root]) {
            let own = ways(program, process, limits)?;
            budget.spend(own.len())?;
            all.insert(process, own);
        }
        let free = free_names(program, &all, &mut budget)?;
        let mut builder = Builder { program, ways: all, free, keys: IndexSet::default(), budget };
        let mut first = BTreeMap::new();
        builder.spawn(root, &Places::new(), &mut first)?;
        let (mut steps, mut next) = (Vec::new(), 0);
        while let Some(key) = builder.keys.get_index(next).cloned() {
            if let PlaceKey::Control(code, places) = key {
                steps.extend(builder.steps(next, code, &places)?);
            }
            next += 1;
        }
        let start = (0..next).map(|place| first.get(&place).copied().unwrap_or(0)).collect();
        Ok(CoverabilityNet { keys: builder.keys, start, steps }.without_idle_loops())
    }

    /// Drops the arcs that take and give back what is there for ever, such as a server's thread.
    /// Whichever such pairs are dropped, the net can only do more.
    fn without_idle_loops(mut self) -> CoverabilityNet {
        let mut may_shrink = vec![false; self.start.len()];
        for NetStep { takes, gives, .. } in &self.steps {
            let lost = takes.iter().filter(|tokens| gives.binary_search(tokens).is_err());
            lost.for_each(|&(place, _)| may_shrink[place] = true);
        }
        for NetStep { takes, gives, .. } in &mut self.steps {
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
        let channel = |(key, place): (&PlaceKey, PlaceId)| match *key {
            PlaceKey::Channel(hiding, name) if hiding == root => {
                Some((&program.terms.names[name], place))
            }
            _ => None,
        };
        self.keys.iter().zip(0..).filter_map(channel).collect()
    }

    /// What each place is called: a name, or `[P]` for the threads that are at P. The second with
    /// one text ends in `~2`.
    pub fn names(&self, program: &Program, origins: &Origins) -> Vec<String> {
        let (by_name, mut uses) = (ByName::new(program), FxHashMap::<String, usize>::default());
        let name = |key: &PlaceKey| {
            let text = match *key {
                PlaceKey::Channel(_, name) => program.terms.names[name].to_owned(),
                PlaceKey::Control(code, _) => format!("[{}]", by_name.print_source(code, origins)),
            };
            match *uses.entry(text.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => text,
                number => format!("{text}~{number}"),
            }
        };
        self.keys.iter().map(name).collect()
    }
}

impl Builder<'_> {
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
                        let (place, _) = self.keys.insert_full(PlaceKey::Channel(process, name));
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
                    add(self.keys.insert_full(PlaceKey::Control(process, used.collect())).0, 1);
                }
            }
        }
        Ok(())
    }

    fn steps(&mut self, at: PlaceId, code: Proc, places: &Places) -> Result<Vec<NetStep>, Limit> {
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
            steps.push(NetStep { takes, gives, origin: (code, position) });
        }
        Ok(steps)
    }
}

/// What a thread reads and writes in one move, and what it becomes.
type Way = (Bag, Bag, Vec<Proc>);

/// The moves of a thread that runs `process`. There are none if it is no thread.
fn ways(program: &Program, process: Proc, limits: &Limits) -> Result<Vec<Way>, Limit> {
    let guard = |summand: Proc| match program[summand] {
        Operator::Input(name, then) => (Bag::from_iter([name]), Bag::default(), vec![then]),
        Operator::Replicated(name, then) => {
            (Bag::from_iter([name]), Bag::default(), vec![then, summand])
        }
        Operator::Tau(then) => (Bag::default(), Bag::default(), vec![then]),
        _ => unreachable!("the parser checks summands"),
    };
    Ok(match program[process] {
        Operator::Input(..) | Operator::Replicated(..) | Operator::Tau(_) | Operator::Sum(_) => {
            program.summands(process).into_iter().map(guard).collect()
        }
        Operator::Atom(expr, then) => {
            let branches = paper_branches(&program.terms, expr, limits)?.into_iter();
            branches.map(|branch| (branch.reads, branch.writes, vec![then])).collect()
        }
        Operator::Stm(_) => {
            return Err(Limit::other("a proof of safety cannot yet be about variables"));
        }
        Operator::Preemptive { .. } => unreachable!("derived forms are expanded"),
        _ => Vec::new(),
    })
}

/// The names that each process, or any continuation, uses and does not hide.
fn free_names(
    program: &Program,
    ways: &FxHashMap<Proc, Vec<Way>>,
    budget: &mut Budget,
) -> Result<Vec<BTreeSet<Name>>, Limit> {
    let (mut users, mut pending) = (vec![Vec::new(); program.len()], Vec::new());
    let mut hidden = BTreeSet::new();
    for (&process, ways) in ways {
        program.successors(process).iter().for_each(|part| users[part.index()].push(process));
        let moved = ways.iter().flat_map(|(reads, writes, _)| reads.iter().chain(writes.iter()));
        pending.extend(moved.dedup().map(|&name| (process, name)));
        match &program[process] {
            &Operator::Output(name) => pending.push((process, name)),
            Operator::Hiding(_, names) => {
                hidden.extend(names.iter().map(|&(name, _)| (process, name)))
            }
            _ => {}
        }
    }
    let mut free = vec![BTreeSet::new(); program.len()];
    while let Some((process, name)) = pending.pop() {
        budget.spend(1)?;
        if !hidden.contains(&(process, name)) && free[process.index()].insert(name) {
            pending.extend(users[process.index()].iter().map(|&user| (user, name)));
        }
    }
    Ok(free)
}
