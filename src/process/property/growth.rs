//! Showing that a process has no end of states, by steps that can be repeated for ever.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::process::common::{
    ByName, Explorer, Label, Origins, PlaceId, Stop, World, within_limits,
};
use crate::process::explore::{NetEnumerator, Setting, WalkedStep};
use crate::process::reduced::{Net, Place, ReducedRules, ReducedState, Thread, threads_at};
use crate::term::{Limit, Name, Operator, Proc, State, Watcher};

const WALKS: u64 = 20;
const LENGTH: usize = 100;
/// Steps are slower without a net.
const LENGTH_WITHOUT_NET: usize = 25;

/// What can grow without bound in `root`, in words, if a few walks show that. They go through the
/// states of the setting's explorer, since what that drops does not grow. With a `store`, the world
/// is closed.
pub fn what_grows(
    setting: &Setting,
    (root, store): (Proc, Option<&State>),
    origins: &Origins,
) -> Result<Option<String>, Stop> {
    // The literal explorer has all the growth of the reduced one.
    let explorer = match setting.explorer {
        Explorer::Literal => Explorer::Reduced,
        other => other,
    };
    let setting = &Setting { explorer, ..*setting };
    let search = || {
        let net = if store.is_none() { setting.net(root)? } else { None };
        match net.filter(|net| NetEnumerator::fits(net)) {
            Some(net) => growing_place(setting, &net, origins),
            None => growing_without_net(setting, (root, store), origins),
        }
    };
    Ok(within_limits(search())?.ok().flatten())
}

fn growing_place(
    setting: &Setting,
    net: &Rc<Net>,
    origins: &Origins,
) -> Result<Option<String>, Limit> {
    let mut enumerator = NetEnumerator::new(net.clone(), &setting.limits, Some(1))?;
    let mut growing = BTreeSet::new();
    for seed in 0..WALKS {
        let walk = enumerator.walk(seed, LENGTH)?;
        (0..walk.len()).for_each(|first| growing.extend(grown_by_repeating(net, &walk[first..])));
    }
    // An output on its way is better named by its channel.
    growing
        .retain(|&place| !matches!(&net.places[place], Place::Control(_, uses) if uses.is_message));
    Ok(growing.into_iter().find_map(|place| net.describe(place, origins)))
}

/// The places that some start of `steps` adds to, if it takes from none in all, and none of its
/// steps could be kept from firing by more on those. It can then be taken again and again.
fn grown_by_repeating(net: &Net, steps: &[WalkedStep]) -> Vec<PlaceId> {
    let (mut changes, mut bounded) = (BTreeMap::<PlaceId, i64>::new(), BTreeSet::new());
    for step in steps {
        step.changes.iter().for_each(|&(place, by)| *changes.entry(place).or_default() += by);
        changes.retain(|_, by| *by != 0);
        for transition in step.fired.iter().map(|&index| &net.transitions[index]) {
            bounded.extend(transition.unless.iter().flatten().map(|&(place, _)| place));
            bounded.extend(net.tested_by(transition.mover));
        }
        if changes.iter().all(|(place, &by)| by > 0 && !bounded.contains(place)) {
            return changes.into_keys().collect();
        }
    }
    Vec::new()
}

/// Threads or free messages that some walk adds to a state, while it leaves all the rest as it was.
fn growing_without_net(
    setting: &Setting,
    (root, store): (Proc, Option<&State>),
    origins: &Origins,
) -> Result<Option<String>, Limit> {
    let Setting { program, explorer, limits, .. } = *setting;
    let world = if store.is_some() { World::Closed } else { World::Open };
    let rules = ReducedRules::new(program, &[root], explorer, world, &limits)?;
    let mut start = ReducedState {
        store: store.cloned().unwrap_or_default(),
        history: Some(Box::default()),
        ..ReducedState::default()
    };
    rules.add(&mut start, [root].into_iter())?;
    rules.finish(Label::tau(), &mut start)?;
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..setting.in_proportion(WALKS) {
        let mut walk = vec![start.clone()];
        while walk.len() <= LENGTH_WITHOUT_NET {
            let Some(next) = any_successor(&rules, &walk[walk.len() - 1], &mut random)? else {
                break;
            };
            let grown = walk.iter().find_map(|earlier| grown(&rules, [earlier, &next], origins));
            if grown.is_some() {
                return Ok(grown);
            }
            walk.push(next);
        }
    }
    Ok(None)
}

/// What the `later` state has more of, if the steps to it can be taken from it again.
fn grown(
    rules: &ReducedRules,
    [earlier, later]: [&ReducedState; 2],
    origins: &Origins,
) -> Option<String> {
    let (program, threads) = (rules.program, later.threads_beyond(earlier)?);
    let has_all = earlier.store.counts().all(|(name, count)| later.store.count(name) >= count);
    let more = later.store.counts().filter(|&(name, count)| count > earlier.store.count(name));
    let stored: Vec<Name> = more.map(|(name, _)| name).collect();
    if !has_all || stored.iter().any(|&name| rules.compiled.is_tested(name)) {
        return None;
    }
    // An output on a hidden channel may yet be dropped.
    let stays = |thread: &&Thread| {
        !matches!(program[thread.code], Operator::Output(_)) || thread.first_channel().is_none()
    };
    match threads.iter().find(stays) {
        Some(thread) => Some(threads_at(&ByName::new(program), thread.code, origins)),
        None => stored.first().map(|&name| format!("`{}`", &program.terms.names[name])),
    }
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
