//! Can a net reach one of some boxes of markings? The search goes backward from them, nearest to the
//! start first, and discards what a linear invariant rules out.
//!
//! With lower bounds alone it ends, by Dickson's lemma. An upper bound could count up for ever, so
//! one that has grown past every constant is dropped. The box is then larger than it need be, and a
//! run that is found through it may be none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::{EitherOrBoth, Itertools};

use super::linear::Separator;
use crate::process::common::PlaceId;
use crate::process::coverability::{Bounds, CoverabilityNet, NetStep, Region};
use crate::process::evidence::{Closure, Weights, may_add, may_enter};
use crate::term::{Budget, Limit, Progress};

pub enum Cover {
    /// These steps lead from the start to a goal, unless a bound was dropped on the way.
    Run {
        steps: Vec<usize>,
        is_widened: bool,
    },
    Impossible(Closure),
}

/// A box from which a goal can be reached. Each of its bounds narrows its place's range.
struct Node {
    region: Region,
    /// The step to take, and the node that is reached by it. None for a goal.
    onward: Option<(usize, usize)>,
    is_widened: bool,
}

struct BackwardSearch<'n> {
    net: &'n CoverabilityNet,
    /// The steps that may ever fire, and the places that may ever have a token.
    live: Vec<&'n NetStep>,
    is_markable: Vec<bool>,
    /// For each place, the size beyond which a bound is dropped.
    thresholds: Vec<i64>,
    separator: Separator<'n>,
    /// Each with the weight of the start.
    invariants: Vec<(Weights, i128)>,
    nodes: Vec<Node>,
    /// The nodes that have been followed, and are within no other such, each with its signature.
    basis: Vec<(u64, usize)>,
    /// Each with its distance from the start, and its size.
    frontier: BinaryHeap<Reverse<(u128, u128, usize)>>,
    budget: Budget,
}

/// A bit for each bounded place. A box is within another only if it has all of that one's bits.
fn signature(region: &Region) -> u64 {
    region.iter().fold(0, |bits, &(place, _)| bits | 1 << (place % 64))
}

fn is_within(region: &Region, other: &Region) -> bool {
    let mut rest = region.iter();
    other.iter().all(|&(place, bounds)| {
        rest.find(|&&(at, _)| at >= place)
            .is_some_and(|&(at, own)| at == place && own.meet(bounds) == own)
    })
}

/// The places that some step can add to, if counts are ignored, and those steps.
fn markable(net: &CoverabilityNet) -> (Vec<bool>, Vec<usize>) {
    let is_count = |place: PlaceId| net.ranges[place].least == Some(0);
    let mut is_markable =
        (0..net.start.len()).map(|it| net.start[it] != 0 || !is_count(it)).collect_vec();
    let (mut waiting, mut lacking) = (vec![Vec::new(); net.start.len()], vec![0; net.steps.len()]);
    for (position, step) in net.steps.iter().enumerate() {
        for &(place, _) in
            step.guard.iter().filter(|(it, bounds)| !is_markable[*it] && bounds.least > Some(0))
        {
            waiting[place].push(position);
            lacking[position] += 1;
        }
    }
    let (mut live, mut next) = (lacking.iter().positions(|&count| count == 0).collect_vec(), 0);
    while let Some(&position) = live.get(next) {
        for &(place, _) in net.steps[position].changes.iter().filter(|&&(_, change)| change > 0) {
            is_markable[place] = true;
            for woken in std::mem::take(&mut waiting[place]) {
                lacking[woken] -= 1;
                live.extend((lacking[woken] == 0).then_some(woken));
            }
        }
        next += 1;
    }
    live.sort_unstable();
    (is_markable, live)
}

/// For each place, the largest constant in the start, a guard or a goal, and the `margin`.
fn thresholds(net: &CoverabilityNet, goals: &[Region], margin: i64) -> Vec<i64> {
    let mut largest = net.start.iter().map(|count| count.saturating_abs()).collect_vec();
    for &(place, bounds) in net.steps.iter().map(|step| &step.guard).chain(goals).flatten() {
        let constants = bounds.least.into_iter().chain(bounds.most).map(i64::saturating_abs);
        largest[place] = constants.fold(largest[place], i64::max);
    }
    largest.into_iter().map(|constant| constant.saturating_add(margin)).collect()
}

/// A bound is dropped once it is more than `margin` past every constant.
pub fn cover(
    net: &CoverabilityNet,
    goals: &[Region],
    margin: i64,
    budget: Budget,
) -> Result<Cover, Limit> {
    Progress::report("markings", 0, None)?;
    let (is_markable, positions) = markable(net);
    let live = positions.iter().map(|&position| &net.steps[position]).collect_vec();
    let mut changers = vec![Vec::new(); net.start.len()];
    for (position, step) in positions.iter().zip(&live) {
        step.changes.iter().for_each(|&(place, _)| changers[place].push(*position));
    }
    let (invariants, nodes, basis, frontier) = Default::default();
    let (separator, thresholds) = (Separator::new(net, &live), thresholds(net, goals, margin));
    let mut search = BackwardSearch {
        net,
        live,
        is_markable,
        thresholds,
        separator,
        invariants,
        nodes,
        basis,
        frontier,
        budget,
    };
    for goal in goals {
        search.add(goal.iter().copied(), None)?;
    }
    while let Some(Reverse((distance, _, node))) = search.frontier.pop() {
        if distance == 0 {
            let onward = |&(_, next): &(usize, usize)| search.nodes[next].onward;
            let steps =
                std::iter::successors(search.nodes[node].onward, onward).map(|(step, _)| step);
            return Ok(Cover::Run {
                steps: steps.collect(),
                is_widened: search.nodes[node].is_widened,
            });
        }
        let region = search.nodes[node].region.clone();
        if search.is_known(&region)? || search.rule_out(&region)? {
            continue;
        }
        let bits = signature(&region);
        search.basis.retain(|&(old_bits, old)| {
            bits & !old_bits != 0 || !is_within(&search.nodes[old].region, &region)
        });
        search.basis.push((bits, node));
        Progress::report("markings", search.nodes.len() as u64, None)?;
        for &position in region.iter().flat_map(|&(place, _)| &changers[place]).sorted().dedup() {
            let step = &net.steps[position];
            if may_enter(&region, step) {
                search.add(predecessor(&region, step), Some((position, node)))?;
            }
        }
    }
    Ok(Cover::Impossible(search.closure()))
}

fn predecessor(region: &Region, step: &NetStep) -> impl Iterator<Item = (PlaceId, Bounds)> {
    let earlier = region.iter().map(|&(place, bounds)| (place, bounds.less(step.change(place))));
    earlier.merge_join_by(step.guard.iter().copied(), |a, b| a.0.cmp(&b.0)).map(|entry| match entry
    {
        EitherOrBoth::Both((place, one), (_, other)) => (place, one.meet(other)),
        EitherOrBoth::Left(entry) | EitherOrBoth::Right(entry) => entry,
    })
}

impl BackwardSearch<'_> {
    /// Adds the box with these `bounds`, unless it is empty or known.
    fn add(
        &mut self,
        bounds: impl Iterator<Item = (PlaceId, Bounds)>,
        onward: Option<(usize, usize)>,
    ) -> Result<(), Limit> {
        let mut is_widened = onward.is_some_and(|(_, next)| self.nodes[next].is_widened);
        let (mut region, mut distance, mut size) = (Region::new(), 0, 0);
        for (place, bounds) in bounds {
            let (range, threshold, start) =
                (self.net.ranges[place], self.thresholds[place], self.net.start[place]);
            let exact = bounds.meet(range);
            if exact.is_empty() || exact.least > Some(0) && !self.is_markable[place] {
                return self.budget.spend(1 + region.len());
            }
            let (least, most) = (
                exact.least.filter(|&it| it >= -threshold),
                exact.most.filter(|&it| it <= threshold),
            );
            let kept = Bounds { least, most }.meet(range);
            is_widened |= kept != exact;
            if kept != range {
                let nearest =
                    start.clamp(kept.least.unwrap_or(i64::MIN), kept.most.unwrap_or(i64::MAX));
                distance += u128::from(start.abs_diff(nearest));
                size += u128::from(kept.least.map_or(0, i64::unsigned_abs))
                    + u128::from(kept.most != range.most);
                region.push((place, kept));
            }
        }
        if !self.is_known(&region)? {
            self.frontier.push(Reverse((distance, size, self.nodes.len())));
            self.nodes.push(Node { region, onward, is_widened });
        }
        Ok(())
    }

    /// Whether the lightest marking in `region` weighs more than the start.
    fn outweighs(&self, region: &Region, (weights, bound): &(Weights, i128)) -> bool {
        let mut rest = region.iter().peekable();
        let lightest = weights.iter().try_fold(0, |sum: i128, &(place, by)| {
            while rest.next_if(|&&(at, _)| at < place).is_some() {}
            let bounds =
                rest.next_if(|&&(at, _)| at == place).map_or(self.net.ranges[place], |it| it.1);
            sum.checked_add(
                by.checked_mul(if by < 0 { bounds.most } else { bounds.least }?.into())?,
            )
        });
        lightest > Some(*bound)
    }

    /// Whether `region` is ruled out already, or is within one that has been followed.
    fn is_known(&mut self, region: &Region) -> Result<bool, Limit> {
        let weighing: usize = self.invariants.iter().map(|(weights, _)| weights.len()).sum();
        self.budget.spend(32 * (1 + region.len()) + weighing / 2 + self.basis.len() / 4)?;
        let bits = signature(region);
        let holds = |&(old_bits, old): &(u64, usize)| {
            old_bits & !bits == 0 && is_within(region, &self.nodes[old].region)
        };
        Ok(self.basis.iter().any(holds)
            || self.invariants.iter().any(|it| self.outweighs(region, it)))
    }

    /// Whether a new invariant rules `region` out.
    fn rule_out(&mut self, region: &Region) -> Result<bool, Limit> {
        let Some(weights) = self.separator.separate(region, &mut self.budget)? else {
            return Ok(false);
        };
        self.budget.spend(self.live.len())?;
        let at_start = |sum: i128, &(place, by): &(PlaceId, i128)| {
            sum.checked_add(by.checked_mul(self.net.start[place].into())?)
        };
        let invariant = weights.iter().try_fold(0, at_start).map(|bound| (weights, bound));
        let is_invariant =
            |(weights, _): &(Weights, i128)| !self.live.iter().any(|step| may_add(weights, step));
        let Some(invariant) = invariant.filter(|it| self.outweighs(region, it) && is_invariant(it))
        else {
            return Ok(false);
        };
        let mut basis = std::mem::take(&mut self.basis);
        basis.retain(|&(_, node)| !self.outweighs(&self.nodes[node].region, &invariant));
        self.basis = basis;
        self.invariants.push(invariant);
        Ok(true)
    }

    fn closure(self) -> Closure {
        let unmarkable = self.is_markable.iter().positions(|&is_markable| !is_markable);
        let empty = unmarkable.map(|place| vec![(place, Bounds::at_least(1))]);
        let boxes =
            empty.chain(self.basis.iter().map(|&(_, node)| self.nodes[node].region.clone()));
        Closure {
            boxes: boxes.collect(),
            invariants: self.invariants.into_iter().map(|(weights, _)| weights).collect(),
        }
    }
}
