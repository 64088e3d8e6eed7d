//! Keeping the counts that a condition speaks of.
//!
//! The reduced explorer keeps only what some thread could tell apart. So a *sentry* is put beside
//! the process: a transaction with several branches that reads those names, and never has enough to
//! commit. Their outputs then arrive in steps of their own, their messages are never dropped, and
//! no step that takes or lands one is inert.

use crate::term::{Action, Expr, Name, Operator, Proc, Program};

/// Some of a process's outermost hidden names, and the threads that keep their counts.
pub struct Watch {
    pub names: Vec<Name>,
    /// The hidden name that the sentries wait for.
    pub key: Name,
    pub(super) sentry: Proc,
}

impl Watch {
    /// Also returns `root` under one hiding, twice: with the sentry and, for the plain rules, with
    /// a thread that only keeps the hiding from ending.
    pub fn new(program: &mut Program, root: Proc, names: Vec<Name>) -> (Watch, [Proc; 2]) {
        let (body, hidden) = program.outermost_hiding(root);
        let key = program.terms.names.fresh("sentry");
        // One key is there, so the sentry is not taken for dead. Each branch needs more.
        let branches = [[&[key; 3], &names[..]].concat(), vec![key; 2]]
            .map(|reads| program.terms.prefixes(reads.into_iter().map(Action::Rd), Expr::END));
        let transaction = program.terms.alternatives(&branches);
        let sentry = program.add(Operator::Atom(transaction, Proc::NIL));
        let sleeper = program.add(Operator::Input(key, Proc::NIL));
        let roots = [(sentry, 1), (sleeper, 0)].map(|(thread, keys)| {
            let thread = program.add(Operator::Hiding(thread, vec![(key, keys)]));
            let both = program.parallel(vec![body, thread]);
            program.add(Operator::Hiding(both, hidden.clone()))
        });
        (Watch { names, key, sentry }, roots)
    }
}
