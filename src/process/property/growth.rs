//! Showing that a process has no end of states, by steps that can be repeated for ever.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::walks::{Target, Walker};
use crate::process::common::{
    ByName, Explorer, Label, Origins, PlaceId, Stop, World, within_limits,
};
use crate::process::explore::Setting;
use crate::process::reduced::{Net, Place, ReducedRules, ReducedState, threads_at};
use crate::term::{Limit, Operator, Proc, Watcher};

const WALKS: usize = 20;
const LENGTH: usize = 100;
/// Steps are slower without a net.
const LENGTH_WITHOUT_NET: usize = 25;

/// What can grow without bound in `root`, in words, if a few walks show that.
pub fn what_grows(
    setting: &Setting,
    root: Proc,
    origins: &Origins,
) -> Result<Option<String>, Stop> {
    let net = Net::new(setting.program, root, Explorer::Draining, &setting.limits);
    let found = match within_limits(net)? {
        Ok(Some(net)) => growing_place(&net, origins),
        Ok(None) => growing_threads(setting, root, origins),
        Err(_) => Ok(None),
    };
    Ok(within_limits(found)?.ok().flatten())
}

fn growing_place(net: &Net, origins: &Origins) -> Result<Option<String>, Limit> {
    // An explorer drops messages that nothing reads, and threads that have no step.
    let read = net.transitions.iter().flat_map(|transition| &transition.needs);
    let tested = (0..net.places.len()).flat_map(|place| net.tested_by(place));
    let mut kept: BTreeSet<PlaceId> = read.map(|&(place, _)| place).chain(tested).collect();
    kept.retain(|&place| !matches!(&net.places[place], Place::Control(_, uses) if uses.is_message));
    let (mut growing, mut walker) = (BTreeSet::new(), Walker::new(net, Target::Dead));
    for _ in 0..WALKS {
        let (walk, _) = walker.walk(LENGTH)?;
        (0..walk.len()).for_each(|first| growing.extend(grown_by_repeating(net, &walk[first..])));
    }
    Ok(growing.intersection(&kept).find_map(|&place| net.describe(place, origins)))
}

/// The places that some start of `steps` adds to, if it takes from none in all, and none of its
/// steps could be kept from firing by more on those. It can then be taken again and again.
fn grown_by_repeating(net: &Net, steps: &[usize]) -> Vec<PlaceId> {
    let (mut changes, mut bounded) = (BTreeMap::<PlaceId, i64>::new(), BTreeSet::new());
    for transition in steps.iter().map(|&index| &net.transitions[index]) {
        for (tokens, sign) in [(&transition.takes, -1), (&transition.gives, 1)] {
            tokens
                .iter()
                .for_each(|&(at, count)| *changes.entry(at).or_default() += sign * count as i64);
        }
        bounded.extend(transition.unless.iter().flatten().map(|&(place, _)| place));
        bounded.extend(net.tested_by(transition.mover));
        changes.retain(|_, by| *by != 0);
        if changes.iter().all(|(place, &by)| by > 0 && !bounded.contains(place)) {
            return changes.into_keys().collect();
        }
    }
    Vec::new()
}

/// Threads that some walk adds to a state, while it leaves all the rest of that as it was.
fn growing_threads(
    setting: &Setting,
    root: Proc,
    origins: &Origins,
) -> Result<Option<String>, Limit> {
    let Setting { program, limits, .. } = setting;
    let rules = ReducedRules::new(program, &[root], Explorer::Draining, World::Open, limits)?;
    let mut start = ReducedState { history: Some(Box::default()), ..ReducedState::default() };
    rules.add(&mut start, [root].into_iter())?;
    rules.finish(Label::tau(), &mut start)?;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..setting.in_proportion(WALKS as u64) {
        let mut walk = vec![start.clone()];
        while walk.len() <= LENGTH_WITHOUT_NET {
            let Some(next) = any_successor(&rules, &walk[walk.len() - 1], &mut random)? else {
                break;
            };
            let mut added = walk.iter().flat_map(|earlier| next.threads_beyond(earlier));
            if let Some(code) = added.find(|&code| !matches!(program[code], Operator::Output(_))) {
                return Ok(Some(threads_at(&ByName::new(program), code, origins)));
            }
            walk.push(next);
        }
    }
    Ok(None)
}

fn any_successor(
    rules: &ReducedRules,
    state: &ReducedState,
    random: &mut ChaCha8Rng,
) -> Result<Option<ReducedState>, Limit> {
    let (mut chosen, mut seen) = (None, 0u32);
    rules.successors(state, &mut |label, next| {
        seen += 1;
        if random.random_range(0..seen) == 0 {
            chosen = Some((label, next));
        }
        Watcher::poll()
    })?;
    let Some((label, mut next)) = chosen else { return Ok(None) };
    rules.finish(label, &mut next)?;
    Ok(Some(next))
}
