//! Can a net cover one of some markings? The search goes backward from them, nearest to the start
//! first, and discards what a linear invariant rules out. By Dickson's lemma it ends.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use itertools::Itertools;

use super::linear::Separator;
use crate::process::common::Tokens;
use crate::process::coverability::{CoverabilityNet, NetStep};
use crate::process::evidence::{Closure, Weights, is_invariant};
use crate::term::{Budget, Limit, Progress};

/// What solving a linear program is charged, for each place and each step of the net.
const SOLVER_COST: u64 = 200;

pub enum Cover {
    /// These steps lead from the start to a goal.
    Run(Vec<usize>),
    Impossible(Closure),
}

/// A marking from which a goal can be covered.
struct Node {
    marking: Tokens,
    /// The step to take, and the node that is covered after it. None for a goal.
    onward: Option<(usize, usize)>,
}

struct BackwardSearch<'n> {
    net: &'n CoverabilityNet,
    separator: Separator<'n>,
    /// Each with the weight of the start.
    invariants: Vec<(Weights, u128)>,
    nodes: Vec<Node>,
    /// The nodes that have been followed, and cover no other such.
    basis: Vec<usize>,
    /// Each with how much the start lacks of it, and its size.
    frontier: BinaryHeap<Reverse<(u128, u128, usize)>>,
    budget: Budget,
}

fn covers(marking: &Tokens, other: &Tokens) -> bool {
    let mut rest = marking.iter();
    other.len() <= marking.len()
        && other.iter().all(|&(place, count)| {
            rest.find(|&&(at, _)| at >= place)
                .is_some_and(|&(at, held)| at == place && held >= count)
        })
}

fn outweighs(marking: &Tokens, (weights, bound): &(Weights, u128)) -> bool {
    let shared = marking.iter().merge_join_by(weights, |a, b| a.0.cmp(&b.0));
    let terms =
        shared.filter_map(|pair| pair.both()).map(|(a, b)| u128::from(a.1) * u128::from(b.1));
    terms.fold(0, u128::saturating_add) > *bound
}

fn predecessor(marking: &Tokens, step: &NetStep) -> Tokens {
    let mut counts: BTreeMap<_, _> = marking.iter().copied().collect();
    for (place, given) in &step.gives {
        counts.entry(*place).and_modify(|count| *count = count.saturating_sub(*given));
    }
    for &(place, taken) in &step.takes {
        counts
            .entry(place)
            .and_modify(|count| *count = count.saturating_add(taken))
            .or_insert(taken);
    }
    counts.into_iter().filter(|&(_, count)| count > 0).collect()
}

pub fn cover(net: &CoverabilityNet, goals: &[Tokens], budget: Budget) -> Result<Cover, Limit> {
    let (invariants, nodes, basis, frontier) = Default::default();
    let separator = Separator::new(net);
    let mut search = BackwardSearch { net, separator, invariants, nodes, basis, frontier, budget };
    goals.iter().for_each(|goal| search.add(goal.clone(), None));
    let mut givers = vec![Vec::new(); net.start.len()];
    for (index, step) in net.steps.iter().enumerate() {
        step.gives.iter().for_each(|&(place, _)| givers[place].push(index));
    }
    while let Some(Reverse((lacking, _, node))) = search.frontier.pop() {
        if lacking == 0 {
            let onward = |&(_, next): &(usize, usize)| search.nodes[next].onward;
            let path = std::iter::successors(search.nodes[node].onward, onward);
            return Ok(Cover::Run(path.map(|(step, _)| step).collect()));
        }
        let marking = search.nodes[node].marking.clone();
        if search.is_known(&marking)? || search.rule_out(&marking)? {
            continue;
        }
        search.basis.retain(|&old| !covers(&search.nodes[old].marking, &marking));
        search.basis.push(node);
        Progress::report("markings", search.nodes.len() as u64, None)?;
        for &step in marking.iter().flat_map(|&(place, _)| &givers[place]).sorted().dedup() {
            let earlier = predecessor(&marking, &net.steps[step]);
            if !search.is_known(&earlier)? {
                search.add(earlier, Some((step, node)));
            }
        }
    }
    let markings = search.basis.iter().map(|&node| search.nodes[node].marking.clone()).collect();
    let invariants = search.invariants.into_iter().map(|(weights, _)| weights).collect();
    Ok(Cover::Impossible(Closure { invariants, markings }))
}

impl BackwardSearch<'_> {
    fn add(&mut self, marking: Tokens, onward: Option<(usize, usize)>) {
        let lack =
            |&(at, count): &(usize, u64)| u128::from(count.saturating_sub(self.net.start[at]));
        let size = marking.iter().map(|&(_, count)| u128::from(count)).sum();
        self.frontier.push(Reverse((marking.iter().map(lack).sum(), size, self.nodes.len())));
        self.nodes.push(Node { marking, onward });
    }

    /// Whether `marking` is ruled out already, or covers one that has been followed.
    fn is_known(&mut self, marking: &Tokens) -> Result<bool, Limit> {
        let weighing: usize = self.invariants.iter().map(|(weights, _)| weights.len()).sum();
        self.budget.spend(32 * (1 + marking.len()) + weighing + self.basis.len())?;
        Ok(self.invariants.iter().any(|invariant| outweighs(marking, invariant))
            || self.basis.iter().any(|&node| covers(marking, &self.nodes[node].marking)))
    }

    /// Whether a new invariant rules `marking` out.
    fn rule_out(&mut self, marking: &Tokens) -> Result<bool, Limit> {
        let size = (self.net.start.len() + self.net.steps.len()) as u64;
        self.budget.spend_u64(size * (SOLVER_COST + size))?;
        let Some(weights) = self.separator.separate(marking)? else { return Ok(false) };
        let invariant = is_invariant(self.net, &weights)?.map(|bound| (weights, bound));
        let Some(invariant) = invariant.filter(|it| outweighs(marking, it)) else {
            return Ok(false);
        };
        self.basis.retain(|&node| !outweighs(&self.nodes[node].marking, &invariant));
        self.invariants.push(invariant);
        Ok(true)
    }
}
