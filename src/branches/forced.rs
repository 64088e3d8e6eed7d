//! A lower bound on the extra guards that a minimal list needs: the effects that must have one.
//!
//! Take an essential guard with effect e, a state above it with another effect, and a state above
//! that with effect e again: call the last an *obstacle*. The guard cannot be placed until the
//! middle state is covered, and that cannot be covered until a guard with effect e covers the
//! obstacle. If the essential guards of e cannot do that for each other, an extra one must.

use std::collections::BTreeMap;

use super::Branch;
use super::index::Index;
use super::probe::Probe;
use crate::term::{Bag, Budget, Limit};

/// Any of a guard's obstacles give a sound bound, so only this many are kept.
const MAX_OBSTACLES: usize = 32;

/// For each effect, its essential branches, each with its obstacles.
pub(super) struct Obstacles(BTreeMap<u32, Vec<(usize, Vec<Bag>)>>);

/// The effects that need extra guards.
pub(super) type Forced = BTreeMap<u32, Shortage>;

/// The extra guards that one effect needs.
#[derive(Default)]
pub(super) struct Shortage {
    pub guards: usize,
    /// If it gets no more than so many, each lies below one of these states.
    pub below: Vec<Bag>,
    /// Their branches have at least so many actions in all.
    pub actions: usize,
}

impl Obstacles {
    pub fn of(
        list: &[Branch],
        index: &Index,
        effects: &[u32],
        essential: &[bool],
        budget: &mut Budget,
    ) -> Result<Obstacles, Limit> {
        let mut by_effect: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        (0..list.len())
            .for_each(|branch| by_effect.entry(effects[branch]).or_default().push(branch));
        by_effect.retain(|_, branches| branches.iter().any(|&branch| !essential[branch]));
        let mut probe = Probe::default();
        let mut all = BTreeMap::new();
        for (effect, branches) in by_effect {
            let mut has_effect = |state: &Bag| {
                budget.spend(state.len())?;
                Ok::<_, Limit>(
                    index
                        .first(list, probe.set(&[state]), budget)?
                        .is_some_and(|firing| effects[firing] == effect),
                )
            };
            let mut guards = Vec::new();
            for &branch in branches.iter().filter(|&&branch| essential[branch]) {
                let mut obstacles = Vec::new();
                for rival in (branches[0]..branch).filter(|&rival| effects[rival] != effect) {
                    let middle = list[branch].reads.join(&list[rival].reads);
                    if obstacles.len() >= MAX_OBSTACLES || has_effect(&middle)? {
                        continue;
                    }
                    for &ally in branches.iter().take_while(|&&ally| ally < rival) {
                        let top = middle.join(&list[ally].reads);
                        if !obstacles.contains(&top) && has_effect(&top)? {
                            obstacles.push(top);
                        }
                    }
                }
                guards.push((branch, obstacles));
            }
            all.insert(effect, guards);
        }
        Ok(Obstacles(all))
    }

    /// The effects that still need an extra guard, given these extra guards, each with its effect.
    pub fn forced<'a>(
        &self,
        list: &'a [Branch],
        extras: impl Iterator<Item = (u32, &'a Bag)> + Clone,
        budget: &mut Budget,
    ) -> Result<Forced, Limit> {
        let mut forced = Forced::new();
        for (&effect, guards) in &self.0 {
            let mut covers: Vec<&Bag> =
                extras.clone().filter(|&(own, _)| own == effect).map(|(_, guard)| guard).collect();
            let mut blocked: Vec<(usize, Vec<&Bag>)> = guards
                .iter()
                .map(|(branch, obstacles)| (*branch, obstacles.iter().collect()))
                .collect();
            loop {
                covers.extend(
                    blocked
                        .extract_if(.., |(_, obstacles)| obstacles.is_empty())
                        .map(|(branch, _)| &list[branch].reads),
                );
                let Some(cover) = covers.pop() else { break };
                for (_, obstacles) in &mut blocked {
                    budget.spend(2 * obstacles.len())?;
                    obstacles.retain(|obstacle| !cover.is_within(obstacle));
                }
            }
            // The first blocked guard to be placed has all its obstacles above the extra guard.
            let meet = |obstacles: &[&Bag]| {
                obstacles[1..].iter().fold(obstacles[0].clone(), |meet, other| meet.meet(other))
            };
            if !blocked.is_empty() {
                let below = blocked.iter().map(|(_, obstacles)| meet(obstacles)).collect();
                forced.insert(effect, Shortage { guards: 1, below, actions: 0 });
            }
        }
        Ok(forced)
    }
}
