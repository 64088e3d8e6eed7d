//! Deciding a property: which search comes when.
//!
//! 1. A short look forward, which settles most small programs and finds most faults.
//! 2. The backward search, whose proof is worth having even if that look saw every state.
//! 3. Ever longer looks forward, and then the backward search with all its budget.

use super::backward::{Cover, cover};
use super::forward::{Lookout, look};
use super::linear::seems_bounded;
use crate::process::common::{CountedNames, Explorer, Label, Origins, work};
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::{Closure, minimal_markings};
use crate::process::explore::Setting;
use crate::process::reduced::trace_of_moves;
use crate::process::trace::{Remaining, Trace, TraceStep, replay};
use crate::term::{Budget, Limit, Limits, Modality, Predicate, Proc, Program, State, Watcher};

/// The states of the first look, and how many times as many each later one has.
const FIRST_STATES: u64 = 2_000;
const GROWTH: u64 = 8;

/// The search for a shortest run may have so many states, and `GROWTH` more for each that the
/// verdict took.
const SHORTENING_STATES: u64 = 50_000;

/// The part of its budget that the backward search gets when the verdict is known, and at first.
const SHARE_FOR_A_PROOF: u64 = 100;
const FIRST_SHARE: u64 = 4;

pub const UNCONFIRMED: Limit =
    Limit::other("internal error, please report it: the plain rules could not replay a run");

/// A property of a process that a [`CountedNames`] has been set on.
pub struct Inquiry<'a> {
    pub program: &'a Program,
    /// The process with the reader, and for the plain rules.
    pub guarded: Proc,
    pub plain: Proc,
    pub counted: &'a CountedNames,
    pub origins: &'a Origins,
    pub modality: Modality,
    /// The counted has its names, in the order of their spellings.
    pub predicate: &'a Predicate,
}

pub enum Settled {
    /// By a run, which refutes `always` or `always reaches`, or proves `reaches`.
    Run(Replayed),
    /// There is none, among all these states.
    Exhausted(usize),
    /// There is none, if this passes its check. It is about the net that is given.
    Closed(CoverabilityNet, Closure),
}

/// A run that the plain rules have taken.
pub struct Replayed {
    /// The outermost counts at the start, and each step with those after it.
    pub start: State,
    pub steps: Vec<(TraceStep, State)>,
    pub remaining: Vec<Remaining>,
    pub is_shortest: bool,
}

impl Inquiry<'_> {
    pub(super) fn is_true(&self, watched: &[u64]) -> bool {
        let (names, spellings) = (&self.counted.names, &self.program.terms.names);
        self.predicate.is_true(&|spelling| {
            let position = names.binary_search_by_key(&spelling, |&name| &spellings[name]);
            watched[position.expect("its names are watched")]
        })
    }

    fn counts(&self, counts: &State) -> Vec<u64> {
        self.counted.names.iter().map(|&name| counts.count(name)).collect()
    }

    /// `trace`, if the plain rules can follow it to watched counts that are wanted.
    fn replayed(
        &self,
        setting: &Setting,
        Trace { mut steps, remaining, hints, initial_hints }: Trace,
        is_wanted: impl Fn(&[u64]) -> bool,
    ) -> Result<Option<Replayed>, Limit> {
        if setting.explorer != Explorer::Literal {
            // Nothing waits for the environment to take an output.
            steps.retain(|step| !matches!(step.label, Label::Output(_)));
        }
        let is_wanted = |counts: &State| is_wanted(&self.counts(counts));
        let counts = replay(self.program, self.plain, &hints, is_wanted, &setting.limits)?;
        Ok(counts.map(|counts| {
            let with_counts = |step: TraceStep| {
                let after = counts[step.hints_done].clone();
                (step, after)
            };
            let steps = steps.into_iter().map(with_counts).collect();
            Replayed { start: counts[initial_hints].clone(), steps, remaining, is_shortest: false }
        }))
    }

    fn confirmed(&self, setting: &Setting, found: Lookout) -> Result<Replayed, Limit> {
        let run = self.replayed(setting, found.trace, |counts| counts == found.counts)?;
        let is_stepwise = matches!(setting.explorer, Explorer::Stepwise | Explorer::Literal);
        Ok(Replayed { is_shortest: found.is_nearest && is_stepwise, ..run.ok_or(UNCONFIRMED)? })
    }

    /// A shortest run in place of `run`, if one is found within so many `states`.
    fn shortened(&self, setting: &Setting, run: Replayed, states: u64) -> Result<Settled, Limit> {
        if run.is_shortest || setting.explorer == Explorer::Literal {
            return Ok(Settled::Run(run));
        }
        let setting = Setting { explorer: Explorer::Stepwise, ..setting.at_most(states) };
        let shorter = match self.deepen(&setting, FIRST_STATES) {
            Ok((Some(found), _)) => self.confirmed(&setting, found).map(Some),
            other => other.map(|_| None),
        };
        Watcher::poll()?;
        Ok(Settled::Run(shorter.ok().flatten().unwrap_or(run)))
    }

    /// Looks at ever more states, from so many on. Returns what it found, and the states it saw.
    fn deepen(&self, setting: &Setting, mut most: u64) -> Result<(Option<Lookout>, usize), Limit> {
        loop {
            let sighting = look(&setting.at_most(most), self)?;
            let may_go_on = |limit: &Limit| limit.value == most && most < setting.limits.max_states;
            match (sighting.found, sighting.truncated) {
                (Some(found), _) if found.is_nearest => return Ok((Some(found), sighting.states)),
                (_, Some(limit)) if may_go_on(&limit) => most = most.saturating_mul(GROWTH),
                (None, Some(limit)) => return Err(limit),
                (found, _) => return Ok((found, sighting.states)),
            }
        }
    }

    fn forward(&self, setting: &Setting, first: u64, most: u64) -> Result<Settled, Limit> {
        let (found, states) = self.deepen(&setting.at_most(most), first)?;
        let Some(found) = found else { return Ok(Settled::Exhausted(states)) };
        let run = self.confirmed(setting, found)?;
        self.shortened(setting, run, SHORTENING_STATES + GROWTH * states as u64)
    }

    /// The net, and what the backward search finds in it with one part in `share` of its budget.
    fn cover(&self, limits: &Limits, share: u64) -> Result<(CoverabilityNet, Cover), Limit> {
        let program = self.program;
        let (net, wanted) = (
            CoverabilityNet::new(program, self.plain, limits)?,
            self.modality == Modality::Reaches,
        );
        let goals = minimal_markings(self.predicate, wanted, &net.channels(program, self.plain))?;
        let whole = work("the work of the backward search, in states of ordinary size,", limits);
        let found = cover(&net, &goals, Budget::of(whole.left() / share, whole.limit()))?;
        Ok((net, found))
    }

    /// A proof that no run settles it, by the backward search with all its budget. None if the net
    /// has such a run.
    pub fn proof(&self, limits: &Limits) -> Result<Option<(CoverabilityNet, Closure)>, Limit> {
        Ok(match self.cover(limits, 1)? {
            (net, Cover::Impossible(closure)) => Some((net, closure)),
            (_, Cover::Run(_)) => None,
        })
    }

    /// None if the net has a run that the process has not.
    fn backward(&self, setting: &Setting, share: u64) -> Result<Option<Settled>, Limit> {
        let (program, limits) = (self.program, &setting.limits);
        let ((net, found), wanted) =
            (self.cover(limits, share)?, self.modality == Modality::Reaches);
        let steps = match found {
            Cover::Impossible(closure) => return Ok(Some(Settled::Closed(net, closure))),
            Cover::Run(steps) => steps,
        };
        let moves: Vec<_> = steps.into_iter().map(|step| net.steps[step].origin).collect();
        let Some(trace) = trace_of_moves(program, self.guarded, &moves, self.origins, limits)?
        else {
            return Ok(None);
        };
        let settles = |counts: &[u64]| self.is_true(counts) == wanted;
        let Some(run) = self.replayed(setting, trace, settles)? else { return Ok(None) };
        let states = if seems_bounded(&net)? { u64::MAX } else { SHORTENING_STATES };
        self.shortened(setting, run, states).map(Some)
    }
}

/// With the literal explorer, it only goes forward. A limit means that the answer is unknown.
pub fn decide(setting: &Setting, inquiry: &Inquiry) -> Result<Settled, Limit> {
    if setting.explorer == Explorer::Literal {
        return inquiry.forward(setting, FIRST_STATES, u64::MAX);
    }
    // A free output changes no count, and whatever could receive it can input it as well.
    let setting = &Setting { explorer: Explorer::Draining, ..*setting };
    if inquiry.modality == Modality::AlwaysReaches {
        return inquiry.forward(setting, FIRST_STATES, u64::MAX);
    }
    match inquiry.forward(setting, FIRST_STATES, FIRST_STATES) {
        Ok(Settled::Exhausted(states)) => {
            let proof = inquiry.backward(setting, SHARE_FOR_A_PROOF).ok().flatten();
            Watcher::poll()?;
            return Ok(proof.unwrap_or(Settled::Exhausted(states)));
        }
        Ok(settled) => return Ok(settled),
        Err(_) => Watcher::poll()?,
    }
    let is_cut_short = match inquiry.backward(setting, FIRST_SHARE) {
        Ok(Some(settled)) => return Ok(settled),
        Ok(None) => false,
        Err(_) => Watcher::poll().map(|()| true)?,
    };
    inquiry.forward(setting, GROWTH * FIRST_STATES, u64::MAX).or_else(|limit| {
        let second = is_cut_short.then(|| inquiry.backward(setting, 1).ok()?).flatten();
        Watcher::poll()?;
        second.ok_or(limit)
    })
}
