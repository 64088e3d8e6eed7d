//! Extraction, cheapest e-class first, so that each e-node is costed once. egg's `Extractor` sweeps
//! the whole e-graph until nothing changes, which on a deep term takes minutes and cannot be stopped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::{Id, Language};

use super::cost::{Cost, Measure};
use super::language::{ENode, Graph, term_of};
use crate::term::{Expr, Terms};

/// The best member of the e-class of `root`, if it beats the term that was added under that id.
pub fn improve(graph: &Graph, terms: &mut Terms, root: Id, measure: Measure) -> Option<Expr> {
    // Each e-node with its class and the number of its operands that have no best member yet.
    let mut nodes: Vec<(ENode, Id, usize)> = Vec::new();
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); graph.nodes().len()];
    let mut queue = BinaryHeap::new();
    for (class, &node) in
        graph.classes().flat_map(|class| class.iter().map(|node| (class.id, node)))
    {
        node.for_each(|operand| users[usize::from(operand)].push(nodes.len()));
        queue.extend(
            node.is_leaf()
                .then(|| Reverse((measure.cost(graph, &node, |_| Cost::default()), node, class))),
        );
        nodes.push((node, class, node.len()));
    }
    let mut best: Vec<Option<(Cost, ENode)>> = vec![None; graph.nodes().len()];
    while let Some(Reverse((cost, node, class))) = queue.pop() {
        if best[usize::from(class)].is_some() {
            continue;
        }
        best[usize::from(class)] = Some((cost, node));
        for &user in &users[usize::from(class)] {
            let (node, class, waiting) = &mut nodes[user];
            *waiting -= 1;
            if *waiting == 0 && best[usize::from(*class)].is_none() {
                let cost_of = |operand: Id| {
                    best[usize::from(operand)].as_ref().expect("no operand is waited for").0.clone()
                };
                queue.push(Reverse((measure.cost(graph, node, cost_of), *node, *class)));
            }
        }
    }

    // The term under an id is made of the e-nodes under smaller ids, as they were added.
    let mut as_added: Vec<Cost> = Vec::new();
    for node in &graph.nodes()[..=usize::from(root)] {
        as_added.push(measure.cost(graph, node, |operand| as_added[usize::from(operand)].clone()));
    }
    let (least, _) = best[usize::from(graph.find(root))].as_ref()?;
    (Some(least) < as_added.last())
        .then(|| build(graph, &best, terms, graph.find(root), &mut vec![None; best.len()]))
}

/// Recurses on depth, which a [`Session`](super::Session) limits.
fn build(
    graph: &Graph,
    best: &[Option<(Cost, ENode)>],
    terms: &mut Terms,
    class: Id,
    built: &mut [Option<Expr>],
) -> Expr {
    let index = usize::from(class);
    if let Some(expr) = built[index] {
        return expr;
    }
    let node = best[index].as_ref().and_then(|&(_, node)| {
        term_of(graph, node, |operand| build(graph, best, terms, operand, built))
    });
    *built[index].insert(
        terms.add(node.expect("the operands of a best member are expressions with best members")),
    )
}
