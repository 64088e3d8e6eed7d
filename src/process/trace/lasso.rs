//! Replaying a lasso by the plain rules, and confirming that it is fair to each thread.
//!
//! Here every thread has an identity. Each that is there when the cycle starts must move in it, or
//! have no step in one of its states. And the cycle must end in the term that it started from.
//!
//! A cycle may leave something behind that no thread will read, such as a higher `nat` or the unused
//! continuations of a choice. It must then end with all the threads that it started with and the
//! same counts where they matter, and be fair when it is taken a second time.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{ReplayHint, after, follow};
use crate::process::common::{Label, work};
use crate::process::rules::{Focus, PaperRules, Term};
use crate::term::{Bag, Budget, Limit, Limits, Name, Operator, Proc, Program, State};

/// Threads are numbered as they start, and in one step in the order of the source. An output on a
/// free name has no number, since it is taken at once.
pub type ThreadNumber = usize;

pub struct TurnHint {
    pub thread: ThreadNumber,
    pub step: ReplayHint,
    /// The pending outputs that it takes by (com).
    pub senders: Vec<ThreadNumber>,
}

/// A cycle, taken once.
#[derive(Default)]
pub struct Round {
    pub turns: Vec<TurnHint>,
    /// Threads that have no step after so many of those turns, in that order.
    pub blocked: Vec<(usize, ThreadNumber)>,
}

pub struct LassoHints {
    pub stem: Vec<TurnHint>,
    pub rounds: [Round; 2],
}

impl LassoHints {
    /// The outermost counts of `root` at the start and after each turn, if these turns make a fair
    /// lasso. The counts that `must_return` are the same at both ends of its cycle.
    pub fn replay(
        &self,
        program: &Program,
        root: Proc,
        must_return: impl Fn(Name) -> bool,
        limits: &Limits,
    ) -> Result<Option<Vec<State>>, Limit> {
        let mut replay = Replay::start(program, root, limits)?;
        for turn in &self.stem {
            if !replay.take(turn)? {
                return Ok(None);
            }
        }
        for round in &self.rounds {
            let first = replay.term.clone();
            if !replay.is_fair(round)? || !covers(program, [&replay.term, &first], &must_return) {
                return Ok(None);
            } else if replay.term == first {
                break;
            }
        }
        Ok(Some(replay.counts))
    }
}

/// Whether `last` has the threads of `first` other than outputs, and its counts that `must_return`.
fn covers(
    program: &Program,
    [last, first]: [&Rc<Term>; 2],
    must_return: impl Fn(Name) -> bool,
) -> bool {
    let codes = |term| {
        threads_of(term).iter().map(code_of).filter(|&code| !is_output(program, code)).counts()
    };
    let (kept, [after, before]) = (codes(last), [last, first].map(|it| it.outermost_counts()));
    let is_kept = |name| after.count(name) == before.count(name) || !must_return(name);
    codes(first).iter().all(|(code, count)| kept.get(code) >= Some(count))
        && after.counts().chain(before.counts()).all(|(name, _)| is_kept(name))
}

fn threads_of(term: &Rc<Term>) -> Vec<Rc<Term>> {
    match &**term {
        Term::Thread(_) | Term::Running(..) => vec![term.clone()],
        Term::Parallel(parts) => parts.iter().flat_map(threads_of).collect(),
        Term::Hiding(body, _) => threads_of(body),
    }
}

fn code_of(thread: &Rc<Term>) -> Proc {
    let Term::Thread(code) = **thread else { unreachable!("a serial transaction is one step") };
    code
}

fn is_output(program: &Program, code: Proc) -> bool {
    matches!(program[code], Operator::Output(_))
}

struct Replay<'a> {
    rules: PaperRules<'a>,
    term: Rc<Term>,
    threads: BTreeMap<ThreadNumber, Rc<Term>>,
    numbered: usize,
    counts: Vec<State>,
    budget: Budget,
}

impl<'a> Replay<'a> {
    fn start(program: &'a Program, root: Proc, limits: &Limits) -> Result<Replay<'a>, Limit> {
        let mut rules = PaperRules::new(program, limits);
        rules.unfolded = Some(RefCell::default());
        let budget = work("the work of replaying a run, in states of ordinary size,", limits);
        let (term, (threads, numbered, counts)) = (rules.start(root)?, Default::default());
        let mut replay = Replay { rules, term, threads, numbered, counts, budget };
        replay.settle()?;
        Ok(replay)
    }

    /// Lets only these threads move.
    fn allow(&mut self, movers: Vec<Rc<Term>>) -> Result<(), Limit> {
        (self.rules.movers, self.rules.focus) = (movers, None);
        self.rules.renew_budget();
        self.budget.spend(self.term.size())
    }

    /// Ends a turn: emits the new free outputs, numbers the other new threads, and notes the counts.
    fn settle(&mut self) -> Result<(), Limit> {
        let known: FxHashSet<_> = self.threads.values().map(Rc::as_ptr).collect();
        for thread in threads_of(&self.term) {
            if !known.contains(&Rc::as_ptr(&thread))
                && is_output(self.rules.program, code_of(&thread))
            {
                self.allow(vec![thread])?;
                let emitted =
                    after(&mut self.rules, &self.term, |step| step.label != Label::tau())?;
                self.go_on(emitted);
            }
        }
        let present: FxHashSet<_> = threads_of(&self.term).iter().map(Rc::as_ptr).collect();
        let unfolded = self.rules.unfolded.as_ref().expect("they are listed").take();
        for thread in unfolded.into_iter().filter(|it| present.contains(&Rc::as_ptr(it))) {
            self.threads.insert(self.numbered, thread);
            self.numbered += 1;
        }
        self.threads.retain(|_, thread| present.contains(&Rc::as_ptr(thread)));
        self.counts.push(self.term.outermost_counts());
        Ok(())
    }

    /// Becomes one of `next`, if there is any.
    fn go_on(&mut self, mut next: Vec<Rc<Term>>) -> bool {
        next.pop().map(|next| self.term = next).is_some()
    }

    /// Takes a turn, if the rules allow it.
    fn take(&mut self, TurnHint { thread, step, senders }: &TurnHint) -> Result<bool, Limit> {
        let movers = [thread].into_iter().chain(senders).map(|it| self.threads.get(it).cloned());
        let Some(movers) = movers.collect::<Option<Vec<_>>>() else { return Ok(false) };
        let is_taken = match (step, &movers[..]) {
            (_, [_]) => self.alone(&movers[0], step)?,
            (&ReplayHint::Take(code, summand), [_, _]) => {
                self.allow(movers)?;
                self.rules.focus = Some(Focus { code, summand: Some(summand) });
                let next = after(&mut self.rules, &self.term, |step| step.rules[0] == "com")?;
                self.go_on(next)
            }
            // The repaired (com): the outputs stand in for messages that the transaction has read.
            (ReplayHint::Commit(_, reads), [transaction, outputs @ ..]) => {
                let sent = outputs.iter().map(|output| match self.rules.program[code_of(output)] {
                    Operator::Output(name) => Some(name),
                    _ => None,
                });
                let mut is_taken =
                    sent.collect::<Option<Bag>>().is_some_and(|it| it.is_within(reads))
                        && self.alone(transaction, step)?;
                for output in outputs {
                    is_taken &= self.alone(output, &ReplayHint::Deliver(code_of(output)))?;
                }
                is_taken
            }
            _ => false,
        };
        self.settle()?;
        Ok(is_taken)
    }

    fn alone(&mut self, thread: &Rc<Term>, step: &ReplayHint) -> Result<bool, Limit> {
        self.allow(vec![thread.clone()])?;
        let next = follow(&mut self.rules, &self.term, step)?;
        Ok(self.go_on(next))
    }

    /// Whether a thread is there, and has no step, alone or with a pending output.
    fn is_blocked(&mut self, thread: ThreadNumber) -> Result<bool, Limit> {
        let Some(thread) = self.threads.get(&thread).cloned() else { return Ok(false) };
        let (code, program) = (code_of(&thread), self.rules.program);
        let outputs = self.threads.values().filter(|it| is_output(program, code_of(it)));
        self.allow(outputs.cloned().chain([thread]).collect())?;
        Ok(after(&mut self.rules, &self.term, |step| step.mover.0 == code)?.is_empty())
    }

    /// Takes a round. Returns whether each thread that it starts with moves in it or is blocked.
    fn is_fair(&mut self, Round { turns, blocked }: &Round) -> Result<bool, Limit> {
        let mut owed: FxHashSet<ThreadNumber> = self.threads.keys().copied().collect();
        let mut blocked = blocked.iter().peekable();
        for done in 0..=turns.len() {
            while let Some((_, thread)) = blocked.next_if(|(when, _)| *when == done) {
                if !self.is_blocked(*thread)? {
                    return Ok(false);
                }
                owed.remove(thread);
            }
            let Some(turn) = turns.get(done) else { break };
            if !self.take(turn)? {
                return Ok(false);
            }
            [&turn.thread].into_iter().chain(&turn.senders).for_each(|it| _ = owed.remove(it));
        }
        Ok(owed.is_empty())
    }
}
