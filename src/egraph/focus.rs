//! Where a stage still has work. On the way to a list, an e-class needs only one member that is
//! good enough, so most matches would add nothing that is ever extracted.

use egg::Id;

use super::language::{ENode, Graph, branches_of};

/// Gives the e-classes to search next.
pub type Focus = fn(&Graph) -> Vec<Id>;

/// Those in which each member has an operand with no branches, or a branch that is shadowed. The
/// inside of a part that goes as a whole is passed over.
pub fn wasteful(graph: &Graph) -> Vec<Id> {
    let length = |id| branches_of(graph, id).map(<[_]>::len);
    let mut found = Vec::new();
    descend(graph, |class, below| {
        let (members, own) = (&graph[class].nodes, length(class));
        let is_lean = |node: &&ENode| match **node {
            ENode::Prefix(_) => own > Some(0),
            ENode::OrElse(operands) => match operands.map(length) {
                [Some(left @ 1..), Some(right @ 1..)] => own == Some(left + right),
                _ => false,
            },
            _ => true,
        };
        let lean = members.iter().find(is_lean);
        found.extend(lean.is_none().then_some(class));
        for node in lean.map_or(&members[..], std::slice::from_ref) {
            match *node {
                ENode::Prefix([_, body]) => below.push(body),
                ENode::OrElse([left, _]) if own.is_some() && own == length(left) => {
                    below.push(left)
                }
                ENode::OrElse(operands) => below.extend(operands),
                _ => {}
            }
        }
    });
    found
}

/// Those that are under no prefix, and have no `orElse` as a member. Distributing only there takes
/// each `orElse` past all its prefixes at once.
pub fn outermost(graph: &Graph) -> Vec<Id> {
    let mut found = Vec::new();
    descend(graph, |class, below| {
        match graph[class].iter().find(|node| matches!(node, ENode::OrElse(_))) {
            Some(ENode::OrElse(operands)) => below.extend(operands),
            _ => found.push(class),
        }
    });
    found
}

/// The roots that nothing has been done to.
pub fn untouched_roots(graph: &Graph) -> Vec<Id> {
    graph.analysis.roots.iter().copied().filter(|&root| graph[root].len() == 1).collect()
}

/// Visits each e-class once, from the roots on. `visit` adds those below it that matter.
fn descend(graph: &Graph, mut visit: impl FnMut(Id, &mut Vec<Id>)) {
    let mut is_seen = vec![false; graph.nodes().len()];
    let mut pending = Vec::with_capacity(16);
    pending.extend(&graph.analysis.roots);
    while let Some(class) = pending.pop().map(|id| graph.find(id)) {
        if !std::mem::replace(&mut is_seen[usize::from(class)], true) {
            visit(class, &mut pending);
        }
    }
}
