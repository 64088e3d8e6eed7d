//! Deciding claims about two processes, with evidence that has been checked.

use std::fmt;

use super::bisimulation::Bisimulation;
use super::unknown::explained;
use crate::api::{Error, Process, ProcessOptions};
use crate::process::equivalence::{Confirmed, Contest, Tested, contest, decide_may};
use crate::process::evidence::Round;
use crate::process::explore::Space;
use crate::saved::{RelationListing, StatedClaim};
use crate::syntax::AsWritten;
use crate::term::{Comparison, on_deep_stack};

/// Larger strategies are cut off here.
const MAX_ROUNDS: usize = 1_000;

/// The answer of [`compare`], with evidence that separate code has checked. It displays as the
/// command line prints it.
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

/// One of the two processes in a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// The first.
    Left,
    /// The second.
    Right,
}

impl Operand {
    const BOTH: [Operand; 2] = [Operand::Left, Operand::Right];

    /// The one that it is compared with.
    #[must_use]
    pub fn other(self) -> Operand {
        if self == Operand::Left { Operand::Right } else { Operand::Left }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Operand::Left { "left" } else { "right" })
    }
}

/// Steps that lead, however they are answered, to one that has no answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Strategy {
    /// How many rounds it has.
    pub size: usize,
    /// The first thousand of them. The very first is at the two processes.
    pub rounds: Vec<StrategyRound>,
    pub(crate) written: AsWritten,
}

/// A position of a [`Strategy`], and the step to take there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StrategyRound {
    /// The state of the left process.
    pub left: String,
    /// The state of the right process.
    pub right: String,
    /// Which of them takes the step.
    pub side: Operand,
    /// `tau`, an output `'a`, or the inputs `a` or `{a, b}`.
    pub label: String,
    /// Its state after the step.
    pub becomes: String,
    /// The rounds that the other's answers lead to, numbered from 0.
    pub answers: Vec<usize>,
}

/// A test that one process may pass and the other cannot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Observation {
    /// What to run in parallel with each.
    pub observer: Process,
    /// The name that it outputs when the test is passed.
    pub success: String,
    /// The one that may pass.
    pub passes: Operand,
    pub(crate) written: AsWritten,
}

/// No observer tells two processes apart, in the directions asked for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Refinement {
    /// Whether that is so only because the left process never outputs, so that no observer can
    /// see it at all. A claim that a process with free outputs refines `0` means just that, and
    /// does not count.
    pub is_vacuous: bool,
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
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if a limit is reached, so that the answer is unknown, and
/// [`ErrorKind::Input`](crate::ErrorKind::Input) if the options ask for serial transactions.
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
    if claim.0.has_variables() || claim.2.has_variables() {
        let why = "the equivalences are defined on the paper's steps, and a process with variables is serial";
        return Err(
            Error::input(why).with_help("compare its transactions with `=`, or state a property")
        );
    }
    let written = AsWritten::of(&claim.0.program);
    on_deep_stack(|| {
        let claim = StatedClaim::new(claim, options.literal, &options.limits)?;
        let question = claim.question(&options.limits)?;
        let setting = question.setting(options.threads);
        let (roots, origins) = (question.prepared.roots, &question.prepared.origins);
        let explain = |stop| explained(stop, &setting, &roots, origins);
        let Some(game) = question.game() else {
            let answer = decide_may(&question, by_traces, &|name| claim.defines(name));
            return Ok(tested(answer.map_err(explain)?, written));
        };
        let mut contest = contest(&setting, roots, game).map_err(explain)?;
        let (confirmed, Contest { game, space, cancels, classes, .. }) =
            (contest.confirm()?, contest);
        Ok(match confirmed {
            Confirmed::Related(pairs) => {
                let listing = RelationListing {
                    cancels,
                    classes,
                    ..RelationListing::of_pairs(game, &space, &pairs)
                };
                Compared::Bisimilar(Box::new(Bisimulation { claim, listing }))
            }
            Confirmed::Distinguished(rounds) => {
                Compared::Distinguished(in_words(&claim, &space, &rounds, written))
            }
        })
    })?
}

fn tested(answer: Tested, written: AsWritten) -> Compared {
    match answer {
        Tested::Refines { is_vacuous } => Compared::Refines(Refinement { is_vacuous }),
        Tested::Observed { observer, success, side } => Compared::Observed(Observation {
            observer,
            success,
            passes: Operand::BOTH[side],
            written,
        }),
    }
}

fn in_words(claim: &StatedClaim, space: &Space, rounds: &[Round], written: AsWritten) -> Strategy {
    let spelled = claim.speller();
    let show = |state| spelled(&space.semantics.show(state));
    let round = |round: &Round| StrategyRound {
        left: show(round.pair[0]),
        right: show(round.pair[1]),
        side: Operand::BOTH[round.side],
        label: space.show_label(round.step.label),
        becomes: show(round.step.to),
        answers: round.answers.clone(),
    };
    Strategy {
        size: rounds.len(),
        rounds: rounds.iter().take(MAX_ROUNDS).map(round).collect(),
        written,
    }
}
