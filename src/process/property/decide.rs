//! Deciding a property: which search comes when.
//!
//! 1. A short search forward, which decides most small programs and finds most faults.
//! 2. The backward search, whose proof is worth having even if the first saw every state.
//! 3. Ever longer searches forward, and then the backward search with all its budget.

use super::backward::{Cover, cover};
use super::claim::{Property, Witness};
use super::forward::{GROWTH, search_forward};
use super::linear::seems_bounded;
use crate::process::common::{Explorer, Stop, within_limits, work};
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::{Closure, minimal_markings};
use crate::process::explore::Setting;
use crate::process::reduced::trace_of_moves;
use crate::term::{Budget, Limit, Limits, Modality};

/// The states of the first search forward.
const FIRST_STATES: u64 = 2_000;

/// The search for a shortest run may have so many states, and `GROWTH` more for each that the
/// verdict took.
const SHORTENING_STATES: u64 = 50_000;

/// The part of its budget that the backward search gets when the verdict is known, and at first.
const SHARE_FOR_A_PROOF: u64 = 100;
const FIRST_SHARE: u64 = 4;

pub enum Decision {
    Run(Witness),
    /// There is no such run, among all these states.
    Exhausted(usize),
    /// There is none, if this passes its check. It is about the net that is given.
    Closed(CoverabilityNet, Closure),
}

/// With the literal explorer, or with variables, it only goes forward. A limit means that the answer is unknown.
pub fn decide(setting: &Setting, property: &Property) -> Result<Decision, Stop> {
    if setting.explorer == Explorer::Literal {
        return forward(setting, property, (FIRST_STATES, u64::MAX));
    }
    // A free output changes no count, and whatever could receive it can input it as well.
    let setting = &Setting { explorer: Explorer::Draining, ..*setting };
    if property.modality == Modality::AlwaysReaches || property.program.variables.is_some() {
        return forward(setting, property, (FIRST_STATES, u64::MAX));
    }
    let forward = |states| within_limits(forward(setting, property, states));
    let backward = |share| within_limits(backward(setting, property, share));
    match forward((FIRST_STATES, FIRST_STATES))? {
        Ok(exhausted @ Decision::Exhausted(_)) => {
            return Ok(backward(SHARE_FOR_A_PROOF)?.ok().flatten().unwrap_or(exhausted));
        }
        Ok(decision) => return Ok(decision),
        Err(_) => {}
    }
    let is_cut_short = match backward(FIRST_SHARE)? {
        Ok(Some(decision)) => return Ok(decision),
        Ok(None) => false,
        Err(_) => true,
    };
    match forward((GROWTH * FIRST_STATES, u64::MAX))? {
        Err(limit) if is_cut_short => backward(1)?.ok().flatten().ok_or(Stop::Limit(limit)),
        outcome => Ok(outcome?),
    }
}

/// A proof that no run decides `property`, by the backward search with all its budget. None if the
/// net has such a run.
pub fn find_proof(
    property: &Property,
    limits: &Limits,
) -> Result<Option<(CoverabilityNet, Closure)>, Limit> {
    Ok(match search_net(property, limits, 1)? {
        (net, Cover::Impossible(closure)) => Some((net, closure)),
        (_, Cover::Run(_)) => None,
    })
}

/// `states` are those of the first search, and the most for any.
fn forward(setting: &Setting, property: &Property, states: (u64, u64)) -> Result<Decision, Stop> {
    match search_forward(setting, property, states)? {
        (None, states) => Ok(Decision::Exhausted(states)),
        (Some(run), states) => {
            shortened(setting, property, run, SHORTENING_STATES + GROWTH * states as u64)
        }
    }
}

/// None if the net has a run that the process has not.
fn backward(setting: &Setting, property: &Property, share: u64) -> Result<Option<Decision>, Stop> {
    let (Property { program, with_reader, origins, .. }, limits) = (*property, &setting.limits);
    let (net, steps) = match search_net(property, limits, share)? {
        (net, Cover::Impossible(closure)) => return Ok(Some(Decision::Closed(net, closure))),
        (net, Cover::Run(steps)) => (net, steps),
    };
    let moves: Vec<_> = steps.into_iter().map(|step| net.steps[step].origin).collect();
    let Some(trace) = trace_of_moves(program, with_reader, &moves, origins, limits)? else {
        return Ok(None);
    };
    let wanted = property.modality == Modality::Reaches;
    let decides = |counts: &[u64]| property.is_true(counts) == wanted;
    let Some(run) = property.witness(setting, trace, decides)? else { return Ok(None) };
    let states = if seems_bounded(&net)? { u64::MAX } else { SHORTENING_STATES };
    shortened(setting, property, run, states).map(Some)
}

/// The net, and what the backward search finds in it with one part in `share` of its budget.
fn search_net(
    property: &Property,
    limits: &Limits,
    share: u64,
) -> Result<(CoverabilityNet, Cover), Limit> {
    let Property { program, plain, modality, predicate, .. } = *property;
    let net = CoverabilityNet::new(program, plain, limits)?;
    let wanted = modality == Modality::Reaches;
    let goals = minimal_markings(predicate, wanted, &net.channels(program, plain))?;
    let whole = work("the work of the backward search, in states of ordinary size,", limits);
    let found = cover(&net, &goals, Budget::of(whole.left() / share, whole.limit()))?;
    Ok((net, found))
}

/// A shortest run in place of `run`, if one is found within so many `states`.
fn shortened(
    setting: &Setting,
    property: &Property,
    run: Witness,
    states: u64,
) -> Result<Decision, Stop> {
    if run.is_shortest || setting.explorer == Explorer::Literal {
        return Ok(Decision::Run(run));
    }
    let setting = Setting { explorer: Explorer::Stepwise, ..setting.at_most(states) };
    let shorter = within_limits(search_forward(&setting, property, (FIRST_STATES, u64::MAX)))?;
    Ok(Decision::Run(shorter.ok().and_then(|(shorter, _)| shorter).unwrap_or(run)))
}
