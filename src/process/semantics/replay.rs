//! Following a story by the plain rules. Its cues only choose among their steps, so whatever comes
//! of it is a run, however wrong they are.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::interface::World;
use super::label::Label;
use super::numbering::work;
use super::rules::{Focus, Move, PaperRules};
use super::story::Cue;
use super::tree::Term;
use crate::oracle::Ongoing;
use crate::term::{Bag, Expr, Limit, Limits, Proc, Program, State};

/// The outermost counts of `root` at the start and after each cue, on some run that follows them
/// all and whose last counts are wanted. None if there is no such run.
pub fn replay(
    program: &Program,
    root: Proc,
    cues: &[Cue],
    is_wanted: impl Fn(&State) -> bool,
    limits: &Limits,
) -> Result<Option<Vec<State>>, Limit> {
    let mut rules = PaperRules::new(program, limits);
    let mut budget = work("the work of replaying a run, in states of ordinary size,", limits);
    // Threads with one code may differ in their hidings, so a cue can leave a choice.
    let (mut pending, mut tried) = (vec![(0, rules.start(root)?)], FxHashSet::default());
    let mut counts = Vec::new();
    while let Some((done, term)) = pending.pop() {
        counts.truncate(done);
        counts.push(term.outermost_counts());
        let Some(cue) = cues.get(done) else {
            if is_wanted(&counts[done]) {
                return Ok(Some(counts));
            }
            continue;
        };
        rules.renew_budget();
        for next in follow(&mut rules, &term, cue)? {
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

fn follow(rules: &mut PaperRules, term: &Rc<Term>, cue: &Cue) -> Result<Vec<Rc<Term>>, Limit> {
    rules.focus = match *cue {
        Cue::Take(code, summand) => Some(Focus { code, summand: Some(summand) }),
        Cue::Deliver(code) | Cue::Start(code, _) | Cue::Commit(code, _) | Cue::Fail(code) => {
            Some(Focus { code, summand: None })
        }
        Cue::Reach(_) => None,
    };
    match cue {
        Cue::Take(..) => after(rules, term, |_| true),
        Cue::Deliver(_) => after(rules, term, |step| step.label == Label::tau()),
        Cue::Fail(_) => after(rules, term, |step| step.rules[0] == "atFail"),
        Cue::Reach(next) => after(rules, term, |step| step.next == *next),
        Cue::Commit(_, reads) => after(rules, term, |step| {
            ["atOk", "atSerial"].contains(&step.rules[0])
                && matches!(&step.mover.1, Label::Input(taken) if taken == reads)
        }),
        Cue::Start(code, reads) => {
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
