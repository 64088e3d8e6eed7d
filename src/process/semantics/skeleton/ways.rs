//! What each piece of code can do, and which names it can use.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::process::semantics::branches::paper_branches;
use crate::term::{Bag, Budget, Limit, Limits, Name, Operator, Proc, Program};

/// What a thread reads and writes in one move, and what it becomes.
pub type Way = (Bag, Bag, Vec<Proc>);

/// The moves of a thread that runs `process`. There are none if it is no thread.
pub fn ways(program: &Program, process: Proc, limits: &Limits) -> Result<Vec<Way>, Limit> {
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
        Operator::Preemptive { .. } => unreachable!("derived forms are expanded"),
        _ => Vec::new(),
    })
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
