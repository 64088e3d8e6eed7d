//! The paper's rules for processes, as printed, on syntax trees. This is the oracle for processes:
//! it is plain on purpose, and shares no logic with the reduced explorer.

mod execution;
mod term;
mod transactions;
mod variables;

pub use execution::{Execution, Reduction};
pub use term::{Term, show};

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use crate::oracle::{self, Log, Ongoing};
use crate::process::common::{Label, World, admit_parts, growth};
use crate::term::{Bag, Budget, Limit, Limits, Name, Operator, Proc, Program, State};

/// A step.
#[derive(Clone)]
pub struct Move {
    /// Its derivation, from the axiom outward. An ongoing expression's rules are in `inner`.
    pub rules: Vec<&'static str>,
    pub inner: Vec<oracle::Rule>,
    /// The thread that moves, and its own label. In a communication that is the receiver.
    pub mover: (Proc, Label),
    pub label: Label,
    pub next: Rc<Term>,
    /// The writes that land with a serial transaction, and those of them that no hiding has yet
    /// counted.
    pub landed: Bag,
    landing: Bag,
    /// What a transaction over variables adds to their counts.
    pub changes: Vec<(Name, i64)>,
}

/// The counts that are known at some place in a term: those of the hidden names, and in a closed
/// world all.
#[derive(Clone)]
struct Counts {
    known: BTreeMap<Name, u64>,
    world: World,
}

impl Counts {
    fn get(&self, name: Name) -> Option<u64> {
        self.known.get(&name).copied().or((self.world == World::Closed).then_some(0))
    }

    /// An inner name hides an outer one, which is to say that the two are renamed apart.
    fn under(&self, hidden: &[(Name, u64)]) -> Counts {
        let mut inner = self.clone();
        inner.known.extend(hidden.iter().copied());
        inner
    }

    fn surely_hold(&self, reads: &State) -> bool {
        reads.counts().all(|(name, count)| self.get(name).is_some_and(|held| held >= count))
    }
}

/// The threads that run some code and, if that is a choice, one of its summands.
#[derive(Clone, Copy)]
pub struct Focus {
    pub code: Proc,
    pub summand: Option<Proc>,
}

/// The rules, for one program.
pub struct PaperRules<'a> {
    pub program: &'a Program,
    limits: Limits,
    budget: Budget,
    /// If there is one, no other thread moves.
    pub focus: Option<Focus>,
    /// If there are any, no other thread moves. A thread is known by its address, which it keeps
    /// until it moves.
    pub movers: Vec<Rc<Term>>,
    /// If there is a list, each thread that is unfolded is added, in the order of the source.
    pub unfolded: Option<RefCell<Vec<Rc<Term>>>>,
}

impl<'a> PaperRules<'a> {
    /// `program` must have an output on each of its names, as [`Program::add_outputs`] ensures.
    pub fn new(program: &'a Program, limits: &Limits) -> PaperRules<'a> {
        let (focus, movers, unfolded) = Default::default();
        PaperRules { program, limits: *limits, budget: growth(limits), focus, movers, unfolded }
    }

    /// Forgets the work that has been done.
    pub fn renew_budget(&mut self) {
        self.budget = growth(&self.limits);
    }

    /// `process`, with its calls unfolded as far as its prefixes.
    pub fn start(&self, process: Proc) -> Result<Rc<Term>, Limit> {
        self.unfold(process, &mut 0)
    }

    fn unfold(&self, process: Proc, parts: &mut usize) -> Result<Rc<Term>, Limit> {
        *parts += 1;
        // A process that is only as large as its text has not grown.
        admit_parts(parts.saturating_sub(self.program.len()))?;
        let process = self.program.unfold(process);
        Ok(match &self.program[process] {
            Operator::Nil => Term::parallel([]),
            Operator::Parallel(all) => Term::parallel(
                all.iter().map(|&part| self.unfold(part, parts)).collect::<Result<Vec<_>, _>>()?,
            ),
            Operator::Hiding(body, hidden) => Term::hiding(
                self.unfold(*body, parts)?,
                hidden.iter().map(|&(name, count)| (name, count.into())).collect(),
            ),
            _ => {
                let thread = Rc::new(Term::Thread(process));
                self.unfolded.iter().for_each(|list| list.borrow_mut().push(thread.clone()));
                thread
            }
        })
    }

    /// `term` in parallel with an output on each of `names`.
    pub fn with_outputs(&self, term: Rc<Term>, names: impl Iterator<Item = Name>) -> Rc<Term> {
        Term::parallel(
            names.map(|name| Rc::new(Term::Thread(self.program.output(name)))).chain([term]),
        )
    }

    /// The steps of `term ; store`, each with the store after it. In an open world that is empty.
    pub fn steps(
        &mut self,
        term: &Rc<Term>,
        store: &State,
        world: World,
    ) -> Result<Vec<(Move, State)>, Limit> {
        let moves = self.moves(term, &Counts { known: store.counts().collect(), world })?;
        let after = |step: Move| {
            let mut store = store.clone();
            match &step.label {
                _ if world == World::Open => {}
                Label::Output(name) => store.put(*name),
                Label::Input(bag)
                    if bag.counts().all(|(name, count)| store.count(name) >= count.into()) =>
                {
                    bag.iter().for_each(|&name| store.take(name))
                }
                Label::Input(_) => return None,
            }
            step.landing.iter().for_each(|&name| store.put(name));
            Some((step, store))
        };
        Ok(moves.into_iter().filter_map(after).collect())
    }

    /// Whether an input may have its names is left to the hidings and the store above it.
    fn moves(&mut self, term: &Rc<Term>, counts: &Counts) -> Result<Vec<Move>, Limit> {
        match &**term {
            Term::Thread(code) | Term::Running(code, ..) if !self.may_move(term, *code) => {
                Ok(Vec::new())
            }
            &Term::Thread(process) => self.thread_moves(term, process, counts),
            Term::Running(atom, snapshot, ongoing) => {
                self.block_moves(*atom, snapshot, ongoing, counts)
            }
            Term::Parallel(parts) => self.parallel_moves(parts, counts),
            Term::Hiding(body, hidden) => {
                let moves = self.moves(body, &counts.under(hidden))?;
                let copied = moves.len() as u64 * hidden.len() as u64;
                self.budget.spend_u64(4 * copied + counts.known.len() as u64)?;
                Ok(moves.into_iter().filter_map(|step| hide(step, hidden.clone())).collect())
            }
        }
    }

    fn may_move(&self, thread: &Rc<Term>, code: Proc) -> bool {
        match self.movers[..] {
            [] => self.focus.is_none_or(|focus| focus.code == code),
            _ => self.movers.iter().any(|mover| Rc::ptr_eq(mover, thread)),
        }
    }

    fn thread_moves(
        &mut self,
        term: &Rc<Term>,
        process: Proc,
        counts: &Counts,
    ) -> Result<Vec<Move>, Limit> {
        let input = |name| Label::Input(Bag::from_iter([name]));
        let axiom = |rule, label, next| axiom(process, rule, label, next);
        let mut moves = Vec::new();
        let only = self.focus.filter(|focus| focus.code == process).and_then(|focus| focus.summand);
        for summand in only.map_or_else(|| self.program.summands(process), |only| vec![only]) {
            match self.program[summand] {
                Operator::Output(name) => {
                    moves.push(axiom("out", Label::Output(name), Term::parallel([])))
                }
                Operator::Input(name, then) => {
                    moves.push(axiom("in", input(name), self.start(then)?))
                }
                Operator::Replicated(name, then) => moves.push(axiom(
                    "rep",
                    input(name),
                    Term::parallel([self.start(then)?, term.clone()]),
                )),
                Operator::Tau(then) => moves.push(axiom("tau", Label::tau(), self.start(then)?)),
                Operator::Stm(ref atomic) => moves.extend(self.stm_move(process, atomic, counts)?),
                Operator::Atom(expr, then) if self.program.is_serial => {
                    moves.extend(self.serial_moves(process, expr, then, counts)?)
                }
                Operator::Atom(expr, _) => {
                    let start = |snapshot| {
                        Rc::new(Term::Running(
                            process,
                            snapshot,
                            Ongoing::Block(expr, Log::default()),
                        ))
                    };
                    moves.extend(
                        self.snapshots(expr, counts)?
                            .into_iter()
                            .map(|snapshot| axiom("atSt", Label::tau(), start(snapshot))),
                    );
                }
                _ => unreachable!("derived forms are expanded, and the rest are not threads"),
            }
        }
        Ok(moves)
    }

    fn parallel_moves(&mut self, parts: &[Rc<Term>], counts: &Counts) -> Result<Vec<Move>, Limit> {
        let mut own: Vec<(usize, Move)> = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            own.extend(self.moves(part, counts)?.into_iter().map(|step| (index, step)));
        }
        let mut replaced = |changes: &[(usize, &Move)]| {
            self.budget.spend(4 * parts.len())?;
            let mut parts = parts.to_vec();
            changes.iter().for_each(|(index, step)| parts[*index] = step.next.clone());
            Ok::<_, Limit>(Term::parallel(parts))
        };
        let mut moves = Vec::new();
        for (index, step) in &own {
            let rules = [&step.rules[..], &[if *index == 0 { "parL" } else { "parR" }]].concat();
            moves.push(Move { rules, next: replaced(&[(*index, step)])?, ..step.clone() });
            let Label::Output(name) = step.label else { continue };
            for (other, input) in own.iter().filter(|(other, input)| {
                other != index && matches!(&input.label, Label::Input(bag) if bag[..] == [name])
            }) {
                let next = replaced(&[(*index, step), (*other, input)])?;
                let (rules, inner) = (vec!["com"], Vec::new());
                moves.push(Move { rules, inner, label: Label::tau(), next, ..input.clone() });
            }
        }
        Ok(moves)
    }
}

fn axiom(thread: Proc, rule: &'static str, label: Label, next: Rc<Term>) -> Move {
    let (inner, landed, landing, changes) = Default::default();
    Move {
        rules: vec![rule],
        inner,
        mover: (thread, label.clone()),
        label,
        next,
        landed,
        landing,
        changes,
    }
}

/// (hid): the step as it is seen from outside a hiding, if the counts allow it.
fn hide(mut step: Move, mut hidden: Vec<(Name, u64)>) -> Option<Move> {
    let mut label = step.label;
    for (name, held) in &mut hidden {
        match &label {
            Label::Output(output) if output == name => (label, *held) = (Label::tau(), *held + 1),
            Label::Output(_) => {}
            Label::Input(bag) => {
                *held = held.checked_sub(bag.iter().filter(|&read| read == name).count() as u64)?;
                label = Label::Input(bag.iter().copied().filter(|read| read != name).collect());
            }
        }
        for (_, change) in step.changes.iter().filter(|(changed, _)| changed == name) {
            *held = held.checked_add_signed(*change)?;
        }
        *held += step.landing.iter().filter(|&write| write == name).count() as u64;
        step.landing = step.landing.iter().copied().filter(|write| write != name).collect();
    }
    step.rules.push("hid");
    Some(Move { label, next: Term::hiding(step.next, hidden), ..step })
}
