//! A Petri net that can do whatever a process can. Proofs of safety are about this net, so it is
//! plain on purpose, and shares nothing with the explorers'.
//!
//! Count each message, arrived or not, on its channel's place, and each thread, in a transaction or
//! not, on its control point. Every step of the process then changes no count, or is a step of the
//! net. The net has more: a transaction may take any branch that has its reads, free names are
//! always there, and the channels that one hiding makes at different times share a place.
//!
//! The serial net is *exact* on the outermost hidden names: their places count only what has
//! arrived, and an output on one is a thread. So a guard can have an upper bound there.

mod bounds;
mod ways;

pub use bounds::{Bounds, Region};

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::ways::{Way, free_names, ways};
use crate::process::common::{ByName, Origins, PlaceId};
use crate::term::{Budget, Limit, Limits, Name, Operator, Proc, Program};

const MAX_WORK: u64 = 5_000_000;
/// A branch ignores an earlier one that would split it into more boxes than this.
const MAX_BOXES: usize = 64;

const OUT_OF_RANGE: Limit =
    Limit::other("internal error, please report it: a step of the net leaves a place's range");
const TOO_LARGE: Limit = Limit::other("a sum in the condition does not fit in 64 bits");

/// The runs that a net has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NetSemantics {
    /// The paper's, and the serial ones. Its guards have no upper bounds.
    Either,
    /// Only the serial ones.
    Serial,
}

/// The place of each hidden name in scope.
type Places = BTreeMap<Name, PlaceId>;
type Guard = BTreeMap<PlaceId, Bounds>;
/// Places in rising order, each with a factor or a change that is not 0.
type Vector = Vec<(PlaceId, i64)>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum PlaceKey {
    /// A name of this hiding.
    Channel(Proc, Name),
    /// Some code, with the places of its free names.
    Control(Proc, Places),
    /// Its count is always this sum of other counts. No guard has it.
    Sum(Vector),
}

pub struct NetStep {
    pub guard: Region,
    pub changes: Vector,
    /// The code that moves, and the position of its summand or its branch.
    pub origin: (Proc, usize),
}

impl NetStep {
    pub fn change(&self, place: PlaceId) -> i64 {
        self.changes.binary_search_by_key(&place, |it| it.0).map_or(0, |at| self.changes[at].1)
    }
}

/// Its places are numbered in an order that depends only on the text of the process.
pub struct CoverabilityNet {
    pub semantics: NetSemantics,
    keys: IndexSet<PlaceKey, FxBuildHasher>,
    /// A count for each place.
    pub start: Vec<i64>,
    /// For each place, the counts that no step leads out of.
    pub ranges: Vec<Bounds>,
    pub steps: Vec<NetStep>,
    /// The markings in which some thread would make a range error.
    pub errors: Vec<Region>,
}

struct Builder<'a> {
    program: &'a Program,
    /// The hiding whose places are exact. It runs only once.
    exact: Option<Proc>,
    ways: FxHashMap<Proc, Vec<Way>>,
    free: Vec<BTreeSet<Name>>,
    keys: IndexSet<PlaceKey, FxBuildHasher>,
    steps: Vec<NetStep>,
    errors: Vec<Region>,
    budget: Budget,
}

impl CoverabilityNet {
    /// `program` has no derived forms, and `root` is a hiding that is no part of another process.
    /// With variables, it hides those, and the `semantics` is serial.
    pub fn new(
        program: &Program,
        root: Proc,
        semantics: NetSemantics,
        limits: &Limits,
    ) -> Result<CoverabilityNet, Limit> {
        assert!(semantics == NetSemantics::Serial || program.variables.is_none());
        let mut budget = Budget::new(Limit::fixed("the size of the process's net", MAX_WORK));
        let mut all = FxHashMap::default();
        for process in program.reachable(&[root]) {
            let own = ways(program, process, limits, &mut budget)?;
            budget.spend(own.len())?;
            all.insert(process, own);
        }
        let free = free_names(program, &all, &mut budget)?;
        let (exact, (keys, steps, errors)) =
            ((semantics == NetSemantics::Serial).then_some(root), Default::default());
        let mut builder = Builder { program, exact, ways: all, free, keys, steps, errors, budget };
        let (mut first, mut next) = (BTreeMap::new(), 0);
        builder.spawn(root, &Places::new(), &mut first)?;
        while let Some(key) = builder.keys.get_index(next).cloned() {
            if let PlaceKey::Control(code, places) = key {
                builder.add_steps(next, code, &places)?;
            }
            next += 1;
        }
        let Builder { keys, steps, errors, .. } = builder;
        let start = (0..next).map(|place| first.get(&place).copied().unwrap_or(0)).collect();
        let mut ranges = vec![Bounds::at_least(0); next];
        if let Some(variables) = &program.variables {
            for (cell, &name) in variables.names.iter().enumerate() {
                let place =
                    keys.get_index_of(&PlaceKey::Channel(root, name)).expect("it is hidden");
                ranges[place].most = variables.library.domain(cell).last().map(|last| last as i64);
            }
        }
        let net = CoverabilityNet { semantics, keys, start, ranges, steps, errors };
        if !net.keeps_its_ranges() {
            return Err(OUT_OF_RANGE);
        }
        Ok(net.without_idle_loops())
    }

    fn keeps_its_ranges(&self) -> bool {
        let keeps = |step: &NetStep, &(place, change): &(PlaceId, i64)| {
            let own = step.guard.binary_search_by_key(&place, |it| it.0);
            let range = self.ranges[place];
            let before = own.map_or(range, |at| step.guard[at].1.meet(range));
            before.is_empty() || before.meet(range.less(change)) == before
        };
        self.steps.iter().all(|step| step.changes.iter().all(|entry| keeps(step, entry)))
    }

    /// Drops the guards on what is there for ever, such as a server's thread. Whichever guards are
    /// dropped, the net can only do more.
    fn without_idle_loops(mut self) -> CoverabilityNet {
        let mut may_shrink = vec![false; self.start.len()];
        for step in &self.steps {
            let lost = step.guard.iter().filter(|&&(place, _)| step.change(place) != 0);
            lost.for_each(|&(place, _)| may_shrink[place] = true);
        }
        for step in &mut self.steps {
            step.guard.retain(|&(place, Bounds { least, most })| {
                may_shrink[place] || most.is_some() || Some(self.start[place]) < least
            });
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

    /// A place whose count is the sum of these `terms`. It is added if it is new.
    pub fn place_of_sum(&mut self, terms: Vector) -> Result<PlaceId, Limit> {
        let sum = |count: &dyn Fn(PlaceId) -> i64| {
            let add = |sum: i64, &(place, by): &(PlaceId, i64)| {
                sum.checked_add(by.checked_mul(count(place))?)
            };
            terms.iter().try_fold(0, add).ok_or(TOO_LARGE)
        };
        let (place, is_new) = self.keys.insert_full(PlaceKey::Sum(terms.clone()));
        if is_new {
            self.start.push(sum(&|place| self.start[place])?);
            self.ranges.push(Bounds::default());
            for step in &mut self.steps {
                let change = sum(&|place| step.change(place))?;
                step.changes.extend((change != 0).then_some((place, change)));
            }
        }
        Ok(place)
    }

    /// What `place` is the sum of, if it was added as one.
    pub fn terms(&self, place: PlaceId) -> Option<&[(PlaceId, i64)]> {
        if let PlaceKey::Sum(terms) = &self.keys[place] { Some(terms) } else { None }
    }

    /// What each place is called: a name, `[P]` for the threads that are at P, or a sum in
    /// parentheses. The second with one text ends in `~2`.
    pub fn names(&self, program: &Program, origins: &Origins) -> Vec<String> {
        let (by_name, mut uses) = (ByName::new(program), FxHashMap::<String, usize>::default());
        let mut names: Vec<String> = Vec::new();
        for key in &self.keys {
            let text = match *key {
                PlaceKey::Channel(_, name) => program.terms.names[name].to_owned(),
                PlaceKey::Control(code, _) => format!("[{}]", by_name.print_source(code, origins)),
                PlaceKey::Sum(ref terms) => {
                    let mut terms =
                        terms.iter().map(|&(place, by)| format!("{by}*{}", names[place]));
                    format!("({})", terms.join(" + "))
                }
            };
            names.push(
                match *uses.entry(text.clone()).and_modify(|count| *count += 1).or_insert(1) {
                    1 => text,
                    number => format!("{text}~{number}"),
                },
            );
        }
        names
    }
}

impl Builder<'_> {
    fn is_exact(&self, place: PlaceId) -> bool {
        matches!(self.keys[place], PlaceKey::Channel(hiding, _) if Some(hiding) == self.exact)
    }

    /// Adds the tokens that `process` starts as.
    fn spawn(
        &mut self,
        process: Proc,
        places: &Places,
        tokens: &mut BTreeMap<PlaceId, i64>,
    ) -> Result<(), Limit> {
        let mut scopes = vec![places.clone()];
        let mut pending = vec![(process, 0)];
        while let Some((process, scope)) = pending.pop() {
            let process = self.program.unfold(process);
            self.budget.spend(1)?;
            let mut add = |place, count| *tokens.entry(place).or_default() += count;
            match &self.program[process] {
                Operator::Nil => {}
                Operator::Output(name)
                    if !scopes[scope].get(name).is_some_and(|&at| self.is_exact(at)) =>
                {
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

    /// Adds the steps of the threads on the place `at`.
    fn add_steps(&mut self, at: PlaceId, code: Proc, places: &Places) -> Result<(), Limit> {
        fn hidden<T: Copy>(by_name: &BTreeMap<Name, T>, places: &Places) -> BTreeMap<PlaceId, T> {
            by_name.iter().filter_map(|(name, &it)| Some((*places.get(name)?, it))).collect()
        }
        let has_priorities =
            self.exact.is_some() && matches!(self.program[code], Operator::Atom(..));
        let ways = self.ways[&code].clone();
        for (position, way) in ways.iter().enumerate() {
            self.budget.spend(1 + way.guard.len() + way.changes.len() + places.len())?;
            let (mut guard, mut changes) =
                (hidden(&way.guard, places), hidden(&way.changes, places));
            guard.insert(at, Bounds::at_least(1));
            let Some(next) = &way.next else {
                self.errors.push(guard.into_iter().collect());
                continue;
            };
            changes.insert(at, -1);
            next.iter().try_for_each(|&process| self.spawn(process, places, &mut changes))?;
            let changes: Vector = changes.into_iter().filter(|&(_, by)| by != 0).collect();
            let mut guards = vec![guard];
            for earlier in ways[..position].iter().filter(|_| has_priorities) {
                guards = self.where_it_lacks(earlier, way, places, guards)?;
            }
            for guard in guards {
                self.budget.spend(changes.len())?;
                let (guard, changes) = (guard.into_iter().collect(), changes.clone());
                self.steps.push(NetStep { guard, changes, origin: (code, position) });
            }
        }
        Ok(())
    }

    /// The parts of `guards`, which are those of the branch `taken`, where the `earlier` one lacks a
    /// read. They stay whole if what it lacks could be a name whose count the net does not know.
    fn where_it_lacks(
        &mut self,
        earlier: &Way,
        taken: &Way,
        places: &Places,
        guards: Vec<Guard>,
    ) -> Result<Vec<Guard>, Limit> {
        self.budget.spend(1 + earlier.guard.len())?;
        let mut lacks = Vec::new();
        for (name, bounds) in &earlier.guard {
            let needed = bounds.least.expect("a branch only has lower bounds");
            if taken.guard.get(name).is_some_and(|own| own.least >= Some(needed)) {
                continue;
            }
            let Some(&place) = places.get(name).filter(|&&place| self.is_exact(place)) else {
                return Ok(guards);
            };
            lacks.push((place, Bounds::at_most(needed - 1)));
        }
        let mut parts = Vec::new();
        for guard in &guards {
            self.budget.spend((1 + lacks.len()) * guard.len())?;
            let narrowed = |&(place, lack): &(PlaceId, Bounds)| {
                let mut part = guard.clone();
                part.entry(place).and_modify(|own| *own = own.meet(lack)).or_insert(lack);
                part
            };
            let own = lacks.iter().map(narrowed).collect_vec();
            parts.extend(if own.contains(guard) { vec![guard.clone()] } else { own });
        }
        Ok(if parts.len() > MAX_BOXES { guards } else { parts })
    }
}
