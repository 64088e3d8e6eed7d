//! Extraction, cheapest e-class first, so that each e-node is costed once. egg's `Extractor` sweeps
//! the whole e-graph until nothing changes, which on a deep term takes minutes and cannot be
//! stopped.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::Id;
use smallvec::SmallVec;

use super::cost::{Cost, Costing, Measure};
use super::language::{ENode, Fact, Graph};

/// For each e-class of expressions, by id, its best member.
type Best = [Option<(Cost, ENode)>];

/// Adds the best member of the e-class of `root`, if it beats the term that was added under that
/// id, and returns the id under which egg will explain it.
pub fn improve(graph: &mut Graph, root: Id, measure: Measure) -> Option<Id> {
    let costing = Costing::new(graph, measure);
    let best = best_members(graph, &costing);
    // The term under an id is made of the e-nodes under smaller ids, as they were added.
    let mut as_added: Vec<Cost> = Vec::with_capacity(usize::from(root) + 1);
    for (id, &node) in graph.nodes()[..=usize::from(root)].iter().enumerate() {
        as_added.push(costing.cost(node, Id::from(id), |operand| &as_added[usize::from(operand)]));
    }
    let class = graph.find(root);
    let is_better = *cost_in(&best, class) < as_added[usize::from(root)];
    is_better.then(|| build(graph, &best, class, &mut vec![None; best.len()]))
}

fn cost_in(best: &Best, class: Id) -> &Cost {
    &best[usize::from(class)].as_ref().expect("the e-class has a best member by now").0
}

/// The operands of `node` that are expressions.
fn operands(node: &mut ENode) -> &mut [Id] {
    match node {
        ENode::Prefix([_, body]) => std::slice::from_mut(body),
        ENode::OrElse(both) => both,
        _ => &mut [],
    }
}

fn best_members(graph: &Graph, costing: &Costing) -> Vec<Option<(Cost, ENode)>> {
    let ids = graph.nodes().len();
    let mut best = vec![None; ids];
    // Each e-node with its class and the number of its operands that have no best member yet.
    let mut nodes: Vec<(ENode, Id, usize)> = Vec::with_capacity(ids);
    let mut users = vec![SmallVec::<[u32; 4]>::new(); ids];
    let mut queue = BinaryHeap::with_capacity(ids);
    let offer = |best: &Best, node: ENode, class: Id| {
        Reverse((costing.cost(node, class, |operand| cost_in(best, operand)), node, class))
    };
    for class in graph.classes().filter(|class| matches!(class.data, Fact::Expr(_))) {
        for mut node in class.iter().copied() {
            let waiting = operands(&mut node).len();
            for &mut operand in operands(&mut node) {
                users[usize::from(operand)].push(nodes.len() as u32);
            }
            queue.extend((waiting == 0).then(|| offer(&best, node, class.id)));
            nodes.push((node, class.id, waiting));
        }
    }
    while let Some(Reverse((cost, node, class))) = queue.pop() {
        if best[usize::from(class)].is_some() {
            continue;
        }
        best[usize::from(class)] = Some((cost, node));
        for &user in &users[usize::from(class)] {
            let (node, class, waiting) = &mut nodes[user as usize];
            *waiting -= 1;
            if *waiting == 0 && best[usize::from(*class)].is_none() {
                queue.push(offer(&best, *node, *class));
            }
        }
    }
    best
}

/// Recurses on depth, which a [`Session`](super::Session) limits.
fn build(graph: &mut Graph, best: &Best, class: Id, built: &mut [Option<Id>]) -> Id {
    let index = usize::from(class);
    if let Some(id) = built[index] {
        return id;
    }
    let (_, mut node) = *best[index].as_ref().expect("a best member's operands have them too");
    for operand in operands(&mut node) {
        *operand = build(graph, best, *operand, built);
    }
    *built[index].insert(graph.add_uncanonical(node))
}
