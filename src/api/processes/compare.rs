//! Deciding claims about two processes, with evidence that has been checked.

use super::process::check_printable;
use super::{Bisimulation, Prepared};
use crate::api::{Error, ErrorKind};
use crate::laws::Unanswered;
use crate::process::equivalence::{Played, play, refutation, refutation_by_traces};
use crate::process::evidence::{
    Game, Observer, Round, StatePair, confirm_relation, confirm_strategy,
};
use crate::process::explore::Space;
use crate::process::semantics::{Explorer, Label, World};
use crate::syntax::{Claim, Source, parse_files, print_definitions, print_process};
use crate::term::{Comparison, Equivalence, Limit, Limits, Proc, Program};

/// A claim about two processes. Use it on a deep stack.
///
/// It is always decided from its own text, so the order of states is the same when a saved
/// bisimulation is checked, whatever else was in the files that it came from.
pub(crate) struct Question {
    /// A file of claims, with one assertion and the definitions that it uses.
    pub(super) text: String,
    pub(super) sides: [String; 2],
    pub(super) comparison: Comparison,
    pub(super) literal: bool,
    prepared: Prepared<2>,
    limits: Limits,
}

/// How to decide, beyond what the claim says.
#[derive(Clone, Copy, Default)]
pub(crate) struct Method {
    /// For may-testing: use the paper's preorder on traces in place of observers.
    pub by_traces: bool,
    /// Write out a relation however large it is.
    pub keeps_relation: bool,
}

/// Larger relations are written out only when asked for, and larger strategies are cut off here.
const MAX_WRITTEN: usize = 1_000;

pub(crate) enum Compared {
    /// The pairs in the relation, and the relation if it was written out.
    Bisimilar(usize, Option<Bisimulation>),
    /// The rounds in the attacker's strategy, and the first of them.
    Distinguished(usize, Vec<RoundInWords>),
    /// No observer tells them apart, in the directions asked for.
    Refines,
    /// The process on `side` may pass `observer`, and the other cannot.
    Observed { side: usize, observer: String, success: String },
}

/// A [`Round`] with its states and label as text.
pub(crate) struct RoundInWords {
    pub pair: [String; 2],
    pub side: usize,
    pub label: String,
    pub becomes: String,
    pub answers: Vec<usize>,
}

fn unconfirmed(what: &str) -> Error {
    Unanswered::Internal(format!("{what} failed its check")).into()
}

impl Question {
    pub fn new(
        program: &Program,
        sides: [Proc; 2],
        comparison: Comparison,
        literal: bool,
        limits: &Limits,
    ) -> Result<Question, Error> {
        check_printable(program, &sides, limits)?;
        let [left, right] = sides.map(|side| print_process(program, side));
        let mut lines = print_definitions(program, &sides);
        lines.push(format!(
            "assert {left} {comparison} {right}{};\n",
            if literal { " literal" } else { "" }
        ));
        Question::read(&Source::new("<claim>", &lines.join("\n")), limits)
    }

    pub(super) fn read(source: &Source, limits: &Limits) -> Result<Question, Error> {
        let (program, assertions) = parse_files(&[source])?;
        match &assertions[..] {
            [assertion]
                if let (Claim::Processes(left, comparison, right), false) =
                    (assertion.claim, assertion.negated) =>
            {
                check_printable(&program, &[left, right], limits)?;
                Ok(Question {
                    text: source.text().to_owned(),
                    sides: [left, right].map(|side| print_process(&program, side)),
                    comparison,
                    literal: assertion.literal,
                    prepared: Prepared::new(program, [left, right], limits)?,
                    limits: *limits,
                })
            }
            _ => Err(Error::input(
                "expected exactly one assertion, that two processes are equivalent",
            )),
        }
    }

    /// The game that defines its equivalence, if it is a bisimilarity.
    pub(super) fn game(&self) -> Option<Game> {
        match self.comparison {
            Comparison::Equivalent(Equivalence::Strong) => Some(Game::Strong),
            Comparison::Equivalent(Equivalence::Weak) => Some(Game::Weak),
            Comparison::Equivalent(Equivalence::Async) => {
                Some(if self.literal { Game::AsPrinted } else { Game::Async })
            }
            Comparison::Equivalent(Equivalence::May) | Comparison::Refines => None,
        }
    }

    fn explorer(&self) -> Explorer {
        Explorer::literal_if(self.literal || self.game() == Some(Game::Strong))
    }

    /// The two processes in one transition system.
    pub(super) fn space(&self) -> Result<(Space<'_>, StatePair), Limit> {
        let mut space = self.prepared.space(self.explorer(), World::Open, &self.limits)?;
        let root = [space.start(self.prepared.roots[0])?, space.start(self.prepared.roots[1])?];
        Ok((space, root))
    }

    pub fn decide(&self, method: Method) -> Result<Compared, Error> {
        let Some(game) = self.game() else { return self.decide_may(method) };
        let (mut space, root) = self.space()?;
        let outcome = play(&mut space, root, game)?;
        space.renew_budget();
        match outcome {
            Played::Related(game, pairs) => {
                let needed =
                    confirm_relation(&mut space, game, root, |_, pair| pairs.contains(&pair))?
                        .ok_or_else(|| unconfirmed("a bisimulation"))?;
                let is_written = method.keeps_relation || needed.len() <= MAX_WRITTEN;
                Ok(Compared::Bisimilar(
                    needed.len(),
                    is_written.then(|| Bisimulation::new(self, game, &space, &needed)),
                ))
            }
            Played::Distinguished(game, rounds)
                if confirm_strategy(&mut space, game, root, &rounds)? =>
            {
                let in_words = |round: &Round| RoundInWords {
                    pair: round.pair.map(|state| space.semantics.show(state)),
                    side: round.side,
                    label: space.show_label(round.step.label),
                    becomes: space.semantics.show(round.step.to),
                    answers: round.answers.clone(),
                };
                Ok(Compared::Distinguished(
                    rounds.len(),
                    rounds.iter().take(MAX_WRITTEN).map(in_words).collect(),
                ))
            }
            Played::Distinguished(..) => Err(unconfirmed("a strategy")),
        }
    }

    fn decide_may(&self, method: Method) -> Result<Compared, Error> {
        // One direction may have no answer while the other is false.
        let mut undecided = None;
        for side in 0..if self.comparison == Comparison::Refines { 1 } else { 2 } {
            let (mut space, root) = self.space()?;
            let pair = [root[side], root[1 - side]];
            let found = if method.by_traces {
                refutation_by_traces(&mut space, pair).map_err(Error::from)
            } else {
                refutation(&mut space, pair).map_err(Error::from)
            };
            match found.and_then(|trace| trace.map(|trace| self.observed(side, &trace)).transpose())
            {
                Ok(Some(observed)) => return Ok(observed),
                Ok(None) => {}
                Err(limit) if limit.kind() == ErrorKind::Limit => undecided = Some(limit),
                Err(other) => return Err(other),
            }
        }
        undecided.map_or(Ok(Compared::Refines), Err)
    }

    /// Tests both processes with the observer of `trace`, by the definition of may-testing.
    fn observed(&self, side: usize, trace: &[Label]) -> Result<Compared, Error> {
        let mut program = self.prepared.program.clone();
        let observer = Observer::of(&mut program, trace)?;
        let mut passes = |side: usize| {
            observer.may_pass(
                &mut program,
                self.prepared.roots[side],
                self.explorer(),
                &self.limits,
            )
        };
        if !passes(side)? || passes(1 - side)? {
            return Err(unconfirmed("an observer"));
        }
        Ok(Compared::Observed {
            side,
            observer: print_process(&program, observer.process),
            success: program.terms.names[observer.success].to_owned(),
        })
    }
}
