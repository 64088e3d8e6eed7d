//! The encoding of a choice or a join, seen as one thread.
//!
//! `(atom(M) | k1.P1 | ... | kn.Pn) \ {k1, ..., kn}` makes new channels each time that it starts, so
//! in a loop it has no net. But nothing outside it can use them, and once a branch has written its
//! ki, the input on that is inert and the others are dead. So a net can give the whole hiding one
//! control point, and take the commit and the input as one transition.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::code::{Compiled, Firing};
use super::state::Thread;
use crate::term::{Name, Operator, Proc, Program};

/// By the hiding that each is.
pub type Encodings = FxHashMap<Proc, Encoding>;

pub struct Encoding {
    /// The hidden names.
    pub triggers: Vec<Name>,
    transaction: Proc,
    /// For each branch of that, the input that it triggers.
    inputs: Vec<Proc>,
}

/// The threads of one copy of an encoding.
pub struct Parts {
    pub transaction: Thread,
    /// For each branch of that. An input that no branch triggers is dead from the start.
    pub inputs: Vec<Thread>,
}

/// The hidings under `root` that have the form of an encoding, whoever wrote them.
pub fn encodings(program: &Program, compiled: &Compiled, root: Proc) -> Encodings {
    let found = |process| Some((process, Encoding::of(program, compiled, process)?));
    program.reachable(&[root]).into_iter().filter_map(found).collect()
}

impl Encoding {
    fn of(program: &Program, compiled: &Compiled, process: Proc) -> Option<Encoding> {
        let Operator::Hiding(body, hidden) = &program[process] else { return None };
        let Operator::Parallel(parts) = &program[*body] else { return None };
        let is_transaction = |part: &&Proc| matches!(program[**part], Operator::Atom(_, Proc::NIL));
        let transaction = *parts.iter().filter(is_transaction).exactly_one().ok()?;
        let mut input_on: FxHashMap<Name, Proc> = FxHashMap::default();
        let triggers = hidden.iter().map(|&(name, _)| name).collect_vec();
        for &part in parts.iter().filter(|&&part| part != transaction) {
            let Operator::Input(name, then) = program[part] else { return None };
            let uses_a_trigger = compiled[then].scope.iter().any(|name| triggers.contains(name));
            if uses_a_trigger || input_on.insert(name, part).is_some() {
                return None;
            }
        }
        let is_trigger = |&(name, count): &(Name, u32)| {
            count == 0 && input_on.contains_key(&name) && !compiled.is_tested(name)
        };
        if hidden.len() != input_on.len() || !hidden.iter().all(is_trigger) {
            return None;
        }
        let triggered = |branch: &Firing| {
            let reads_one = branch.reads.iter().any(|(slot, _)| input_on.contains_key(&slot.name));
            let written = branch.writes.iter().filter_map(|name| input_on.get(name));
            written.exactly_one().ok().copied().filter(|_| !reads_one)
        };
        let inputs = compiled[transaction].moves.iter().map(triggered).collect::<Option<_>>()?;
        Some(Encoding { triggers, transaction, inputs })
    }

    fn parts(&self, whole: &Thread, compiled: &Compiled, first: u32) -> Parts {
        let outer = compiled[whole.code].scope.iter().copied().zip(whole.bindings.iter().copied());
        let own = self.triggers.iter().copied().zip((first..).map(Some));
        let scope = outer.chain(own).collect_vec();
        let thread = |&code: &Proc| Thread::new(code, compiled, &scope);
        Parts {
            transaction: Thread { chosen: whole.chosen, ..thread(&self.transaction) },
            inputs: self.inputs.iter().map(thread).collect(),
        }
    }
}

impl Parts {
    /// Those of `thread`, with any triggers on the channels from `first` on. A thread that is none
    /// of the `encodings` is its own only part.
    pub fn of(thread: &Thread, encodings: &Encodings, compiled: &Compiled, first: u32) -> Parts {
        match encodings.get(&thread.code) {
            Some(encoding) => encoding.parts(thread, compiled, first),
            None => Parts { transaction: thread.clone(), inputs: Vec::new() },
        }
    }

    /// Each thread once.
    pub fn threads(&self) -> impl Iterator<Item = &Thread> {
        std::iter::once(&self.transaction).chain(self.inputs.iter().unique())
    }
}
