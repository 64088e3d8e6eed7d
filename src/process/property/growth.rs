//! Showing that a process has no end of states, by steps that can be repeated for ever.

use std::collections::{BTreeMap, BTreeSet};

use super::walks::{Target, Walker};
use crate::process::common::{Explorer, Origins, PlaceId, Stop, within_limits};
use crate::process::explore::Setting;
use crate::process::reduced::{Net, Place};
use crate::term::Proc;

const WALKS: usize = 20;
const LENGTH: usize = 100;

/// What can grow without bound in `root`, in words, if it is a net and a few walks show that.
pub fn what_grows(
    setting: &Setting,
    root: Proc,
    origins: &Origins,
) -> Result<Option<String>, Stop> {
    let net = Net::allowing_encodings(setting.program, root, Explorer::Draining, &setting.limits);
    let Ok(Some(net)) = within_limits(net)? else { return Ok(None) };
    // An explorer drops messages that nothing reads, and threads that have no step.
    let read = net.transitions.iter().flat_map(|transition| &transition.needs);
    let tested = (0..net.places.len()).flat_map(|place| net.tested_by(place));
    let mut kept: BTreeSet<PlaceId> = read.map(|&(place, _)| place).chain(tested).collect();
    kept.retain(|&place| !matches!(&net.places[place], Place::Control(_, uses) if uses.is_message));
    let (mut growing, mut walker) = (BTreeSet::new(), Walker::new(&net, Target::Dead));
    for _ in 0..WALKS {
        let (walk, _) = walker.walk(LENGTH)?;
        (0..walk.len()).for_each(|first| growing.extend(grown_by_repeating(&net, &walk[first..])));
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
