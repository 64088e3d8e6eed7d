//! Giving a program's definitions other names, and joining two programs.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operator, Proc, Program};
use crate::term::{Name, Names, is_name};

impl Program {
    /// The same program, with the same indices, in which every name reads back: an instance such
    /// as `Phil(3)` is called `Phil_3`, or the like if that is taken.
    pub fn with_plain_names(&self) -> Program {
        let old = &self.terms.names;
        let mut program = self.clone();
        program.terms.names = Names::default();
        for name in old.iter() {
            let new = &mut program.terms.names;
            if is_name(&old[name]) {
                new.intern(&old[name]);
            } else {
                new.intern(&unused(&plain_name(&old[name]), [old, new]));
            }
        }
        program
    }

    /// The same program, with the same indices, in which some names have spellings that are new.
    pub fn respelled<'a>(mut self, new: impl Iterator<Item = (Name, &'a str)>) -> Program {
        let (new, old): (FxHashMap<_, _>, _) =
            (new.collect(), std::mem::take(&mut self.terms.names));
        for name in old.iter() {
            self.terms.names.intern(new.get(&name).copied().unwrap_or(&old[name]));
        }
        self
    }

    /// Every process that `roots` contain, without following calls.
    pub fn outside_definitions(&self, roots: &[Proc]) -> Vec<Proc> {
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(process) = pending.pop() {
            if seen.insert(process) {
                pending.extend(self[process].parts());
            }
        }
        seen.into_iter().collect()
    }

    /// The definitions that `roots` themselves name.
    pub fn called_directly(&self, roots: &[Proc]) -> Vec<Name> {
        let callee =
            |process| if let Operator::Call(name) = self[process] { Some(name) } else { None };
        self.outside_definitions(roots).into_iter().filter_map(callee).collect()
    }

    /// One program with two processes, and the definitions that they use. If the two mean different
    /// things by some name, the second's definitions are renamed apart from the first's.
    pub fn join(sides: [(&Program, Proc); 2]) -> (Program, [Proc; 2]) {
        Program::join_sharing(sides, true)
            .or_else(|| Program::join_sharing(sides, false))
            .expect("definitions that are renamed apart cannot clash")
    }

    fn join_sharing(sides: [(&Program, Proc); 2], shares: bool) -> Option<(Program, [Proc; 2])> {
        let mut joined = Program::default();
        let mut roots = [Proc::NIL; 2];
        for (side, (from, root)) in sides.into_iter().enumerate() {
            let (names, other) = (&from.terms.names, sides[1 - side].0);
            let called: FxHashSet<Name> = from.called(&[root]).into_iter().collect();
            let mut callees = FxHashMap::default();
            for name in names.iter().filter(|name| called.contains(name)) {
                let spelling = &names[name];
                let clashes = if other.defines_process(spelling) {
                    side == 1 && !shares
                } else {
                    other.terms.names.find(spelling).is_some()
                };
                let taken = [names, &other.terms.names, &joined.terms.names];
                let spelling = if clashes { unused(spelling, taken) } else { spelling.to_owned() };
                callees.insert(name, joined.terms.names.intern(&spelling));
            }
            roots[side] = joined.import(from, root, &callees)?;
        }
        Some((joined, roots))
    }

    /// Copies `root` and its definitions, which get the names in `callees`. None if one of those
    /// has another body already.
    fn import(
        &mut self,
        from: &Program,
        root: Proc,
        callees: &FxHashMap<Name, Name>,
    ) -> Option<Proc> {
        let spellings = &from.terms.names;
        let names: Vec<Name> =
            spellings.iter().map(|name| self.terms.names.intern(&spellings[name])).collect();
        let name = |name: Name| names[name.index()];
        let processes = from.reachable(&[root]);
        let transactions = processes.iter().filter_map(|&process| match from[process] {
            Operator::Atom(expr, _) => Some(expr),
            _ => None,
        });
        let mut exprs = FxHashMap::default();
        for expr in from.terms.subterms(transactions) {
            let node = from.terms[expr].map(name, |child| exprs[&child]);
            exprs.insert(expr, self.terms.add(node));
        }
        let mut copies = FxHashMap::default();
        for process in processes {
            let form = match &from[process] {
                Operator::Call(callee) => Operator::Call(callees[callee]),
                form => form.renamed(name, |expr| exprs[&expr]).map(|part| copies[&part]),
            };
            copies.insert(process, self.add(form));
        }
        for (callee, body) in from.processes.iter().filter(|(name, _)| callees.contains_key(name)) {
            if *self.processes.entry(callees[callee]).or_insert(copies[body]) != copies[body] {
                return None;
            }
        }
        Some(copies[&root])
    }
}

/// `Move_a_2` for `Move(a, 2)`, and a name for itself.
pub fn plain_name(instance: &str) -> String {
    if is_name(instance) {
        return instance.to_owned();
    }
    let is_plain = |letter: char| is_name(&format!("a{letter}a"));
    let words = instance.split(|letter| !is_plain(letter)).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// `stem`, with the least number that it needs to be in none of `tables`.
pub fn unused<const N: usize>(stem: &str, tables: [&Names; N]) -> String {
    // Primes end a name, so the number goes before them.
    let (word, primes) = stem.split_at(stem.trim_end_matches('\'').len());
    let numbered = (2u64..).map(|number| format!("{word}_{number}{primes}"));
    std::iter::once(stem.to_owned())
        .chain(numbered)
        .find(|spelling| tables.iter().all(|names| names.find(spelling).is_none()))
        .expect("the tables are finite")
}
