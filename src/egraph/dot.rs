//! Drawing stages as Graphviz: the e-graphs of all their rounds, merged into one.

use egg::Language;
use rustc_hash::{FxHashMap, FxHashSet};

use super::convert::add;
use super::language::{ENode, Fact, Facts, Graph, actions_of};
use super::round::StageReport;
use crate::syntax::{Notation, escape_dot, print_action, shorten_middle};
use crate::term::{Expr, Terms};

const PREAMBLE: &str = "digraph egraph {
  compound=true; node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=Helvetica]; \
edge [fontname=Helvetica, fontsize=10];";
const CLASS_STYLE: &str = "style=\"dashed,rounded\"; fontname=Helvetica";
/// The characters of a label. Graphviz fails on one of 16,384 bytes.
const MAX_LABEL: usize = 81;

/// The picture. A dashed box is an e-class, and the e-nodes of `result` are filled. Call it on a
/// deep stack, since it recurses on depth.
pub fn draw(terms: &Terms, stages: &[StageReport], result: Expr) -> String {
    let (mut graph, mut added) = (Graph::new(Facts::default()), FxHashMap::default());
    let snapshots = stages.iter().flat_map(|stage| &stage.snapshots);
    for class in snapshots.flat_map(|snapshot| &snapshot.classes) {
        let ids: Vec<_> =
            class.iter().map(|&member| add(&mut graph, terms, member, &mut added)).collect();
        for &id in &ids {
            graph.union(ids[0], id);
        }
    }
    graph.rebuild();
    let mut in_result = FxHashMap::default();
    let root = add(&mut graph, terms, result, &mut in_result);
    graph.rebuild();
    let canonical = |&id: &egg::Id| graph.id_to_node(id).map_children(|id| graph.find(id));
    let chosen: FxHashSet<ENode> = in_result.values().map(canonical).collect();

    let mut lines = vec![PREAMBLE.to_owned()];
    let mut edges = Vec::new();
    for class in graph.classes().filter(|class| matches!(class.data, Fact::Expr(_))) {
        let id = class.id;
        let title = if id == graph.find(root) { "input" } else { "" };
        lines.push(format!("  subgraph cluster_{id} {{ {CLASS_STYLE}; label=\"{title}\";"));
        for (index, &node) in class.nodes.iter().enumerate() {
            let label = match node {
                ENode::Var(variable) => terms.names[variable].to_owned(),
                ENode::Prefix([action, _]) => {
                    print_action(&terms.names, actions_of(&graph, action)[0], Notation::Text)
                }
                ENode::OrElse(_) => "orElse".to_owned(),
                ENode::End => "end".to_owned(),
                _ => "retry".to_owned(),
            };
            let fill = if chosen.contains(&node) { ", fillcolor=palegreen" } else { "" };
            lines.push(format!(
                "    n{id}_{index} [label=\"{}\"{fill}];",
                escape_dot(&shorten_middle(&label, MAX_LABEL))
            ));
            for (operand, side) in operands(node) {
                // Graphviz cannot end an edge on the box that it starts in.
                let head = if operand == id {
                    String::new()
                } else {
                    format!(", lhead=cluster_{operand}")
                };
                edges.push(format!("  n{id}_{index} -> n{operand}_0 [label=\"{side}\"{head}];"));
            }
        }
        lines.push("  }".to_owned());
    }
    lines.extend(edges);
    lines.join("\n") + "\n}\n"
}

/// The expressions under `node`, each with the label of its edge.
fn operands(node: ENode) -> Vec<(egg::Id, &'static str)> {
    match node {
        ENode::Prefix([_, body]) => vec![(body, "")],
        ENode::OrElse([left, right]) => vec![(left, " 1"), (right, " 2")],
        _ => Vec::new(),
    }
}
