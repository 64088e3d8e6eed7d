//! Processes, in an arena beside the expressions that they run.

pub mod matching;
mod naming;
pub mod value;
mod variables;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use self::naming::{plain_name, unused};
pub use self::variables::{Atomic, CaughtErrors, HiddenVariables};
use super::stm::{Library, Values};
use super::{Action, Expr, Name, State, Terms};

/// A process in some [`Program`]. Its parts have smaller indices, except through a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Proc(u32);

impl Proc {
    /// `0`, in every program.
    pub const NIL: Proc = Proc(0);

    /// The position in the arena, for dense arrays.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The process at a position that [`index`](Self::index) gave.
    pub fn at(index: usize) -> Proc {
        Proc(index as u32)
    }
}

/// A join and its continuation. An input or an output is a join of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summand {
    pub join: Vec<Action>,
    pub then: Proc,
}

/// The outermost operator of a process.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Nil,
    Output(Name),
    Input(Name, Proc),
    Replicated(Name, Proc),
    Tau(Proc),
    /// `atom(M).P`. The paper's `atom(M)` continues with `0`.
    Atom(Expr, Proc),
    /// The same for a transaction over variables.
    Stm(Box<Atomic>),
    Parallel(Vec<Proc>),
    /// CCS choice, `+`.
    Sum(Vec<Proc>),
    /// Each hidden name with its count.
    Hiding(Proc, Vec<(Name, u32)>),
    Call(Name),
    /// The derived forms: preemptive choice, joins, join patterns and (replicated) definitions.
    Preemptive {
        summands: Vec<Summand>,
        replicated: bool,
    },
}

impl Operator {
    /// The processes directly under this operator.
    pub fn parts(&self) -> Vec<Proc> {
        match self {
            Operator::Nil | Operator::Output(_) | Operator::Call(_) => Vec::new(),
            Operator::Input(_, part)
            | Operator::Replicated(_, part)
            | Operator::Tau(part)
            | Operator::Atom(_, part)
            | Operator::Hiding(part, _) => vec![*part],
            Operator::Stm(atomic) => atomic.then.iter().map(|&(_, then)| then).collect(),
            Operator::Parallel(parts) | Operator::Sum(parts) => parts.clone(),
            Operator::Preemptive { summands, .. } => {
                summands.iter().map(|summand| summand.then).collect()
            }
        }
    }

    /// The same operator on other names, and on another expression.
    pub fn renamed(&self, name: impl Fn(Name) -> Name, expr: impl Fn(Expr) -> Expr) -> Operator {
        let mut form = self.clone();
        match &mut form {
            Operator::Nil
            | Operator::Tau(_)
            | Operator::Stm(_)
            | Operator::Parallel(_)
            | Operator::Sum(_) => {}
            Operator::Output(old)
            | Operator::Input(old, _)
            | Operator::Replicated(old, _)
            | Operator::Call(old) => *old = name(*old),
            Operator::Atom(old, _) => *old = expr(*old),
            Operator::Hiding(_, hidden) => hidden.iter_mut().for_each(|(old, _)| *old = name(*old)),
            Operator::Preemptive { summands, .. } => {
                for action in summands.iter_mut().flat_map(|summand| &mut summand.join) {
                    *action = action.on(name(action.name()));
                }
            }
        }
        form
    }

    /// The same operator on other parts.
    pub fn map(&self, part: impl Fn(Proc) -> Proc) -> Operator {
        let mut form = self.clone();
        match &mut form {
            Operator::Nil | Operator::Output(_) | Operator::Call(_) => {}
            Operator::Input(_, old)
            | Operator::Replicated(_, old)
            | Operator::Tau(old)
            | Operator::Atom(_, old)
            | Operator::Hiding(old, _) => *old = part(*old),
            Operator::Stm(atomic) => atomic.then.iter_mut().for_each(|(_, old)| *old = part(*old)),
            Operator::Parallel(parts) | Operator::Sum(parts) => {
                parts.iter_mut().for_each(|old| *old = part(*old))
            }
            Operator::Preemptive { summands, .. } => {
                summands.iter_mut().for_each(|summand| summand.then = part(summand.then))
            }
        }
        form
    }
}

/// What [`Program::body_names`] gives.
pub type BodyNames = FxHashMap<Proc, Name>;

/// Definitions, and the arenas that they and other processes live in.
#[derive(Clone, Debug)]
pub struct Program {
    pub terms: Terms,
    forms: IndexSet<Operator, FxBuildHasher>,
    pub processes: IndexMap<Name, Proc, FxBuildHasher>,
    /// How the source wrote each name that has indices: `c[2]` for `c_2`.
    pub indexed: FxHashMap<String, String>,
    /// Whether it is run with each transaction as one step, whose writes land at once.
    pub is_serial: bool,
    /// Once a process that uses variables has had them hidden around it.
    pub variables: Option<HiddenVariables>,
}

impl Default for Program {
    fn default() -> Program {
        Program {
            terms: Terms::default(),
            forms: IndexSet::from_iter([Operator::Nil]),
            processes: IndexMap::default(),
            indexed: FxHashMap::default(),
            is_serial: false,
            variables: None,
        }
    }
}

impl std::ops::Index<Proc> for Program {
    type Output = Operator;

    fn index(&self, process: Proc) -> &Operator {
        &self.forms[process.index()]
    }
}

impl Program {
    /// The process with this outermost operator.
    pub fn add(&mut self, form: Operator) -> Proc {
        Proc::at(self.forms.insert_full(form).0)
    }

    /// The parts in parallel: `0` if there are none, and the part itself if there is one.
    pub fn parallel(&mut self, parts: Vec<Proc>) -> Proc {
        match parts[..] {
            [] => Proc::NIL,
            [only] => only,
            _ => self.add(Operator::Parallel(parts)),
        }
    }

    /// Whether some process is defined under this spelling.
    pub fn defines_process(&self, spelling: &str) -> bool {
        self.terms.names.find(spelling).is_some_and(|name| self.processes.contains_key(&name))
    }

    /// For each body of a definition, the first name that it has.
    pub fn body_names(&self) -> BodyNames {
        self.processes.iter().rev().map(|(&name, &body)| (body, name)).collect()
    }

    /// The definitions that `roots` use, in the order in which they were made.
    pub fn called(&self, roots: &[Proc]) -> Vec<Name> {
        let callee =
            |process| if let Operator::Call(name) = self[process] { Some(name) } else { None };
        let mut called: Vec<Name> = self.reachable(roots).into_iter().filter_map(callee).collect();
        called.sort_by_cached_key(|name| self.processes.get_index_of(name));
        called
    }

    /// The variables that the transactions in `root` are over, if it has any of that kind.
    pub fn library_of(&self, root: Proc) -> Option<&Arc<Library>> {
        self.reachable(&[root]).into_iter().find_map(|process| match &self[process] {
            Operator::Stm(atomic) => Some(&atomic.transaction.library),
            _ => None,
        })
    }

    /// The values that the outermost `counts` stand for. There are none without variables.
    pub fn values(&self, counts: &State) -> Values {
        let count =
            |spelling: &str| self.terms.names.find(spelling).map_or(0, |name| counts.count(name));
        self.variables.as_ref().map(|variables| variables.library.values(count)).unwrap_or_default()
    }

    /// How many processes the arena holds.
    pub fn len(&self) -> usize {
        self.forms.len()
    }

    /// `process`, or the body of the definition that it names.
    pub fn unfold(&self, mut process: Proc) -> Proc {
        while let Operator::Call(name) = self[process] {
            process = self.processes[&name];
        }
        process
    }

    /// What stands under the calls and the hidings that `process` starts with, and the names that
    /// those hide. Of two with one spelling, it can only use the inner.
    pub fn outermost_hiding(&self, mut process: Proc) -> (Proc, Vec<(Name, u32)>) {
        let mut counts = IndexMap::<Name, u32, FxBuildHasher>::default();
        while let Operator::Hiding(body, hidden) = &self[self.unfold(process)] {
            counts.extend(hidden.iter().copied());
            process = *body;
        }
        (process, counts.into_iter().collect())
    }

    /// Adds an output on every name, for [`output`](Self::output) to find.
    pub fn add_outputs(&mut self) {
        self.forms.extend(self.terms.names.iter().map(Operator::Output));
    }

    /// The output on `name`.
    pub fn output(&self, name: Name) -> Proc {
        let index = self.forms.get_index_of(&Operator::Output(name));
        Proc::at(index.expect("outputs are added before a program runs"))
    }

    /// The distinct summands of a choice, however it is nested. Any other process is its own.
    pub fn summands(&self, process: Proc) -> Vec<Proc> {
        let (mut summands, mut seen, mut pending) =
            (Vec::new(), FxHashSet::default(), vec![process]);
        while let Some(process) = pending.pop().map(|process| self.unfold(process)) {
            match &self[process] {
                _ if !seen.insert(process) => {}
                Operator::Sum(parts) => pending.extend(parts.iter().rev()),
                Operator::Nil => {}
                _ => summands.push(process),
            }
        }
        summands
    }

    /// The parts of `process`, or the body that it calls.
    pub fn successors(&self, process: Proc) -> Vec<Proc> {
        let caught = || self.variables.as_ref().and_then(|variables| variables.caught);
        match &self[process] {
            form @ Operator::Stm(_) if let Some(caught) = caught() => {
                [form.parts(), vec![caught.then]].concat()
            }
            Operator::Call(name) => vec![self.processes[name]],
            form => form.parts(),
        }
    }

    /// For each process, by index, those of `processes` that have it as a successor.
    pub fn predecessors(&self, processes: &[Proc]) -> Vec<Vec<Proc>> {
        let mut users = vec![Vec::new(); self.len()];
        for &process in processes {
            self.successors(process).iter().for_each(|part| users[part.index()].push(process));
        }
        users
    }

    /// Every process that `roots` contain or call, by index.
    pub fn reachable(&self, roots: &[Proc]) -> Vec<Proc> {
        let (mut seen, mut pending) = (vec![false; self.len()], roots.to_vec());
        while let Some(process) = pending.pop() {
            if !std::mem::replace(&mut seen[process.index()], true) {
                pending.extend(self.successors(process));
            }
        }
        (0..self.len()).filter(|&index| seen[index]).map(Proc::at).collect()
    }
}
