//! The hidings that would give a net new channels while it runs. One that it keeps whole, as an
//! encoding, gives it none.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::encodings::Encodings;
use crate::term::{Operator, Proc, Program};

/// For each process, whether it or a continuation has such a hiding.
pub fn may_hide(program: &Program, encodings: &Encodings, root: Proc) -> Vec<bool> {
    let mut pending = program.reachable(&[root]);
    let users = program.predecessors(&pending);
    pending.retain(|&process| matches!(program[process], Operator::Hiding(..)));
    pending.retain(|hiding| !encodings.contains_key(hiding));
    let mut may_hide = vec![false; program.len()];
    while let Some(process) = pending.pop() {
        if !std::mem::replace(&mut may_hide[process.index()], true) {
            pending.extend(&users[process.index()]);
        }
    }
    may_hide
}

/// Whether one of them leads back to itself.
pub fn hides_under_recursion(program: &Program, encodings: &Encodings, root: Proc) -> bool {
    let processes = program.reachable(&[root]);
    let users = program.predecessors(&processes);
    let uses = |process: &Proc| {
        let used = process.index() as u32;
        users[process.index()].iter().map(move |user| (user.index() as u32, used))
    };
    let graph = DiGraph::<(), ()>::from_edges(processes.iter().flat_map(uses));
    let is_hiding = |process| {
        matches!(program[process], Operator::Hiding(..)) && !encodings.contains_key(&process)
    };
    let mut cycles = kosaraju_scc(&graph).into_iter().filter(|members| members.len() > 1).flatten();
    cycles.any(|member| is_hiding(Proc::at(member.index())))
}
