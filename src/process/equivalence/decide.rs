//! Deciding a claim about two processes: each search, and then the check of what it found.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bisimilar::Contest;
use super::game::Played;
use super::may::{Refining, refine};
use super::traces::refutation_by_traces;
use crate::process::common::{Label, Stop};
use crate::process::evidence::{
    Observer, Round, StatePair, confirm_may_invariant, confirm_relation, confirm_strategy,
};
use crate::process::explore::Space;
use crate::process::question::Question;
use crate::process::reduced::has_free_output;
use crate::syntax::inputs_needing_parameter;
use crate::term::{Action, Comparison, Expr, Operator, Proc, Process, Program};

/// The outcome of a game, once it has been checked.
pub enum Confirmed {
    /// The pairs that the check needed.
    Related(Vec<StatePair>),
    Distinguished(Vec<Round>),
}

/// The checked answer to a claim about may-testing.
pub enum Tested {
    Refines {
        is_vacuous: bool,
    },
    /// Only the process on `side` may pass the test, by an output on `success`.
    Observed {
        observer: Process,
        success: String,
        side: usize,
    },
}

impl Contest<'_> {
    /// Has what was played checked, by the definition of the game.
    pub fn confirm(&mut self) -> Result<Confirmed, Stop> {
        let Contest { game, space, root, played, cancels, .. } = self;
        space.renew_budget();
        match played {
            Played::Related(pairs) => {
                let is_related = |_: &Space, pair| pairs.contains(&pair);
                let needed = confirm_relation(space, (*game, *cancels), *root, is_related)?;
                needed
                    .map(Confirmed::Related)
                    .ok_or(Stop::Internal("a bisimulation failed its check"))
            }
            Played::Distinguished(rounds) => {
                if !confirm_strategy(space, *game, *root, rounds)? {
                    return Err(Stop::Internal("a strategy failed its check"));
                }
                Ok(Confirmed::Distinguished(std::mem::take(rounds)))
            }
        }
    }
}

/// Decides a claim about may-testing, by observers or `by_traces`. `is_defined` tells the names that
/// an observer cannot input on, since they would be read as calls.
pub fn decide_may(
    question: &Question,
    by_traces: bool,
    is_defined: &dyn Fn(&str) -> bool,
) -> Result<Tested, Stop> {
    let directions = if question.comparison == Comparison::Refines { 1 } else { 2 };
    // One direction may have no answer while the other is false.
    let (mut undecided, mut is_vacuous) = (None, false);
    for side in 0..directions {
        match decide_direction(question, side, by_traces, is_defined) {
            Ok(Tested::Refines { is_vacuous: found }) => is_vacuous |= side == 0 && found,
            Ok(observed) => return Ok(observed),
            Err(limit @ Stop::Limit(_)) => undecided = Some(limit),
            Err(other) => return Err(other),
        }
    }
    undecided.map_or(Ok(Tested::Refines { is_vacuous }), Err)
}

/// Whether the process on `side` refines the other.
fn decide_direction(
    question: &Question,
    side: usize,
    by_traces: bool,
    is_defined: &dyn Fn(&str) -> bool,
) -> Result<Tested, Stop> {
    let (mut space, root) = question.space()?;
    let pair = [root[side], root[1 - side]];
    let never_outputs = if by_traces {
        if let Some(trace) = refutation_by_traces(&mut space, pair)? {
            return observed(question, side, &trace, is_defined);
        }
        let is_input = |label: &Label| matches!(label, Label::Input(_));
        space.finite_part(&pair[..1], usize::MAX, is_input).is_some()
    } else {
        match refine(&mut space, pair)? {
            Refining::Refuted(trace) => return observed(question, side, &trace, is_defined),
            Refining::Same => false,
            Refining::NeverOutputs => true,
            Refining::Invariant(invariant) => {
                space.renew_budget();
                if !confirm_may_invariant(&mut space, pair, &invariant)? {
                    return Err(Stop::Internal("the evidence for may-testing failed its check"));
                }
                false
            }
        }
    };
    let is_vacuous = is_vacuous(question, never_outputs, pair[0] == pair[1])?;
    Ok(Tested::Refines { is_vacuous })
}

/// Whether a claim that holds says nothing, because its left side never outputs.
fn is_vacuous(question: &Question, never_outputs: bool, is_same_state: bool) -> Result<bool, Stop> {
    let (program, [left, right]) = (&question.prepared.program, question.prepared.roots);
    let has_output = |root| has_free_output(program, root, &question.limits);
    // `P <=may 0` and `0 ~may P` are how one says that P never raises its alarm.
    let denies_output =
        |root, other| Ok::<_, Stop>(program.unfold(other) == Proc::NIL && has_output(root)?);
    let is_symmetric = question.comparison != Comparison::Refines;
    if is_same_state || denies_output(left, right)? || is_symmetric && denies_output(right, left)? {
        return Ok(false);
    }
    Ok(never_outputs || !has_output(left)?)
}

/// Tests both processes with the observer of `trace`, by the definition of may-testing.
fn observed(
    question: &Question,
    side: usize,
    trace: &[Label],
    is_defined: &dyn Fn(&str) -> bool,
) -> Result<Tested, Stop> {
    let mut program = question.prepared.program.clone();
    let mut observer = Observer::of(&mut program, trace)?;
    observer.process = readable(&mut program, observer.process, is_defined);
    let mut passes = |side: usize| {
        let process = question.prepared.roots[side];
        observer.may_pass(&mut program, process, question.explorer(), &question.limits)
    };
    if !passes(side)? || passes(1 - side)? {
        return Err(Stop::Internal("an observer failed its check"));
    }
    Ok(Tested::Observed {
        success: program.terms.names[observer.success].to_owned(),
        observer: Process::from_program(Arc::new(program), observer.process),
        side,
    })
}

/// `observer`, with a transaction in place of each input that would not be read as one.
fn readable(program: &mut Program, observer: Proc, is_defined: &dyn Fn(&str) -> bool) -> Proc {
    let mut rewritten = FxHashMap::default();
    for process in program.reachable(&[observer]) {
        let form = match program[process].map(|part| rewritten[&part]) {
            Operator::Input(name, then)
                if !inputs_needing_parameter(program, process).is_empty()
                    || is_defined(&program.terms.names[name]) =>
            {
                Operator::Atom(program.terms.prefix(Action::Rd(name), Expr::END), then)
            }
            form => form,
        };
        rewritten.insert(process, program.add(form));
    }
    rewritten[&observer]
}
