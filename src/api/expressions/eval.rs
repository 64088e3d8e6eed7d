//! Running an expression by the paper's rules.

use std::fmt;

use itertools::Itertools;

use super::expression::Expression;
use crate::api::{Bag, Error};
use crate::oracle::{self, Machine, Outcome};
use crate::syntax::print_block;
use crate::term::{Budget, Expr, Limits, Names, State, Terms};

/// What a transaction does when it commits. It displays as `reads {a} and writes {}, leaving {}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Commit {
    /// The reads of its log.
    pub reads: Bag,
    /// The writes of its log.
    pub writes: Bag,
    /// The state that it leaves.
    pub state: Bag,
}

impl Commit {
    /// None for a retry.
    pub(super) fn of(names: &Names, outcome: &Outcome, before: &State) -> Option<Commit> {
        let Outcome::Commit(log) = outcome else { return None };
        let [reads, writes, state] =
            [log.reads(), log.writes(), log.after(before)].map(|bag| Bag::of(names, &bag));
        Some(Commit { reads, writes, state })
    }

    /// What a transaction does, as the rest of a sentence, with each bag written by `show`.
    pub(crate) fn worded(outcome: Option<&Commit>, show: impl Fn(&Bag) -> String) -> String {
        let Some(commit) = outcome else { return "retries".to_owned() };
        let [reads, writes, after] = [&commit.reads, &commit.writes, &commit.state].map(show);
        format!("reads {reads} and writes {writes}, leaving {after}")
    }
}

impl fmt::Display for Commit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Commit::worded(Some(self), Bag::to_string))
    }
}

impl Expression {
    /// Runs it in `state`, by the paper's rules. None if it retries.
    ///
    /// ```
    /// use atccs_norm::{Expression, Limits};
    ///
    /// let (take, limits) = (Expression::parse("rd a.wt b.end")?, Limits::default());
    /// let commit = take.evaluate(&"{a^2}".parse()?, &limits)?.expect("there is an a");
    /// assert_eq!(commit.state.to_string(), "{a, b}");
    /// assert_eq!(take.evaluate(&"{b}".parse()?, &limits)?, None);
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it has variables, or the run takes more steps than [`Limits::max_actions`] allows.
    pub fn evaluate(&self, state: &Bag, limits: &Limits) -> Result<Option<Commit>, Error> {
        self.require_closed("outcome")?;
        Evaluation::new(self, limits).run(state)
    }
}

/// A closed expression, ready to run.
pub(crate) struct Evaluation {
    terms: Terms,
    root: Expr,
    limits: Limits,
    budget: Budget,
}

/// One step of a trace.
pub(crate) struct TraceStep {
    pub axiom: String,
    /// The rule that lifted the axiom to the top, if one did.
    pub lifted_by: Option<String>,
    /// The ongoing expression after the step.
    pub result: String,
}

impl Evaluation {
    pub fn new(expression: &Expression, limits: &Limits) -> Evaluation {
        let (terms, [root]) = Terms::gather([expression.parts()]);
        let budget = limits.work("the number of steps in the evaluation", 4);
        Evaluation { terms, root, limits: *limits, budget }
    }

    pub fn run(&mut self, state: &Bag) -> Result<Option<Commit>, Error> {
        let state = state.interned(&mut self.terms.names);
        self.run_in(&state)
    }

    /// Shows `row` every state that matters to the expression, smallest first, with its outcome.
    pub fn table(&mut self, mut row: impl FnMut(Bag, Option<Commit>)) -> Result<(), Error> {
        let limit = self.limits.states("the number of states in the table");
        let most = oracle::most_reads(&self.terms, &[self.root], &mut self.budget)?;
        for state in oracle::states(&most, limit)? {
            row(Bag::of(&self.terms.names, &state), self.run_in(&state)?);
        }
        Ok(())
    }

    fn run_in(&mut self, state: &State) -> Result<Option<Commit>, Error> {
        let outcome = oracle::run(&self.terms, self.root, state, &mut self.budget)?;
        Ok(Commit::of(&self.terms.names, &outcome, state))
    }

    /// The ongoing expression at the start, and every step from there.
    pub fn trace(&mut self, state: &Bag) -> Result<(String, Vec<TraceStep>), Error> {
        let state = state.interned(&mut self.terms.names);
        let (sizes, mut budget) =
            (self.terms.sizes(), Budget::new(self.limits.actions("the size of the trace")));
        let mut show = |machine: &Machine| {
            for (expr, log) in machine.blocks() {
                budget.spend_u64(sizes[expr.index()].saturating_add(log.len() as u64))?;
            }
            let blocks = machine.blocks().map(|(expr, log)| print_block(&self.terms, expr, log));
            Ok::<_, Error>(blocks.format(" orElse ").to_string())
        };
        let mut machine = Machine::new(&self.terms, self.root, &state);
        let (start, mut steps) = (show(&machine)?, Vec::new());
        while let Some((axiom, lifted_by)) = machine.step()? {
            steps.push(TraceStep {
                axiom: format!("{axiom:?}"),
                lifted_by: lifted_by.map(|rule| format!("{rule:?}")),
                result: show(&machine)?,
            });
        }
        Ok((start, steps))
    }
}
