//! Deciding a property: which search comes when.
//!
//! 1. A short search forward, which decides most small programs and finds most faults. Then a few
//!    random walks.
//! 2. The backward search, whose proof is worth having even if the first saw every state. The serial
//!    net comes second, since its proofs do not hold for the paper's transactions.
//! 3. Ever longer searches forward, more walks, and then the backward search with all its budget.

use super::backward::{Cover, cover};
use super::claim::{Property, Witness};
use super::forward::{FIRST_STATES, GROWTH, search_forward};
use super::needed::needed;
use super::walks::{Effort, Target, Walker};
use crate::process::common::{CountedProcess, Explorer, Stop, within_limits, work};
use crate::process::coverability::{CoverabilityNet, NetSemantics};
use crate::process::evidence::{Closure, net_and_goals};
use crate::process::explore::Setting;
use crate::process::reduced::{Net, trace_of_moves};
use crate::term::{Budget, Limit, Limits, Modality};

/// The search for a shortest run may have so many states of ordinary size, and `GROWTH` more for each that the
/// verdict took.
const SHORTENING_STATES: u64 = 50_000;

/// The part of its budget that the backward search gets when the verdict is known, and at first.
const SHARE_FOR_A_PROOF: u64 = 100;
const FIRST_SHARE: u64 = 4;
/// Most serial nets that are not closed at once belong to a process with finitely many states.
const FIRST_SERIAL_SHARE: u64 = 40;

/// How far a bound may pass every constant before it is dropped, in each attempt.
const MARGINS: [i64; 2] = [0, 8];

pub enum Decision {
    Run(Witness),
    /// There is no such run, among all these states.
    Exhausted(usize),
    /// There is none, if this passes its check. It is about the net that is given.
    Closed(CoverabilityNet, Closure),
}

/// With the literal explorer it only goes forward. A limit means that the answer is unknown.
pub fn decide(setting: &Setting, property: &Property) -> Result<Decision, Stop> {
    if setting.explorer == Explorer::Literal {
        return forward(setting, property, (FIRST_STATES, u64::MAX));
    }
    // A free output changes no count, and whatever could receive it can input it as well.
    let setting = &Setting { explorer: Explorer::Draining, ..*setting };
    let nets = nets(property);
    if nets.is_empty() {
        return forward(setting, property, (FIRST_STATES, u64::MAX));
    }
    let forward = |states| within_limits(forward(setting, property, states));
    let backward = |net, share| within_limits(backward(setting, property, net, share));
    let first = setting.in_proportion(FIRST_STATES);
    match forward((first, first))? {
        Ok(exhausted @ Decision::Exhausted(_)) if nets[0] == NetSemantics::Either => {
            return Ok(backward(nets[0], SHARE_FOR_A_PROOF)?.ok().flatten().unwrap_or(exhausted));
        }
        Ok(decision) => return Ok(decision),
        Err(_) => {}
    }
    let net = within_limits(setting.net(property.process.with_reader))?.ok().flatten();
    let decides = |counts: &[u64]| property.is_decided_by(counts);
    let mut walker = net.as_deref().map(|net| {
        let (places, comparisons) =
            (net.counts(&property.process.counted), property.condition.predicate.comparisons());
        (net, Walker::new(net, Target::Counts { places, is_wanted: &decides, comparisons }))
    });
    let mut walks = |effort| match &mut walker {
        Some((net, walker)) => within_limits(by_walks(setting, property, (net, walker), effort)),
        None => Ok(Ok(None)),
    };
    if let Ok(Some(decision)) = walks(Effort::Brief)? {
        return Ok(decision);
    }
    let mut cut_short = Vec::new();
    for net in nets {
        let share = if net == NetSemantics::Serial { FIRST_SERIAL_SHARE } else { FIRST_SHARE };
        match backward(net, share)? {
            Ok(Some(decision)) => return Ok(decision),
            Ok(None) => {}
            Err(_) => cut_short.push(net),
        }
    }
    let limit = match forward((GROWTH * first, u64::MAX))? {
        Ok(decision) => return Ok(decision),
        Err(limit) => limit,
    };
    if let Ok(Some(decision)) = walks(Effort::Full)? {
        return Ok(decision);
    }
    for net in cut_short {
        if let Ok(Some(decision)) = backward(net, 1)? {
            return Ok(decision);
        }
    }
    Err(Stop::Limit(limit))
}

impl Property<'_> {
    /// Whether a state with these counts refutes `always`, or proves `reaches`.
    fn is_decided_by(&self, counts: &[u64]) -> bool {
        self.is_true(counts) == (self.modality == Modality::Reaches)
    }
}

/// The nets that have every run of the process. None can decide `always reaches`, or go on after a
/// range error.
fn nets(Property { process, modality, .. }: &Property) -> Vec<NetSemantics> {
    let program = &process.program;
    match &program.variables {
        _ if *modality == Modality::AlwaysReaches => Vec::new(),
        Some(variables) => {
            Vec::from_iter(variables.caught.is_none().then_some(NetSemantics::Serial))
        }
        None if program.is_serial => vec![NetSemantics::Either, NetSemantics::Serial],
        None => vec![NetSemantics::Either],
    }
}

/// A proof that no run decides `property`, by the backward search with all its budget. None if each
/// net seems to have such a run.
pub fn find_proof(
    property: &Property,
    limits: &Limits,
) -> Result<Option<(CoverabilityNet, Closure)>, Limit> {
    let mut outcome = Ok(None);
    for net in nets(property) {
        match search_net(property, net, limits, 1) {
            Ok((net, Cover::Impossible(closure))) => return Ok(Some((net, closure))),
            Ok((_, Cover::Run { .. })) => {}
            Err(limit) => outcome = Err(limit),
        }
    }
    outcome
}

/// `states` are those of the first search, and the most for any.
fn forward(setting: &Setting, property: &Property, states: (u64, u64)) -> Result<Decision, Stop> {
    match search_forward(setting, property, states)? {
        (None, states) => Ok(Decision::Exhausted(states)),
        (Some(run), states) => shortened(setting, property, run, states as u64),
    }
}

/// None if the net has a run that the process has not.
fn backward(
    setting: &Setting,
    property: &Property,
    semantics: NetSemantics,
    share: u64,
) -> Result<Option<Decision>, Stop> {
    let (CountedProcess { program, with_reader, origins, .. }, limits) =
        (property.process, &setting.limits);
    let (net, steps) = match search_net(property, semantics, limits, share)? {
        (net, Cover::Impossible(closure)) => return Ok(Some(Decision::Closed(net, closure))),
        (net, Cover::Run { steps, .. }) => (net, steps),
    };
    let moves: Vec<_> = steps.into_iter().map(|step| net.steps[step].origin).collect();
    let Some(trace) = trace_of_moves(program, *with_reader, &moves, origins, limits)? else {
        return Ok(None);
    };
    let decides = |counts: &[u64]| property.is_decided_by(counts);
    let Some(run) = property.witness(setting, trace, decides)? else { return Ok(None) };
    shortened(setting, property, run, 0).map(Some)
}

/// None if no walk finds a run.
fn by_walks(
    setting: &Setting,
    property: &Property,
    (net, walker): (&Net, &mut Walker),
    effort: Effort,
) -> Result<Option<Decision>, Stop> {
    let Some(fired) = walker.search(effort, &setting.limits)? else { return Ok(None) };
    let decides = |counts: &[u64]| property.is_decided_by(counts);
    let run = property.witness(setting, net.trace(&fired, &property.process.origins)?, decides)?;
    let run = run.ok_or(Stop::Internal("the plain rules could not replay a walk"))?;
    shortened(setting, property, run, 0).map(Some)
}

/// The net, and what the backward search finds in it with one part in `share` of its budget.
fn search_net(
    property: &Property,
    semantics: NetSemantics,
    limits: &Limits,
    share: u64,
) -> Result<(CoverabilityNet, Cover), Limit> {
    let Property { process, modality, condition } = *property;
    let plain = (&process.program, process.plain);
    let (net, goals) = net_and_goals(plain, (modality, condition), semantics, limits)?;
    let whole = work("the work of the backward search, in states of ordinary size,", limits);
    let attempt =
        |margin| cover(&net, &goals, margin, Budget::of(whole.left() / share, whole.limit()));
    let found = match attempt(MARGINS[0])? {
        Cover::Run { is_widened: true, .. } => attempt(MARGINS[1])?,
        found => found,
    };
    let found = match found {
        Cover::Impossible(closure) => Cover::Impossible(needed(&net, &goals, closure, limits)?),
        run => run,
    };
    Ok((net, found))
}

/// A shortest run in place of `run`, if one is soon found. The verdict took so many `states`.
fn shortened(
    setting: &Setting,
    property: &Property,
    run: Witness,
    states: u64,
) -> Result<Decision, Stop> {
    if run.is_shortest || setting.explorer == Explorer::Literal {
        return Ok(Decision::Run(run));
    }
    let states = setting.in_proportion(SHORTENING_STATES) + GROWTH * states;
    let setting = Setting { explorer: Explorer::Stepwise, ..setting.at_most(states) };
    let first = setting.in_proportion(FIRST_STATES);
    let shorter = within_limits(search_forward(&setting, property, (first, u64::MAX)))?;
    Ok(Decision::Run(shorter.ok().and_then(|(shorter, _)| shorter).unwrap_or(run)))
}
