//! Expressions as egg sees them, and what is known about each e-class.

use std::cell::Cell;
use std::rc::Rc;

use egg::{Analysis, DidMerge, Id, Language};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::branches::Branch;
use crate::term::{Action, Bag, Name};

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
    /// A run of actions, by its place in [`Facts::words`]. It stands where one action does.
    Word(u32),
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

pub type Word = SmallVec<[Action; 8]>;

pub type Graph = egg::EGraph<ENode, Facts>;

/// What an e-class stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Name(Name),
    Action(Action),
    Word(u32),
    /// An expression, with the unshadowed branches of one of its members if they are known.
    Expr(Option<Rc<[Branch]>>),
}

/// Longer lists are not tracked, which bounds the cost of one e-node.
const MAX_TRACKED_ACTIONS: usize = 4_000;

/// The e-class analysis.
#[derive(Default)]
pub struct Facts {
    /// Whether each run of actions is added as one word, which makes an e-graph several times
    /// smaller. Only rewrites that never look inside a run can work on that.
    pub has_words: bool,
    pub words: IndexSet<Word, FxBuildHasher>,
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
        self.work.set(self.work.get().saturating_add(steps));
    }
}

/// The action, or the run of actions, that the e-class `id` is.
pub fn actions_of(graph: &Graph, id: Id) -> &[Action] {
    match &graph[id].data {
        Fact::Action(action) => std::slice::from_ref(action),
        &Fact::Word(word) => &graph.analysis.words[word as usize],
        Fact::Name(_) | Fact::Expr(_) => unreachable!("a prefix starts with an action"),
    }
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
            ENode::Word(word) => Fact::Word(word),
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
            let (mut reads, mut writes) =
                (SmallVec::<[Name; 8]>::new(), SmallVec::<[Name; 8]>::new());
            for &action in actions_of(graph, action) {
                match action {
                    Action::Rd(name) => reads.push(name),
                    Action::Wt(name) => writes.push(name),
                    Action::Var(_) => return None,
                }
            }
            let [reads, writes] = [reads, writes].map(Bag::from_iter);
            let longer = |branch: &Branch| Branch {
                reads: branch.reads.sum(&reads),
                writes: branch.writes.sum(&writes),
                tail: branch.tail,
            };
            branches_of(graph, body)?.iter().map(longer).collect()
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
