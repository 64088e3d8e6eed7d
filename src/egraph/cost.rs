//! What each stage extracts.

use egg::{Id, Language};

use super::language::{ENode, Graph, action_of};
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
    /// The order of the minimal form: branches, then actions, then branch by branch.
    Least,
    /// Distributed, then small, then nested to the right: as near a list as unknown laws allow.
    Listed,
}

/// Lists are told apart by this many of their first actions, which bounds the cost of one e-node.
const MAX_WORD: usize = 2_048;

/// Compared field by field. A term always costs more than its parts, so no cycle is extracted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The measure's own counts, which include the size.
    counts: [u64; 3],
    /// For [`Measure::Least`]: the leaves, writes and reads from left to right. That is also their
    /// order, since a branch whose reads run out first is the lesser.
    word: Vec<(u8, u32)>,
    leaves: u64,
    /// The alternatives that are not under a prefix.
    alternatives: u64,
}

impl Measure {
    /// The cost of `node`, given those of its operands.
    pub fn cost(self, graph: &Graph, node: &ENode, mut cost_of: impl FnMut(Id) -> Cost) -> Cost {
        let (mut cost, mut letter) =
            (Cost { leaves: 1, alternatives: 1, ..Cost::default() }, Some((0, 0)));
        let (mut undistributed, mut on_left, mut on_right, mut disorder) = (0, 0, 0, 0);
        match *node {
            ENode::Prefix([action, body]) => {
                cost = Cost { alternatives: 1, ..cost_of(body) };
                undistributed = cost.leaves - 1;
                let action = action_of(graph, action);
                let (is_read, name) =
                    (matches!(action, Action::Rd(_)), action.name().index() as u32);
                letter = Some((1 + u8::from(is_read), name));
                // An action's rank counts once for each node under it: least when ranks rise inward.
                disorder =
                    (u64::from(!is_read) << 32 | u64::from(name)).saturating_mul(cost.counts[0]);
            }
            ENode::OrElse([left, right]) => {
                let right = cost_of(right);
                cost = cost_of(left);
                (on_left, on_right, letter) = (cost.alternatives - 1, right.alternatives - 1, None);
                cost.counts = std::array::from_fn(|index| {
                    cost.counts[index].saturating_add(right.counts[index])
                });
                cost.leaves = cost.leaves.saturating_add(right.leaves);
                cost.alternatives = cost.alternatives.saturating_add(right.alternatives);
                cost.word.extend(right.word);
            }
            _ => {}
        }
        let own = match self {
            Measure::Size => [1, 0, 0],
            Measure::Sorted => [1, disorder, 0],
            Measure::Distributed => [undistributed, 1, 0],
            Measure::NestedLeft => [1, on_right, 0],
            Measure::NestedRight => [1, on_left, 0],
            Measure::Least => [u64::from(node.is_leaf()), 1, 0],
            Measure::Listed => [undistributed, 1, on_left],
        };
        cost.counts = std::array::from_fn(|index| cost.counts[index].saturating_add(own[index]));
        if let (Measure::Least, Some(letter)) = (self, letter) {
            cost.word.insert(0, letter);
        }
        cost.word.truncate(MAX_WORD);
        graph.analysis.spend(4 + cost.word.len() / 4);
        cost
    }
}
