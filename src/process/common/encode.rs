//! The paper's encodings of choice and of joins as transactions.

use super::naming::Origins;
use crate::term::{Action, Expr, Name, Operator, Proc, Program, Summand};

/// Rewrites `roots`, and the definitions that they use, from the leaves up. Returns what each
/// process has become.
pub fn rewrite<E>(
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
