//! Expressions as egg sees them, and what is known about each e-class.

use std::cell::Cell;
use std::rc::Rc;

use egg::{Analysis, DidMerge, Id, Language};
use rustc_hash::FxHashMap;

use crate::branches::Branch;
use crate::term::{Action, Bag, Expr, Name, Node, Terms};

/// An e-node. Actions and names are e-nodes too, so that a pattern can have variables for them.
/// Names are our own indices: egg's symbols are never freed, and their order is not reproducible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ENode {
    End,
    Retry,
    Var(Name),
    Prefix([Id; 2]),
    OrElse([Id; 2]),
    Rd(Id),
    Wt(Id),
    ActionVar(Name),
    Name(Name),
}

impl Language for ENode {
    type Discriminant = std::mem::Discriminant<ENode>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &ENode) -> bool {
        if self.is_leaf() { self == other } else { self.discriminant() == other.discriminant() }
    }

    fn children(&self) -> &[Id] {
        match self {
            ENode::Prefix(ids) | ENode::OrElse(ids) => ids,
            ENode::Rd(id) | ENode::Wt(id) => std::slice::from_ref(id),
            _ => &[],
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            ENode::Prefix(ids) | ENode::OrElse(ids) => ids,
            ENode::Rd(id) | ENode::Wt(id) => std::slice::from_mut(id),
            _ => &mut [],
        }
    }
}

pub type Graph = egg::EGraph<ENode, Facts>;

/// What an e-class stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Name(Name),
    Action(Action),
    /// An expression, with the unshadowed branches of one of its members if they are known.
    Expr(Option<Rc<[Branch]>>),
}

/// Longer lists are not tracked, which bounds the cost of one e-node.
const MAX_TRACKED_ACTIONS: usize = 4_000;

/// The e-class analysis.
#[derive(Default)]
pub struct Facts {
    /// Only the list rules need branches.
    pub tracks_branches: bool,
    /// The e-classes that a rewrite may use for a variable that its left side does not bind.
    pub seeds: Vec<Id>,
    /// The steps that the analysis, searches and extraction have taken, and nobody has paid for.
    pub work: Cell<usize>,
    /// Whether some search left matches out, as too costly.
    pub has_skipped: Cell<bool>,
}

impl Facts {
    pub fn spend(&self, steps: usize) {
        self.work.set(self.work.get() + steps);
    }
}

/// The action that the e-class `id` is.
pub fn action_of(graph: &Graph, id: Id) -> Action {
    let Fact::Action(action) = graph[id].data else {
        unreachable!("a prefix starts with an action")
    };
    action
}

/// The branches of the e-class `id`, if they are tracked.
pub fn branches_of(graph: &Graph, id: Id) -> Option<&[Branch]> {
    if let Fact::Expr(list) = &graph[id].data { list.as_deref() } else { None }
}

impl Analysis<ENode> for Facts {
    type Data = Fact;

    fn make(graph: &mut Graph, node: &ENode, _: Id) -> Fact {
        let name_of = |id: Id| {
            if let Fact::Name(name) = graph[id].data {
                name
            } else {
                unreachable!("an action is on a name")
            }
        };
        match *node {
            ENode::Name(name) => Fact::Name(name),
            ENode::Rd(id) => Fact::Action(Action::Rd(name_of(id))),
            ENode::Wt(id) => Fact::Action(Action::Wt(name_of(id))),
            ENode::ActionVar(name) => Fact::Action(Action::Var(name)),
            _ if !graph.analysis.tracks_branches => Fact::Expr(None),
            _ => {
                let list = branches(graph, *node);
                let size: usize = list.iter().flatten().map(|branch| branch.size() + 1).sum();
                graph.analysis.spend(size);
                Fact::Expr(list.filter(|_| size <= MAX_TRACKED_ACTIONS).map(Rc::from))
            }
        }
    }

    /// Both lists describe the class. The shorter is kept, so that a branch stays one branch. The
    /// users of the other class must hear of any list that is not theirs, even one as long.
    fn merge(&mut self, kept: &mut Fact, other: Fact) -> DidMerge {
        let length =
            |fact: &Fact| if let Fact::Expr(Some(list)) = fact { list.len() } else { usize::MAX };
        if length(&other) < length(kept) {
            *kept = other;
            DidMerge(true, false)
        } else {
            DidMerge(false, *kept != other)
        }
    }
}

fn branches(graph: &Graph, node: ENode) -> Option<Vec<Branch>> {
    Some(match node {
        ENode::End => vec![Branch::default()],
        ENode::Var(variable) => vec![Branch { tail: Some(variable), ..Branch::default() }],
        ENode::Prefix([action, body]) => {
            let mut list = branches_of(graph, body)?.to_vec();
            for branch in &mut list {
                let (bag, name) = match action_of(graph, action) {
                    Action::Rd(name) => (&mut branch.reads, name),
                    Action::Wt(name) => (&mut branch.writes, name),
                    Action::Var(_) => return None,
                };
                *bag = bag.sum(&Bag::from_iter([name]));
            }
            list
        }
        ENode::OrElse([left, right]) => {
            let (left, right) = (branches_of(graph, left)?, branches_of(graph, right)?);
            let live =
                right.iter().filter(|later| !left.iter().any(|earlier| earlier.shadows(later)));
            left.iter().chain(live).cloned().collect()
        }
        _ => Vec::new(),
    })
}

/// Adds exactly `expr`, and returns the id under which egg will explain it. Recurses on depth,
/// which a [`Session`](super::Session) limits.
pub fn add(graph: &mut Graph, terms: &Terms, expr: Expr, added: &mut FxHashMap<Expr, Id>) -> Id {
    if let Some(&id) = added.get(&expr) {
        return id;
    }
    let node = enode(graph, terms[expr], |graph, operand| add(graph, terms, operand, added));
    let id = graph.add_uncanonical(node);
    added.insert(expr, id);
    id
}

/// The e-node of a term, given the ids of its operands.
pub fn enode(
    graph: &mut Graph,
    node: Node,
    mut operand: impl FnMut(&mut Graph, Expr) -> Id,
) -> ENode {
    match node {
        Node::End => ENode::End,
        Node::Retry => ENode::Retry,
        Node::Var(variable) => ENode::Var(variable),
        Node::Prefix(action, body) => {
            let action = match action {
                Action::Rd(name) => ENode::Rd(graph.add_uncanonical(ENode::Name(name))),
                Action::Wt(name) => ENode::Wt(graph.add_uncanonical(ENode::Name(name))),
                Action::Var(name) => ENode::ActionVar(name),
            };
            ENode::Prefix([graph.add_uncanonical(action), operand(graph, body)])
        }
        Node::OrElse(left, right) => ENode::OrElse([operand(graph, left), operand(graph, right)]),
    }
}

/// The term of an e-node, given those of its operands. None for an action or a name.
pub fn term_of(graph: &Graph, node: ENode, mut operand: impl FnMut(Id) -> Expr) -> Option<Node> {
    Some(match node {
        ENode::End => Node::End,
        ENode::Retry => Node::Retry,
        ENode::Var(variable) => Node::Var(variable),
        ENode::Prefix([action, body]) => Node::Prefix(action_of(graph, action), operand(body)),
        ENode::OrElse([left, right]) => Node::OrElse(operand(left), operand(right)),
        ENode::Rd(_) | ENode::Wt(_) | ENode::ActionVar(_) | ENode::Name(_) => return None,
    })
}
