//! Each process compiled once: its scope, and the moves of a thread that runs it.

use std::collections::BTreeSet;

use crate::process::transactions::paper_branches;
use crate::term::stm::{AtLeast, Decision, Effect};
use crate::term::{Atomic, Bag, Limit, Limits, Name, Operator, Proc, Program};

/// A name, with its place in a thread's scope if a hiding could bind it.
#[derive(Clone, Copy)]
pub struct ScopedName {
    pub name: Name,
    pub place: Option<usize>,
}

/// An input, a `tau`, a branch of a transaction, or an effect in a table.
pub struct Firing {
    pub reads: Vec<(ScopedName, u64)>,
    pub writes: Bag,
    /// For an effect: what it adds to the counts of variables.
    pub changes: Option<Vec<(ScopedName, i64)>>,
    pub then: Proc,
}

/// What a table decides for some counts.
#[derive(Clone, Copy)]
pub enum Decided {
    Blocked,
    /// The move at this position.
    Move(usize),
    /// It ends the search.
    RangeError,
}

/// Each test is that some count is at least a number.
pub type Table<T> = Decision<(T, u64), Decided>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// Not a thread: it is taken apart when it starts.
    #[default]
    Compound,
    Output(Name),
    /// Any move may be taken, and ends the thread.
    Choice,
    /// The move leaves the thread in place.
    Replicated,
    /// The first move whose reads a snapshot holds is taken. These are the branches of the `paper`
    /// form, which keeps each log. The minimal form does not, and another transaction could tell.
    Transaction,
    /// A transaction over variables. Its table decides the move.
    Table,
}

#[derive(Default)]
pub struct Code {
    pub kind: Kind,
    /// Its free names that some hiding in the program binds, sorted.
    pub scope: Vec<Name>,
    /// The places in `scope` that it or any continuation reads, and that they write.
    pub may_read: Vec<usize>,
    pub may_write: Vec<usize>,
    pub moves: Vec<Firing>,
    pub table: Option<Table<ScopedName>>,
}

/// The code of every process that some roots reach, and of every output.
pub struct Compiled {
    codes: Vec<Code>,
    /// The names that a transaction with several branches reads. Whether one of these has arrived
    /// can change which branch commits, or let a commit fail, so its outputs stay pending.
    is_tested: Vec<bool>,
}

impl std::ops::Index<Proc> for Compiled {
    type Output = Code;

    fn index(&self, process: Proc) -> &Code {
        &self.codes[process.index()]
    }
}

/// The names that a process may read, and those that it may write.
type Uses = [BTreeSet<Name>; 2];

impl Compiled {
    pub fn new(program: &Program, roots: &[Proc], limits: &Limits) -> Result<Compiled, Limit> {
        let outputs = program.terms.names.iter().map(|name| program.output(name));
        let processes =
            program.reachable(&roots.iter().copied().chain(outputs).collect::<Vec<_>>());
        let mut compiled = Compiled {
            codes: (0..program.len()).map(|_| Code::default()).collect(),
            is_tested: vec![false; program.terms.names.len()],
        };
        for &process in &processes {
            let code = &mut compiled.codes[process.index()];
            *code = match &program[process] {
                Operator::Stm(atomic) => tabled(program, atomic),
                _ => {
                    let (kind, moves) = moves(program, process, limits)?;
                    Code { kind, moves, ..Code::default() }
                }
            };
            if code.kind == Kind::Transaction && code.moves.len() > 1 {
                code.moves
                    .iter()
                    .flat_map(|branch| &branch.reads)
                    .for_each(|(slot, _)| compiled.is_tested[slot.name.index()] = true);
            }
        }
        let uses = compiled.uses(program, &processes, limits)?;
        for (code, [reads, writes]) in compiled.codes.iter_mut().zip(uses) {
            code.scope = reads.union(&writes).copied().collect();
            let place = |name: &Name| code.scope.binary_search(name).ok();
            (code.may_read, code.may_write) = (
                reads.iter().filter_map(place).collect(),
                writes.iter().filter_map(place).collect(),
            );
            code.moves
                .iter_mut()
                .flat_map(|step| &mut step.reads)
                .for_each(|(slot, _)| slot.place = place(&slot.name));
            let changes = code.moves.iter_mut().flat_map(|step| step.changes.iter_mut().flatten());
            changes.for_each(|(slot, _)| slot.place = place(&slot.name));
            let placed = |&(ScopedName { name, .. }, count): &_| {
                (ScopedName { name, place: place(&name) }, count)
            };
            code.table = code.table.as_ref().map(|table| table.map(placed, |&leaf| leaf));
        }
        Ok(compiled)
    }

    pub fn is_tested(&self, name: Name) -> bool {
        self.is_tested[name.index()]
    }

    /// The free uses of hideable names in each process: a least fixed point, because of recursion.
    fn uses(
        &self,
        program: &Program,
        processes: &[Proc],
        limits: &Limits,
    ) -> Result<Vec<Uses>, Limit> {
        let hidden_by = |process: Proc| match &program[process] {
            Operator::Hiding(_, hidden) => hidden.iter().map(|&(name, _)| name).collect(),
            _ => BTreeSet::new(),
        };
        let hidden: Vec<BTreeSet<Name>> = (0..program.len()).map(Proc::at).map(hidden_by).collect();
        let hideable: BTreeSet<Name> =
            processes.iter().flat_map(|process| &hidden[process.index()]).copied().collect();
        let users = program.predecessors(processes);
        // Each entry is a process, whether the use is a write, and the name.
        let mut pending: Vec<(Proc, bool, Name)> = Vec::new();
        for &process in processes {
            let code = &self[process];
            let reads = code.moves.iter().flat_map(|step| &step.reads);
            pending.extend(reads.map(|(slot, _)| (process, false, slot.name)));
            let tests = code.table.iter().flat_map(Decision::tests);
            pending.extend(tests.map(|(slot, _)| (process, false, slot.name)));
            let changes = code.moves.iter().flat_map(|step| step.changes.iter().flatten());
            pending.extend(changes.map(|&(slot, change)| (process, change > 0, slot.name)));
            pending.extend(code.writes().map(|name| (process, true, name)));
        }
        pending.retain(|(_, _, name)| hideable.contains(name));
        let mut uses = vec![Uses::default(); program.len()];
        let mut budget = limits.work("the number of uses of hidden names", 1);
        while let Some((process, is_write, name)) = pending.pop() {
            if !hidden[process.index()].contains(&name)
                && uses[process.index()][usize::from(is_write)].insert(name)
            {
                budget.spend(1)?;
                pending.extend(users[process.index()].iter().map(|&user| (user, is_write, name)));
            }
        }
        Ok(uses)
    }
}

impl Code {
    /// The names that it writes itself, and not by a continuation.
    fn writes(&self) -> impl Iterator<Item = Name> {
        let output = if let Kind::Output(name) = self.kind { Some(name) } else { None };
        self.moves.iter().flat_map(|step| step.writes.iter().copied()).chain(output)
    }
}

/// Whether the text of `root` has an output, or a write that can commit, on a free name.
pub fn has_free_output(program: &Program, root: Proc, limits: &Limits) -> Result<bool, Limit> {
    let compiled = Compiled::new(program, &[root], limits)?;
    let is_never_hidden = |name| compiled[program.output(name)].scope.is_empty();
    let processes = program.reachable(&[root]);
    let mut writes = processes.iter().flat_map(|&process| compiled[process].writes());
    Ok(!compiled[root].may_write.is_empty() || writes.any(is_never_hidden))
}

/// Each effect is one move, however many boxes have it. So is a range error, even if it ends the
/// search, since a thread with no move is dropped.
fn tabled(program: &Program, atomic: &Atomic) -> Code {
    let variables = program.variables.as_ref().expect("they are hidden before a program runs");
    let (slot, mut moves) = (|name| ScopedName { name, place: None }, Vec::new());
    let test = |test: &AtLeast| (slot(variables.names[test.cell]), test.count);
    let table = atomic.transaction.table.map(test, |effect| {
        let (changes, then) = match (effect, variables.caught) {
            (Effect::Blocked, _) => return Decided::Blocked,
            (Effect::RangeError, None) => (Vec::new(), Proc::NIL),
            (Effect::RangeError, Some(caught)) => (vec![(slot(caught.count), 1)], caught.then),
            (Effect::Commit { changes, result }, _) => (
                changes
                    .iter()
                    .map(|&(cell, change)| (slot(variables.names[cell]), change))
                    .collect(),
                atomic.continuation(result).expect("each result has one"),
            ),
        };
        moves.push(Firing {
            reads: Vec::new(),
            writes: Bag::default(),
            changes: Some(changes),
            then,
        });
        let ends_search = *effect == Effect::RangeError && variables.caught.is_none();
        if ends_search { Decided::RangeError } else { Decided::Move(moves.len() - 1) }
    });
    Code { kind: Kind::Table, moves, table: Some(table), ..Code::default() }
}

fn moves(program: &Program, process: Proc, limits: &Limits) -> Result<(Kind, Vec<Firing>), Limit> {
    let guarded = |reads: Bag, writes, then| Firing {
        reads: reads
            .counts()
            .map(|(name, count)| (ScopedName { name, place: None }, count.into()))
            .collect(),
        writes,
        changes: None,
        then,
    };
    let summand = |summand: Proc| match program[summand] {
        Operator::Input(name, then) | Operator::Replicated(name, then) => {
            guarded(Bag::from_iter([name]), Bag::default(), then)
        }
        Operator::Tau(then) => guarded(Bag::default(), Bag::default(), then),
        _ => unreachable!("the parser checks summands"),
    };
    Ok(match program[process] {
        Operator::Output(name) => (Kind::Output(name), Vec::new()),
        Operator::Input(..) | Operator::Tau(_) | Operator::Sum(_) => {
            (Kind::Choice, program.summands(process).into_iter().map(summand).collect())
        }
        Operator::Replicated(..) => (Kind::Replicated, vec![summand(process)]),
        Operator::Atom(expr, then) => {
            let branches = paper_branches(&program.terms, expr, limits)?;
            (
                Kind::Transaction,
                branches
                    .into_iter()
                    .map(|branch| guarded(branch.reads, branch.writes, then))
                    .collect(),
            )
        }
        _ => (Kind::Compound, Vec::new()),
    })
}
