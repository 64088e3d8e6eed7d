//! A run of a process as a person reads it, and its replay by the plain rules.
//!
//! Every search gives its run as a [`Trace`]. The hints in it only choose among the steps of the
//! plain rules, so whatever a replay yields is a run, however wrong the hints are.

mod lasso;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

pub use self::lasso::{LassoHints, Round, ThreadNumber, TurnHint};
use crate::oracle::Ongoing;
use crate::process::common::{Label, World, work};
use crate::process::rules::{Focus, Move, PaperRules, Term};
use crate::term::stm::Transaction;
use crate::term::{Bag, Expr, Limit, Limits, Name, Proc, Program, State};

pub struct Trace {
    pub steps: Vec<TraceStep>,
    pub remaining: Vec<Remaining>,
    /// How the plain rules can follow it, and how many of these come before its first step.
    pub hints: Vec<ReplayHint>,
    pub initial_hints: usize,
}

/// Which step of the plain rules to take next. A thread is known only by its code.
pub enum ReplayHint {
    /// An output arrives at a hiding.
    Deliver(Proc),
    /// A choice or a replicated input takes this summand.
    Take(Proc, Proc),
    /// A transaction takes a snapshot, and runs to a log with these reads.
    Start(Proc, Bag),
    /// It commits with these reads.
    Commit(Proc, Bag),
    Fail(Proc),
    /// A transaction over variables makes these changes to their counts.
    Change(Proc, Vec<(Name, i64)>),
    /// Any step that leads to this.
    Reach(Rc<Term>),
}

/// One step of one thread.
pub struct TraceStep {
    pub thread: String,
    pub label: Label,
    /// The paper's rule, if the step is literal or is only a part of a transaction.
    pub rule: Option<&'static str>,
    /// All that it takes, hidden or not.
    pub reads: Bag,
    /// The messages that arrive with it.
    pub writes: Bag,
    /// The outputs that it starts, which have yet to arrive.
    pub pending: Bag,
    /// How many of the trace's hints are done after it.
    pub hints_done: usize,
}

/// A thread that is there at the end.
pub struct Remaining {
    pub thread: String,
    /// What is left of it.
    pub process: String,
    /// For each way in which it could go on, the messages that it lacks. None if it can move.
    pub lacks: Option<Vec<Bag>>,
    /// The transaction over variables that it is at, if it is. It lacks no message then.
    pub transaction: Option<Arc<Transaction>>,
}

impl Trace {
    /// The outermost counts of `root` at the start and after each step, if the plain rules can take
    /// these steps to counts that are wanted.
    pub fn replay(
        &self,
        program: &Program,
        root: Proc,
        is_wanted: impl Fn(&State) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<State>>, Limit> {
        let Some(counts) = follow_all(program, root, &self.hints, is_wanted, limits)? else {
            return Ok(None);
        };
        let after_steps = self.steps.iter().map(|step| step.hints_done);
        let moments = std::iter::once(self.initial_hints).chain(after_steps);
        Ok(Some(moments.map(|hints_done| counts[hints_done].clone()).collect()))
    }
}

/// The outermost counts of `root` at the start and after each hint, on some run that follows them
/// all and whose last counts are wanted. None if there is no such run.
fn follow_all(
    program: &Program,
    root: Proc,
    hints: &[ReplayHint],
    is_wanted: impl Fn(&State) -> bool,
    limits: &Limits,
) -> Result<Option<Vec<State>>, Limit> {
    let mut rules = PaperRules::new(program, limits);
    let mut budget = work("the work of replaying a run, in states of ordinary size,", limits);
    // Threads with one code may differ in their hidings, so a hint can leave a choice.
    let (mut pending, mut tried) = (vec![(0, rules.start(root)?)], FxHashSet::default());
    let mut counts = Vec::new();
    while let Some((done, term)) = pending.pop() {
        counts.truncate(done);
        counts.push(term.outermost_counts());
        let Some(hint) = hints.get(done) else {
            if is_wanted(&counts[done]) {
                return Ok(Some(counts));
            }
            continue;
        };
        rules.renew_budget();
        for next in follow(&mut rules, &term, hint)? {
            budget.spend(8 * next.size())?;
            if tried.insert((done, next.clone())) {
                pending.push((done + 1, next));
            }
        }
    }
    Ok(None)
}

/// What `term` becomes by each step that is wanted.
fn after(
    rules: &mut PaperRules,
    term: &Rc<Term>,
    is_wanted: impl Fn(&Move) -> bool,
) -> Result<Vec<Rc<Term>>, Limit> {
    let steps = rules.steps(term, &State::default(), World::Open)?.into_iter();
    Ok(steps.filter(|(step, _)| is_wanted(step)).map(|(step, _)| step.next).dedup().collect())
}

fn follow(
    rules: &mut PaperRules,
    term: &Rc<Term>,
    hint: &ReplayHint,
) -> Result<Vec<Rc<Term>>, Limit> {
    rules.focus = match *hint {
        ReplayHint::Take(code, summand) => Some(Focus { code, summand: Some(summand) }),
        ReplayHint::Deliver(code)
        | ReplayHint::Start(code, _)
        | ReplayHint::Commit(code, _)
        | ReplayHint::Change(code, _)
        | ReplayHint::Fail(code) => Some(Focus { code, summand: None }),
        ReplayHint::Reach(_) => None,
    };
    match hint {
        ReplayHint::Take(..) => after(rules, term, |_| true),
        ReplayHint::Deliver(_) => after(rules, term, |step| step.label == Label::tau()),
        ReplayHint::Fail(_) => after(rules, term, |step| step.rules[0] == "atFail"),
        ReplayHint::Change(_, changes) => after(rules, term, |step| step.changes == *changes),
        ReplayHint::Reach(next) => after(rules, term, |step| step.next == *next),
        ReplayHint::Commit(_, reads) => after(rules, term, |step| {
            ["atOk", "atSerial"].contains(&step.rules[0])
                && matches!(&step.mover.1, Label::Input(taken) if taken == reads)
        }),
        ReplayHint::Start(code, reads) => {
            let mut started = after(rules, term, |step| step.rules[0] == "atSt")?;
            for term in &mut started {
                while let Some(next) = after(rules, term, |step| step.rules[0] == "atPass")?.pop() {
                    *term = next;
                    rules.renew_budget();
                }
            }
            started.retain(|next| ready(next, *code, reads) > ready(term, *code, reads));
            Ok(started)
        }
    }
}

/// How many transactions with this `code` have run to a log with these `reads`.
fn ready(term: &Term, code: Proc, reads: &Bag) -> usize {
    match term {
        Term::Running(atom, _, Ongoing::Block(Expr::END, log)) => {
            usize::from(*atom == code && log.reads().names().eq(reads.iter().copied()))
        }
        Term::Thread(_) | Term::Running(..) => 0,
        Term::Parallel(parts) => parts.iter().map(|part| ready(part, code, reads)).sum(),
        Term::Hiding(body, _) => ready(body, code, reads),
    }
}
