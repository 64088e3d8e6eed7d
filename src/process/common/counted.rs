//! Keeping the counts that a condition speaks of.
//!
//! The reduced explorer keeps only what some thread could tell apart. So a *reader* is put beside
//! the process: a transaction with several branches that reads those names, and never has enough to
//! commit. Their outputs then arrive in steps of their own, their messages are never dropped, and
//! no step that takes or lands one is inert.

use super::naming::Origins;
use crate::term::{Action, Expr, Name, Operator, Predicate, Proc, Program, State};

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
}

/// A process with no derived forms, in which the names of a condition are counted.
pub struct CountedProcess {
    pub program: Program,
    /// The process with the reader of those names, and for the plain rules.
    pub with_reader: Proc,
    pub plain: Proc,
    pub counted: CountedNames,
    pub origins: Origins,
}

impl CountedProcess {
    /// Whether these `counts` of the counted names make `predicate` true.
    pub fn satisfies(&self, predicate: &Predicate, counts: &[u64]) -> bool {
        predicate.is_true(&|spelling| {
            // The names are in the order of their spellings.
            let position = self
                .counted
                .names
                .binary_search_by_key(&spelling, |&name| &self.program.terms.names[name]);
            counts[position.expect("its names are counted")]
        })
    }

    /// The counts of the counted names in `state`.
    pub fn counts_in(&self, state: &State) -> Vec<u64> {
        self.counted.names.iter().map(|&name| state.count(name)).collect()
    }
}
