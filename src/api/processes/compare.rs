//! Deciding claims about two processes, with evidence that has been checked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bisimulation::Bisimulation;
use super::evidence::{Observation, Operand, Refinement, Strategy, StrategyRound};
use super::options::ProcessOptions;
use super::process::Process;
use super::question::{Question, StatedClaim};
use super::saved_bisimulation::RelationListing;
use crate::api::{Error, ErrorKind};
use crate::laws::Unanswered;
use crate::process::common::Label;
use crate::process::equivalence::{
    Contest, Played, Refining, contest, refine, refutation_by_traces,
};
use crate::process::evidence::{
    Observer, Round, confirm_may_invariant, confirm_relation, confirm_strategy,
};
use crate::process::explore::Space;
use crate::process::reduced::has_free_output;
use crate::syntax::inputs_needing_parameter;
use crate::term::{Action, Comparison, Expr, Operator, Proc, Program, on_deep_stack};

/// Larger strategies are cut off here.
const MAX_ROUNDS: usize = 1_000;

/// The answer of [`compare`], with evidence that separate code has checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compared {
    /// They are bisimilar.
    Bisimilar(Box<Bisimulation>),
    /// They are not bisimilar.
    Distinguished(Strategy),
    /// The claim about may-testing holds.
    Refines(Refinement),
    /// It does not.
    Observed(Observation),
}

impl Compared {
    /// Whether the claim is true.
    pub fn holds(&self) -> bool {
        matches!(self, Compared::Bisimilar(_) | Compared::Refines(_))
    }
}

/// Decides a claim about two processes. Each keeps its own definitions, even if their names clash.
///
/// ```
/// use atccs_norm::{Equivalence, ProcessOptions, compare};
///
/// let (echo, nothing, options) = ("a.'a".parse()?, "0".parse()?, ProcessOptions::default());
/// assert!(compare(&echo, Equivalence::Async.into(), &nothing, &options)?.holds());
/// assert!(!compare(&echo, Equivalence::Weak.into(), &nothing, &options)?.holds());
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Limit`] if a limit is reached, so that the answer is unknown, and
/// [`ErrorKind::Input`] if the options ask for serial transactions.
pub fn compare(
    left: &Process,
    comparison: Comparison,
    right: &Process,
    options: &ProcessOptions,
) -> Result<Compared, Error> {
    decide((left, comparison, right), false, options)
}

/// The same, but may-testing is decided by the paper's preorder on traces.
pub(crate) fn compare_by_traces(
    left: &Process,
    comparison: Comparison,
    right: &Process,
    options: &ProcessOptions,
) -> Result<Compared, Error> {
    decide((left, comparison, right), true, options)
}

fn decide(
    claim: (&Process, Comparison, &Process),
    by_traces: bool,
    options: &ProcessOptions,
) -> Result<Compared, Error> {
    if options.serial {
        let why = "the equivalences are defined on the paper's steps, and not on serial ones";
        return Err(Error::input(why).with_help("`serial` goes with runs, deadlock and properties"));
    }
    on_deep_stack(|| {
        let question = Question::new(claim, options.literal, &options.limits)?;
        match question.game() {
            Some(game) => {
                let setting = question.setting(options.threads);
                confirmed(&question, contest(&setting, question.prepared.roots, game)?)
            }
            None => decide_may(&question, by_traces),
        }
    })?
}

fn unconfirmed(what: &str) -> Error {
    Unanswered::Internal(format!("{what} failed its check")).into()
}

fn confirmed(question: &Question, contest: Contest) -> Result<Compared, Error> {
    let Contest { game, mut space, root, played, cancels, classes } = contest;
    space.renew_budget();
    match played {
        Played::Related(pairs) => {
            let is_related = |_: &Space, pair| pairs.contains(&pair);
            let needed = confirm_relation(&mut space, (game, cancels), root, is_related)?;
            let needed = needed.ok_or_else(|| unconfirmed("a bisimulation"))?;
            let listing = RelationListing {
                cancels,
                classes,
                ..RelationListing::of_pairs(game, &space, &needed)
            };
            Ok(Compared::Bisimilar(Box::new(Bisimulation::new(question, listing))))
        }
        Played::Distinguished(rounds) => {
            if !confirm_strategy(&mut space, game, root, &rounds)? {
                return Err(unconfirmed("a strategy"));
            }
            Ok(Compared::Distinguished(in_words(question, &space, &rounds)))
        }
    }
}

fn in_words(question: &Question, space: &Space, rounds: &[Round]) -> Strategy {
    let spelled = question.claim.speller();
    let show = |state| spelled(&space.semantics.show(state));
    let round = |round: &Round| StrategyRound {
        left: show(round.pair[0]),
        right: show(round.pair[1]),
        side: Operand::BOTH[round.side],
        label: space.show_label(round.step.label),
        becomes: show(round.step.to),
        answers: round.answers.clone(),
    };
    Strategy { size: rounds.len(), rounds: rounds.iter().take(MAX_ROUNDS).map(round).collect() }
}

fn decide_may(question: &Question, by_traces: bool) -> Result<Compared, Error> {
    let directions = if question.claim.comparison == Comparison::Refines { 1 } else { 2 };
    // One direction may have no answer while the other is false.
    let (mut undecided, mut is_vacuous) = (None, false);
    for side in 0..directions {
        match decide_direction(question, side, by_traces) {
            Ok(Compared::Refines(found)) => is_vacuous |= side == 0 && found.is_vacuous,
            Ok(observed) => return Ok(observed),
            Err(limit) if limit.kind() == ErrorKind::Limit => undecided = Some(limit),
            Err(other) => return Err(other),
        }
    }
    undecided.map_or(Ok(Compared::Refines(Refinement { is_vacuous })), Err)
}

/// Whether the process on `side` refines the other.
fn decide_direction(question: &Question, side: usize, by_traces: bool) -> Result<Compared, Error> {
    let (mut space, root) = question.space()?;
    let pair = [root[side], root[1 - side]];
    let never_outputs = if by_traces {
        if let Some(trace) = refutation_by_traces(&mut space, pair)? {
            return observed(question, side, &trace);
        }
        let is_input = |label: &Label| matches!(label, Label::Input(_));
        space.finite_part(&pair[..1], usize::MAX, is_input).is_some()
    } else {
        match refine(&mut space, pair)? {
            Refining::Refuted(trace) => return observed(question, side, &trace),
            Refining::Same => false,
            Refining::NeverOutputs => true,
            Refining::Invariant(invariant) => {
                space.renew_budget();
                if !confirm_may_invariant(&mut space, pair, &invariant)? {
                    return Err(unconfirmed("the evidence for may-testing"));
                }
                false
            }
        }
    };
    let is_vacuous = is_vacuous(question, never_outputs, pair[0] == pair[1])?;
    Ok(Compared::Refines(Refinement { is_vacuous }))
}

/// Whether a claim that holds says nothing, because its left side never outputs.
fn is_vacuous(
    question: &Question,
    never_outputs: bool,
    is_same_state: bool,
) -> Result<bool, Error> {
    let (program, [left, right]) = (&question.prepared.program, question.prepared.roots);
    let has_output = |root| has_free_output(program, root, &question.limits);
    // `P <=may 0` and `0 ~may P` are how one says that P never raises its alarm.
    let denies_output =
        |root, other| Ok::<_, Error>(program.unfold(other) == Proc::NIL && has_output(root)?);
    let is_symmetric = question.claim.comparison != Comparison::Refines;
    if is_same_state || denies_output(left, right)? || is_symmetric && denies_output(right, left)? {
        return Ok(false);
    }
    Ok(never_outputs || !has_output(left)?)
}

/// Tests both processes with the observer of `trace`, by the definition of may-testing.
fn observed(question: &Question, side: usize, trace: &[Label]) -> Result<Compared, Error> {
    let mut program = question.prepared.program.clone();
    let mut observer = Observer::of(&mut program, trace)?;
    observer.process = readable(&mut program, observer.process, &question.claim);
    let mut passes = |side: usize| {
        let process = question.prepared.roots[side];
        observer.may_pass(&mut program, process, question.explorer(), &question.limits)
    };
    if !passes(side)? || passes(1 - side)? {
        return Err(unconfirmed("an observer"));
    }
    Ok(Compared::Observed(Observation {
        success: program.terms.names[observer.success].to_owned(),
        observer: Process::from_program(Arc::new(program), observer.process),
        passes: Operand::BOTH[side],
    }))
}

/// `observer`, with a transaction in place of each input that would not be read as one.
fn readable(program: &mut Program, observer: Proc, claim: &StatedClaim) -> Proc {
    let mut rewritten = FxHashMap::default();
    for process in program.reachable(&[observer]) {
        let form = match program[process].map(|part| rewritten[&part]) {
            Operator::Input(name, then)
                if !inputs_needing_parameter(program, process).is_empty()
                    || claim.defines(&program.terms.names[name]) =>
            {
                Operator::Atom(program.terms.prefix(Action::Rd(name), Expr::END), then)
            }
            form => form,
        };
        rewritten.insert(process, program.add(form));
    }
    rewritten[&observer]
}
