//! What each stage extracts.

use std::cell::Cell;

use egg::{CostFunction, Extractor, Id, Language};
use rustc_hash::FxHashMap;

use super::language::{ENode, Graph, action_of, term_of};
use crate::term::{Action, Expr, Terms};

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

/// Compared field by field. A term always costs more than its parts, so no cycle is extracted.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The measure's own counts, which include the size.
    counts: [u64; 3],
    /// The actions and leaves from left to right, where the measure compares those.
    word: Vec<(u8, usize)>,
    leaves: u64,
    /// The alternatives that are not under a prefix.
    alternatives: u64,
}

struct Costing<'g> {
    graph: &'g Graph,
    measure: Measure,
    work: &'g Cell<usize>,
}

impl CostFunction<ENode> for Costing<'_> {
    type Cost = Cost;

    fn cost<C: FnMut(Id) -> Cost>(&mut self, node: &ENode, mut cost_of: C) -> Cost {
        let (mut cost, mut letter) =
            (Cost { leaves: 1, alternatives: 1, ..Cost::default() }, Some((0, 0)));
        let (mut undistributed, mut on_left, mut on_right) = (0, 0, 0);
        match *node {
            ENode::Prefix([action, body]) => {
                cost = Cost { alternatives: 1, ..cost_of(body) };
                undistributed = cost.leaves - 1;
                // In the minimal order, a branch whose reads run out first is the lesser.
                let is_read_first = self.measure == Measure::Sorted;
                let action = action_of(self.graph, action);
                letter = Some((
                    if matches!(action, Action::Rd(_)) == is_read_first { 1 } else { 2 },
                    action.name().index(),
                ));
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
        let own = match self.measure {
            Measure::Size | Measure::Sorted => [1, 0, 0],
            Measure::Distributed => [undistributed, 1, 0],
            Measure::NestedLeft => [1, on_right, 0],
            Measure::NestedRight => [1, on_left, 0],
            Measure::Least => [u64::from(node.is_leaf()), 1, 0],
            Measure::Listed => [undistributed, 1, on_left],
        };
        cost.counts = std::array::from_fn(|index| cost.counts[index].saturating_add(own[index]));
        if let (Measure::Sorted | Measure::Least, Some(letter)) = (self.measure, letter) {
            cost.word.insert(0, letter);
        }
        self.work.set(self.work.get() + 1 + cost.word.len() / 16);
        cost
    }
}

/// The best member of the e-class of `root`, if it beats the term that was added under that id;
/// and the steps that it took to find out.
pub fn improve(
    graph: &Graph,
    terms: &mut Terms,
    root: Id,
    measure: Measure,
) -> (Option<Expr>, usize) {
    let work = Cell::new(0);
    let extractor = Extractor::new(graph, Costing { graph, measure, work: &work });
    let start = Costing { graph, measure, work: &work }.cost_rec(&graph.id_to_expr(root));
    let best = (extractor.find_best_cost(root) < start)
        .then(|| build(graph, &extractor, terms, root, &mut FxHashMap::default()));
    (best, work.get())
}

fn build(
    graph: &Graph,
    extractor: &Extractor<Costing, ENode, super::language::Facts>,
    terms: &mut Terms,
    id: Id,
    built: &mut FxHashMap<Id, Expr>,
) -> Expr {
    if let Some(&expr) = built.get(&id) {
        return expr;
    }
    let node = term_of(graph, *extractor.find_best_node(id), |operand| {
        build(graph, extractor, terms, operand, built)
    });
    let expr = terms.add(node.expect("an operand is an expression"));
    built.insert(id, expr);
    expr
}
