//! The paper's encodings: choice and joins into transactions, and transactions into CCS.

use itertools::Itertools;

use super::branches::paper_branches;
use super::naming::Origins;
use crate::branches::Branch;
use crate::term::{Action, Bag, Expr, Limit, Limits, Name, Operator, Proc, Program, Summand};

/// Rewrites `roots`, and the definitions that they use, from the leaves up. Returns what each
/// process has become.
fn rewrite<E>(
    program: &mut Program,
    roots: &mut [Proc],
    mut rule: impl FnMut(&mut Program, Operator) -> Result<Proc, E>,
) -> Result<Vec<Proc>, E> {
    let mut rewritten: Vec<Proc> = (0..program.len()).map(Proc::at).collect();
    for process in program.reachable(roots) {
        let form = program[process].map(|part| rewritten[part.index()]);
        rewritten[process.index()] = rule(program, form)?;
    }
    for process in roots.iter_mut().chain(program.processes.values_mut()) {
        *process = rewritten[process.index()];
    }
    Ok(rewritten)
}

/// Replaces every derived form by its encoding.
///
/// The hidden names occur nowhere else in the program, so they capture nothing, even under a call.
/// They are never free in an encoding, so all encodings can share them.
pub fn expand(program: &mut Program, roots: &mut [Proc]) -> Origins {
    let (mut triggers, mut restart): (Vec<Name>, Option<Name>) = (Vec::new(), None);
    let Ok(rewritten) = rewrite(program, roots, |program, form| {
        let Operator::Preemptive { summands, replicated } = form else {
            return Ok::<_, std::convert::Infallible>(program.add(form));
        };
        while triggers.len() < summands.len() {
            triggers.push(program.terms.names.fresh(&format!("k{}", triggers.len() + 1)));
        }
        let restart =
            replicated.then(|| *restart.get_or_insert_with(|| program.terms.names.fresh("r")));
        Ok(encode(program, &summands, &triggers[..summands.len()], restart))
    });
    let pairs = rewritten.into_iter().zip((0..).map(Proc::at));
    let sources = pairs.filter(|(new, old)| new != old).collect();
    Origins { sources, invented: triggers.into_iter().chain(restart).collect() }
}

/// `(atom(J1.wt k1.end orElse ...) | k1.P1 | ...) \ {k1, ...}`, or, with a name r to restart on,
/// `('r | *r.atom(J1.wt r.wt k1.end orElse ...) | *k1.P1 | ...) \ {r, k1, ...}`.
fn encode(
    program: &mut Program,
    summands: &[Summand],
    triggers: &[Name],
    restart: Option<Name>,
) -> Proc {
    let (mut branches, mut continuations) = (Vec::new(), Vec::new());
    for (Summand { join, then }, &trigger) in summands.iter().zip(triggers) {
        let signals = restart.into_iter().chain([trigger]).map(Action::Wt);
        branches.push(program.terms.prefixes(join.iter().copied().chain(signals), Expr::END));
        continuations.push(program.add(if restart.is_some() {
            Operator::Replicated(trigger, *then)
        } else {
            Operator::Input(trigger, *then)
        }));
    }
    let transaction = Operator::Atom(program.terms.alternatives(&branches), Proc::NIL);
    let transaction = program.add(transaction);
    let starter = match restart {
        Some(restart) => vec![
            program.add(Operator::Output(restart)),
            program.add(Operator::Replicated(restart, transaction)),
        ],
        None => vec![transaction],
    };
    let body = program.parallel([starter, continuations].concat());
    program.add(Operator::Hiding(
        body,
        restart.iter().chain(triggers).map(|&name| (name, 0)).collect(),
    ))
}

/// Replaces every transaction by a choice with one summand for each branch of its `paper` form.
pub fn translate_atoms(
    program: &mut Program,
    roots: &mut [Proc],
    limits: &Limits,
) -> Result<(), Limit> {
    rewrite(program, roots, |program, form| {
        let Operator::Atom(expr, then) = form else { return Ok(program.add(form)) };
        let summands: Vec<Proc> = paper_branches(&program.terms, expr, limits)?
            .iter()
            .map(|branch| translate_branch(program, branch, then))
            .collect();
        Ok(if summands.len() > 1 {
            program.add(Operator::Sum(summands))
        } else {
            program.parallel(summands)
        })
    })
    .map(drop)
}

fn translate_branch(program: &mut Program, branch: &Branch, then: Proc) -> Proc {
    let sorted = |bag: &Bag| {
        bag.iter().copied().sorted_by_key(|&name| &program.terms.names[name]).collect_vec()
    };
    let (reads, writes) = (sorted(&branch.reads), sorted(&branch.writes));
    let parts = writes
        .into_iter()
        .map(|name| program.add(Operator::Output(name)))
        .chain((then != Proc::NIL).then_some(then))
        .collect();
    let body = program.parallel(parts);
    if reads.is_empty() {
        program.add(Operator::Tau(body))
    } else {
        reads.into_iter().rfold(body, |body, name| program.add(Operator::Input(name, body)))
    }
}
