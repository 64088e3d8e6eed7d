//! Deciding whether every fair run responds to a trigger.
//!
//! No step is taken for being inert, since a thread may be blocked only just before it. Free outputs
//! are drained, and dead threads and unread messages are dropped: none of those blocks a thread or
//! lets one move.
//!
//! Two reductions can hide a fair run, in which a thread is blocked until a message comes: an output
//! that arrives early, and an encoding whose continuation starts with its commit. So the states with
//! those are searched twice. A fair cycle among them is a real one. And the claim holds if there is
//! none even when a step excuses each thread that could wait for what it sends. Only between those
//! two answers are the states explored without either reduction.

use super::claim::Witness;
use super::fair_cycles::{CycleSearch, FairCycle, Truths};
use super::forward::{FIRST_STATES, GROWTH};
use crate::process::common::{CountedProcess, Explorer, Stop, World};
use crate::process::explore::{Setting, TurnGraph};
use crate::process::reduced::{ReducedRules, TracedLasso, Turns, trace_lasso};
use crate::process::trace::{Remaining, Trace};
use crate::term::{Name, Predicate, State};

/// `whenever trigger eventually response`, of a serial process.
pub struct Response<'a> {
    pub process: &'a CountedProcess,
    /// The trigger and the response.
    pub conditions: [&'a Predicate; 2],
    /// For each of them, where it makes a range error or one has been counted.
    pub erring: [Option<&'a Predicate>; 2],
}

pub enum Fairness {
    /// Among so many states. It is not `is_triggered` if the trigger is true in none.
    Holds {
        states: usize,
        is_triggered: bool,
    },
    Fails(Lasso),
    /// The condition at this position makes a range error.
    Errs(usize),
}

/// A run that ends in a cycle. The plain rules have replayed it, and found it fair.
pub struct Lasso {
    pub witness: Witness,
    /// How many of its steps come before the cycle.
    pub cycle: usize,
    /// After so many steps the trigger is true, and from then on the response never is.
    pub due: usize,
    /// The threads that never move in the cycle, each with the steps after which it is blocked.
    pub starved: Vec<(Remaining, usize)>,
}

/// A limit means that the answer is unknown.
pub fn decide_response(setting: &Setting, claim: &Response) -> Result<Fairness, Stop> {
    for explorer in [Explorer::Stepwise, Explorer::Delaying] {
        if let Some(decided) = search(&Setting { explorer, ..*setting }, claim)? {
            return Ok(decided);
        }
    }
    Err(Stop::Internal("an output arrived early where all are delayed"))
}

/// Searches ever more states. None if the answer depends on outputs being late.
fn search(setting: &Setting, claim: &Response) -> Result<Option<Fairness>, Stop> {
    let (Setting { program, explorer, limits, .. }, root) = (*setting, claim.process.with_reader);
    let rules = ReducedRules::new(program, &[root], explorer, World::Open, &limits)?;
    let counts_errors = program.variables.as_ref().is_some_and(|it| it.caught.is_some());
    let (subject, note) = ((root, &claim.process.counted), |counts: &[u64]| claim.truths(counts));
    let mut allowed = setting.in_proportion(FIRST_STATES);
    loop {
        let part = setting.at_most(allowed);
        let explored = match TurnGraph::of_net(&part, subject, note)? {
            Some(explored) => explored,
            None => TurnGraph::of_states(&part, &rules, subject, note)?,
        };
        if let Some(found) = CycleSearch::new(&explored, None).find()? {
            return Ok(Some(Fairness::Fails(claim.lasso(setting, &explored.turns, &found)?)));
        }
        let is_last = explored
            .truncated
            .as_ref()
            .is_none_or(|limit| limit.value != allowed || allowed >= limits.max_states);
        // Where errors are counted, they are known already, and a lasso that avoids them is wanted.
        let erring = explored.notes.iter().find_map(|truths| truths.erring);
        if let Some(position) = erring.filter(|_| is_last || !counts_errors) {
            return Ok(Some(Fairness::Errs(position.into())));
        } else if !is_last {
            allowed = allowed.saturating_mul(GROWTH);
            continue;
        }
        let late = explored.turns.lateness(&rules);
        if late.may_matter() && CycleSearch::new(&explored, Some(&late)).find()?.is_some() {
            return Ok(None);
        }
        let is_triggered = explored.notes.iter().any(|truths| truths.trigger);
        return match explored.truncated {
            Some(limit) => Err(limit.into()),
            None => Ok(Some(Fairness::Holds { states: explored.graph.len(), is_triggered })),
        };
    }
}

impl Response<'_> {
    /// `counts` are those of the counted names.
    fn truths(&self, counts: &[u64]) -> Truths {
        let is_true = |predicate| self.process.satisfies(predicate, counts);
        let [trigger, response] = self.conditions.map(is_true);
        let erring = self.erring.iter().position(|erring| erring.is_some_and(is_true));
        Truths { trigger, response, erring: erring.map(|position| position as u8) }
    }

    fn lasso(&self, setting: &Setting, turns: &Turns, found: &FairCycle) -> Result<Lasso, Stop> {
        const UNCONFIRMED: Stop = Stop::Internal("the plain rules could not confirm a fair cycle");
        let (CountedProcess { program, with_reader, plain, counted, origins }, limits) =
            (self.process, &setting.limits);
        let traced = trace_lasso(
            (program, *with_reader, origins),
            (turns, setting.explorer),
            [&found.stem, &found.cycle],
            limits,
        )?;
        let TracedLasso { steps, cycle, starved, hints } = traced.ok_or(UNCONFIRMED)?;
        let must_return = |name: Name| counted.names.contains(&name) || self.is_bounded(name);
        let counts = hints.replay(program, *plain, must_return, limits)?.ok_or(UNCONFIRMED)?;
        let truths = |state: &State| self.truths(&self.process.counts_in(state));
        let truths: Vec<Truths> = counts.iter().map(truths).collect();
        let answered = truths.iter().rposition(|it| it.response).map_or(0, |last| last + 1);
        let due = (answered..=hints.stem.len()).find(|&moment| truths[moment].trigger);
        let due = due.filter(|_| truths.iter().all(|it| it.erring.is_none())).ok_or(UNCONFIRMED)?;

        let moments = std::iter::once(0).chain(steps.iter().map(|step| step.hints_done));
        let moments: Vec<usize> = moments.collect();
        let due = moments.partition_point(|&moment| moment < due).min(cycle);
        let counts = moments.iter().map(|&moment| counts[moment].clone()).collect();
        let trace = Trace { steps, remaining: Vec::new(), hints: Vec::new(), initial_hints: 0 };
        Ok(Lasso { witness: Witness { trace, counts, is_shortest: false }, cycle, due, starved })
    }

    /// Whether `name` is a variable with a last value.
    fn is_bounded(&self, name: Name) -> bool {
        self.process.program.variables.as_ref().is_some_and(|variables| {
            let cell = variables.names.binary_search(&name);
            cell.is_ok_and(|cell| variables.library.domain(cell).last().is_some())
        })
    }
}
