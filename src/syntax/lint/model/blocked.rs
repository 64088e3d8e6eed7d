//! Threads that wait for a message which never comes.
//!
//! This ignores counts, and takes all channels of one spelling for one. So it overstates what can
//! happen, and a thread that it finds blocked is blocked in every run that gets there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::is_replicated;
use crate::term::{Action, Budget, Expr, Limit, Name, Node, Operator, Proc, Program};

/// How far a thread may have got.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Point {
    Process(Proc),
    /// At one alternative of a choice, the first of the two. Any other process is its own.
    Summand(Proc, Proc),
    /// Inside the transaction of this `atom`.
    Transaction(Proc, Expr),
    /// After so many actions of this summand's join.
    Join {
        owner: Proc,
        summand: usize,
        done: usize,
    },
}

struct Search<'p> {
    program: &'p Program,
    supplied: FxHashSet<Name>,
    /// For each other name, the points that wait for it, each with its thread.
    waiting: FxHashMap<Name, Vec<(Proc, Point)>>,
    /// The threads that have a way to go on.
    moving: FxHashSet<Proc>,
    pending: Vec<Point>,
}

/// The names that block some thread of `root` for ever. The environment supplies the `free` ones.
/// A replication that nobody calls does not count.
pub fn never_supplied(
    program: &Program,
    root: Proc,
    free: impl Iterator<Item = Name>,
    budget: &mut Budget,
) -> Result<FxHashSet<Name>, Limit> {
    let mut search = Search {
        program,
        supplied: free.collect(),
        waiting: FxHashMap::default(),
        moving: FxHashSet::default(),
        pending: vec![Point::Process(root)],
    };
    let mut passed = FxHashSet::default();
    while let Some(point) = search.pending.pop() {
        budget.spend(1)?;
        if !passed.contains(&point) && search.pass(point) {
            passed.insert(point);
        }
    }
    let is_blocked = |&(thread, _): &(Proc, Point)| {
        !search.moving.contains(&thread) && !is_replicated(&program[thread])
    };
    let blocking = search.waiting.iter().filter(|(_, points)| points.iter().any(is_blocked));
    Ok(blocking.map(|(&name, _)| name).collect())
}

impl Search<'_> {
    /// Goes on from `point`, unless it has to wait.
    fn pass(&mut self, point: Point) -> bool {
        let program = self.program;
        match point {
            Point::Process(process) => self.start(process),
            Point::Summand(thread, summand) => match program[summand] {
                Operator::Input(name, _) | Operator::Replicated(name, _)
                    if !self.perform(Action::Rd(name), thread, point) =>
                {
                    return false;
                }
                ref form => form.parts().into_iter().for_each(|then| self.go_on(thread, then)),
            },
            Point::Transaction(atom, expr) => match program.terms[expr] {
                Node::Prefix(action, _) if !self.perform(action, atom, point) => return false,
                Node::End => self.go_on(atom, program[atom].parts()[0]),
                node => self.pending.extend(node.children().map(|it| Point::Transaction(atom, it))),
            },
            Point::Join { owner, summand, done } => {
                let Operator::Preemptive { summands, .. } = &program[owner] else {
                    unreachable!("only this operator has joins")
                };
                match summands[summand].join.get(done) {
                    Some(&action) if !self.perform(action, owner, point) => return false,
                    Some(_) => self.pending.push(Point::Join { owner, summand, done: done + 1 }),
                    None => self.go_on(owner, summands[summand].then),
                }
            }
        }
        true
    }

    fn start(&mut self, process: Proc) {
        let program = self.program;
        match &program[process] {
            &Operator::Output(name) => self.supply(name),
            &Operator::Atom(expr, _) => self.pending.push(Point::Transaction(process, expr)),
            Operator::Preemptive { summands, .. } => {
                self.pending.extend((0..summands.len()).map(|summand| Point::Join {
                    owner: process,
                    summand,
                    done: 0,
                }))
            }
            Operator::Sum(_)
            | Operator::Input(..)
            | Operator::Replicated(..)
            | Operator::Tau(_) => {
                let summands = program.summands(process).into_iter();
                self.pending.extend(summands.map(|summand| Point::Summand(process, summand)));
            }
            Operator::Hiding(body, counts) => {
                counts
                    .iter()
                    .filter(|(_, count)| *count > 0)
                    .for_each(|&(name, _)| self.supply(name));
                self.pending.push(Point::Process(*body));
            }
            Operator::Nil | Operator::Stm(_) | Operator::Parallel(_) | Operator::Call(_) => {
                self.pending.extend(program.successors(process).into_iter().map(Point::Process))
            }
        }
    }

    /// False if `thread` has to wait at `point`.
    fn perform(&mut self, action: Action, thread: Proc, point: Point) -> bool {
        match action {
            Action::Rd(name) if !self.supplied.contains(&name) => {
                self.waiting.entry(name).or_default().push((thread, point));
                return false;
            }
            Action::Wt(name) => self.supply(name),
            _ => {}
        }
        true
    }

    fn supply(&mut self, name: Name) {
        self.supplied.insert(name);
        let woken = self.waiting.remove(&name).unwrap_or_default();
        self.pending.extend(woken.into_iter().map(|(_, point)| point));
    }

    fn go_on(&mut self, thread: Proc, then: Proc) {
        self.moving.insert(thread);
        self.pending.push(Point::Process(then));
    }
}
