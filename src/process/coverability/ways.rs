//! What a thread can do, in terms of names.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use crate::process::transactions::paper_branches;
use crate::term::stm::{AtLeast, Effect, Fork};
use crate::term::{Atomic, Bag, Budget, Limit, Limits, Name, Operator, Proc, Program};

const UNTRANSLATED: Limit =
    Limit::other("internal error, please report it: a transaction's table is not well formed");

/// One move of a thread.
#[derive(Clone)]
pub struct Way {
    /// The counts that it needs.
    pub guard: BTreeMap<Name, Bounds>,
    pub changes: BTreeMap<Name, i64>,
    /// What the thread becomes. None if it makes a range error.
    pub next: Option<Vec<Proc>>,
}

impl Way {
    fn new(reads: &Bag, writes: &Bag, next: Vec<Proc>) -> Way {
        let guard = reads.counts().map(|(name, n)| (name, Bounds::at_least(n.into()))).collect();
        let mut changes = BTreeMap::new();
        reads.iter().for_each(|&name| *changes.entry(name).or_default() -= 1);
        writes.iter().for_each(|&name| *changes.entry(name).or_default() += 1);
        Way { guard, changes, next: Some(next) }
    }
}

/// The moves of a thread that runs `process`, a transaction's in the order of their priority. There
/// are none if it is no thread.
pub fn ways(
    program: &Program,
    process: Proc,
    limits: &Limits,
    budget: &mut Budget,
) -> Result<Vec<Way>, Limit> {
    let (one, none) = (|name| Bag::from_iter([name]), Bag::default());
    let guard = |summand: Proc| match program[summand] {
        Operator::Input(name, then) => Way::new(&one(name), &none, vec![then]),
        Operator::Replicated(name, then) => Way::new(&one(name), &none, vec![then, summand]),
        Operator::Tau(then) => Way::new(&none, &none, vec![then]),
        _ => unreachable!("the parser checks summands"),
    };
    Ok(match program[process] {
        Operator::Input(..) | Operator::Replicated(..) | Operator::Tau(_) | Operator::Sum(_) => {
            program.summands(process).into_iter().map(guard).collect()
        }
        Operator::Output(name) => vec![Way::new(&none, &one(name), Vec::new())],
        Operator::Atom(expr, then) => {
            let branches = paper_branches(&program.terms, expr, limits)?.into_iter();
            branches.map(|branch| Way::new(&branch.reads, &branch.writes, vec![then])).collect()
        }
        Operator::Stm(ref atomic) => tabled(program, atomic, budget)?,
        Operator::Preemptive { .. } => unreachable!("derived forms are expanded"),
        _ => Vec::new(),
    })
}

/// One move for each path through the table that does not retry.
fn tabled(program: &Program, atomic: &Atomic, budget: &mut Budget) -> Result<Vec<Way>, Limit> {
    let names = &program.variables.as_ref().expect("they are hidden").names;
    let (forks, mut ways) = (&atomic.transaction.table.0, Vec::new());
    let mut pending = vec![(forks.len() - 1, BTreeMap::<Name, Bounds>::new())];
    while let Some((at, guard)) = pending.pop() {
        budget.spend(4 * (1 + guard.len()))?;
        match &forks[at] {
            &Fork::Test { test: AtLeast { cell, count }, yes, no } => {
                let count = i64::try_from(count).map_err(|_| UNTRANSLATED)?;
                for (next, bounds) in
                    [(no, Bounds::at_most(count - 1)), (yes, Bounds::at_least(count))]
                {
                    let mut guard = guard.clone();
                    let own = guard.entry(names[cell]).or_default();
                    *own = own.meet(bounds);
                    pending.push((next, guard));
                }
            }
            Fork::Leaf(Effect::Blocked) => {}
            Fork::Leaf(Effect::RangeError) => {
                ways.push(Way { guard, changes: BTreeMap::new(), next: None })
            }
            Fork::Leaf(Effect::Commit { changes, result }) => {
                let changes = changes.iter().map(|&(cell, by)| (names[cell], by)).collect();
                let then = atomic.continuation(result).ok_or(UNTRANSLATED)?;
                ways.push(Way { guard, changes, next: Some(vec![then]) });
            }
        }
    }
    Ok(ways)
}

/// The names that each process, or any continuation, uses and does not hide.
pub fn free_names(
    program: &Program,
    ways: &FxHashMap<Proc, Vec<Way>>,
    budget: &mut Budget,
) -> Result<Vec<BTreeSet<Name>>, Limit> {
    let (mut users, mut pending) = (vec![Vec::new(); program.len()], Vec::new());
    let mut hidden = BTreeSet::new();
    for (&process, ways) in ways {
        program.successors(process).iter().for_each(|part| users[part.index()].push(process));
        let used = ways.iter().flat_map(|way| way.guard.keys().chain(way.changes.keys()));
        pending.extend(BTreeSet::from_iter(used).into_iter().map(|&name| (process, name)));
        if let Operator::Hiding(_, names) = &program[process] {
            hidden.extend(names.iter().map(|&(name, _)| (process, name)));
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
