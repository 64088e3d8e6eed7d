//! What each stage extracts.

use egg::Id;

use super::language::{ENode, Graph, actions_of, branches_of};
use super::lists::Ranks;
use crate::term::Action;

/// What makes one member of an e-class better than another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// Fewer nodes.
    Size,
    /// Fewer prefixes over an `orElse`.
    Distributed,
    NestedLeft,
    NestedRight,
    /// Prefixes in printed order.
    Sorted,
    /// Nested to the left, and then sorted.
    SortedLeft,
    /// Nested to the right, and then sorted.
    Printed,
    /// The order of the minimal form: branches, then actions, then branch by branch.
    Least,
    /// Distributed, then small, then nested to the right: as near a list as unknown laws allow.
    Listed,
}

/// Compared field by field. A term always costs more than its parts, so no cycle is extracted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The measure's own counts, which include the size.
    counts: [u64; 3],
    /// For [`Measure::Least`]: the ranks of the branches, from left to right.
    ranks: Vec<u32>,
    leaves: u64,
    /// The alternatives that are not under a prefix.
    alternatives: u64,
}

/// A measure, for one e-graph.
pub struct Costing<'g> {
    graph: &'g Graph,
    measure: Measure,
    ranks: Ranks,
}

impl<'g> Costing<'g> {
    pub fn new(graph: &'g Graph, measure: Measure) -> Costing<'g> {
        let ranks = (measure == Measure::Least).then(|| graph.analysis.branches.ranks());
        Costing { graph, measure, ranks: ranks.unwrap_or_default() }
    }

    /// The cost of `node`, which is in the e-class `id`, given those of its operands.
    pub fn cost<'c>(&self, node: ENode, id: Id, cost_of: impl Fn(Id) -> &'c Cost) -> Cost {
        let &Costing { graph, measure, .. } = self;
        let under = |actions: &[Action], body: &Cost| {
            let mut cost = Cost { ranks: self.ranks_of(id), ..*body };
            actions.iter().rev().for_each(|&action| measure.add_prefix(action, &mut cost));
            cost
        };
        let cost = match node {
            ENode::Prefix([actions, body]) => under(actions_of(graph, actions), cost_of(body)),
            ENode::Branch(word) => under(graph.analysis.word(word), &measure.of_leaf()),
            ENode::OrElse([left, right]) => measure.of_or_else(cost_of(left), cost_of(right)),
            _ => under(&[], &measure.of_leaf()),
        };
        graph.analysis.spend(4 + cost.ranks.len() / 16);
        cost
    }

    fn ranks_of(&self, id: Id) -> Vec<u32> {
        let list = (self.measure == Measure::Least).then(|| branches_of(self.graph, id)).flatten();
        list.unwrap_or_default().iter().map(|&branch| self.ranks.of(branch)).collect()
    }
}

impl Measure {
    /// What one node adds to the counts.
    fn own(self, node: Faults) -> [u64; 3] {
        match self {
            Measure::Size => [1, 0, 0],
            Measure::Sorted => [1, node.disorder, 0],
            Measure::Distributed => [node.undistributed, 1, 0],
            Measure::NestedLeft => [1, node.on_right, 0],
            Measure::NestedRight => [1, node.on_left, 0],
            Measure::SortedLeft => [1, node.on_right, node.disorder],
            Measure::Printed => [1, node.on_left, node.disorder],
            Measure::Least => [node.leaves, 1, 0],
            Measure::Listed => [node.undistributed, 1, node.on_left],
        }
    }

    fn of_leaf(self) -> Cost {
        let counts = self.own(Faults { leaves: 1, ..Faults::default() });
        Cost { counts, ranks: Vec::new(), leaves: 1, alternatives: 1 }
    }

    fn add_prefix(self, action: Action, cost: &mut Cost) {
        let (is_read, name) = (matches!(action, Action::Rd(_)), action.name().index() as u32);
        // An action's rank counts once for each node under it: least when ranks rise inward.
        let disorder = (u64::from(!is_read) << 32 | u64::from(name)).saturating_mul(cost.counts[0]);
        let own =
            self.own(Faults { undistributed: cost.leaves - 1, disorder, ..Faults::default() });
        (cost.counts, cost.alternatives) = (sum(cost.counts, own), 1);
    }

    fn of_or_else(self, left: &Cost, right: &Cost) -> Cost {
        let (on_left, on_right) = (left.alternatives - 1, right.alternatives - 1);
        let own = self.own(Faults { on_left, on_right, ..Faults::default() });
        Cost {
            counts: sum(sum(left.counts, right.counts), own),
            ranks: [&left.ranks[..], &right.ranks].concat(),
            leaves: left.leaves.saturating_add(right.leaves),
            alternatives: left.alternatives.saturating_add(right.alternatives),
        }
    }
}

/// What some measure holds against one node.
#[derive(Default)]
struct Faults {
    leaves: u64,
    /// The leaves under a prefix, beyond the first.
    undistributed: u64,
    disorder: u64,
    /// The alternatives in each operand of an `orElse`, beyond the first.
    on_left: u64,
    on_right: u64,
}

fn sum(a: [u64; 3], b: [u64; 3]) -> [u64; 3] {
    std::array::from_fn(|index| a[index].saturating_add(b[index]))
}
