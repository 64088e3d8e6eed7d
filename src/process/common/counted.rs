//! Keeping the counts that a condition speaks of.
//!
//! The reduced explorer keeps only what some thread could tell apart. So a *reader* is put beside
//! the process: a transaction with several branches that reads those names, and never has enough to
//! commit. Their outputs then arrive in steps of their own, their messages are never dropped, and
//! no step that takes or lands one is inert.

use crate::term::{Action, Expr, Name, Operator, Predicate, Proc, Program};

/// Some of a process's outermost hidden names, and the threads that keep their counts.
pub struct CountedNames {
    pub names: Vec<Name>,
    /// The hidden name that the added threads wait for.
    pub key: Name,
    pub reader: Proc,
}

impl CountedNames {
    /// Also returns `root` under one hiding, twice: with the reader and, for the plain rules, with
    /// a thread that only keeps the hiding from ending.
    pub fn new(program: &mut Program, root: Proc, names: Vec<Name>) -> (CountedNames, [Proc; 2]) {
        let (body, hidden) = program.outermost_hiding(root);
        let key = program.terms.names.fresh("never");
        // One key is there, so the reader is not taken for dead. Each branch needs more.
        let branches = [[&[key; 3], &names[..]].concat(), vec![key; 2]]
            .map(|reads| program.terms.prefixes(reads.into_iter().map(Action::Rd), Expr::END));
        let transaction = program.terms.alternatives(&branches);
        let reader = program.add(Operator::Atom(transaction, Proc::NIL));
        let holder = program.add(Operator::Input(key, Proc::NIL));
        let roots = [(reader, 1), (holder, 0)].map(|(thread, keys)| {
            let thread = program.add(Operator::Hiding(thread, vec![(key, keys)]));
            let both = program.parallel(vec![body, thread]);
            program.add(Operator::Hiding(both, hidden.clone()))
        });
        (CountedNames { names, key, reader }, roots)
    }

    /// Whether these `counts` of its names, which are in the order of their spellings, make
    /// `predicate` true.
    pub fn satisfy(&self, predicate: &Predicate, counts: &[u64], program: &Program) -> bool {
        predicate.is_true(&|spelling| {
            let position =
                self.names.binary_search_by_key(&spelling, |&name| &program.terms.names[name]);
            counts[position.expect("its names are counted")]
        })
    }
}
