//! Expressions as egg sees them, and what is known about each e-class.

use std::cell::Cell;
use std::mem::{Discriminant, discriminant};

use egg::{Analysis, DidMerge, Id, Language};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::lists::{BranchId, Branches, List};
use crate::branches::Branch;
use crate::term::{Action, Bag, Equality, Name};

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
    /// Such a run and then `end`, as one e-node.
    Branch(u32),
}

impl Language for ENode {
    /// egg indexes the e-classes by this. Searches seldom start from anything but these two.
    type Discriminant = Option<Discriminant<ENode>>;

    fn discriminant(&self) -> Self::Discriminant {
        matches!(self, ENode::Prefix(_) | ENode::OrElse(_)).then(|| discriminant(self))
    }

    fn matches(&self, other: &ENode) -> bool {
        if self.is_leaf() { self == other } else { discriminant(self) == discriminant(other) }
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
    Expr(Option<List>),
}

/// A prefix is not tracked if the branches under it have more actions, which bounds its cost.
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
    pub branches: Branches,
    /// What the list rules keep.
    pub equality: Equality,
    /// The whole terms that are being rewritten.
    pub roots: SmallVec<[Id; 2]>,
    /// The e-classes that a rewrite may use for a variable that its left side does not bind.
    pub seeds: Vec<Id>,
    /// The steps that the analysis, searches and extraction have taken, and nobody has paid for.
    pub work: Cell<usize>,
    /// The most steps that one rewrite may take.
    pub allowance: u64,
    /// Whether some search left matches out, as too costly.
    pub has_skipped: Cell<bool>,
}

impl Facts {
    pub fn word(&self, word: u32) -> &[Action] {
        &self.words[word as usize]
    }

    pub fn spend(&self, steps: usize) {
        self.work.set(self.work.get().saturating_add(steps));
    }

    /// Pays for comparing so many pairs of branches, which their signatures make cheap.
    pub fn spend_on_signatures(&self, pairs: usize) {
        self.spend(1 + pairs / 8);
    }
}

/// The action, or the run of actions, that the e-class `id` is.
pub fn actions_of(graph: &Graph, id: Id) -> &[Action] {
    match &graph[id].data {
        Fact::Action(action) => std::slice::from_ref(action),
        &Fact::Word(word) => graph.analysis.word(word),
        Fact::Name(_) | Fact::Expr(_) => unreachable!("a prefix starts with an action"),
    }
}

/// The branches of the e-class `id`, if they are tracked.
pub fn branches_of(graph: &Graph, id: Id) -> Option<&[BranchId]> {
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
            _ => Fact::Expr(branches(graph, *node)),
        }
    }

    /// Both lists describe the class. The shorter is kept, so that a branch stays one branch. The
    /// users of the other class must hear of any list that is not theirs, even one as long.
    fn merge(&mut self, kept: &mut Fact, other: Fact) -> DidMerge {
        match (&*kept, &other) {
            (Fact::Expr(Some(own)), Fact::Expr(Some(list))) if own.len() <= list.len() => {
                DidMerge(false, !self.branches.are_equal(own, list))
            }
            (_, Fact::Expr(Some(_))) => {
                *kept = other;
                DidMerge(true, false)
            }
            _ => DidMerge(false, *kept != other),
        }
    }
}

fn branches(graph: &mut Graph, node: ENode) -> Option<List> {
    let mut leaf =
        |tail| smallvec![graph.analysis.branches.add(Branch { tail, ..Branch::default() })];
    Some(match node {
        ENode::End => leaf(None),
        ENode::Var(variable) => leaf(Some(variable)),
        ENode::Branch(word) => {
            let facts = &mut graph.analysis;
            let (reads, writes) = bags(facts.word(word))?;
            facts.spend(reads.len() + writes.len());
            smallvec![facts.branches.add(Branch { reads, writes, tail: None })]
        }
        ENode::Prefix([actions, body]) => {
            let (reads, writes) = bags(actions_of(graph, actions))?;
            let mut list = List::from_slice(branches_of(graph, body)?);
            let facts = &mut graph.analysis;
            let size: usize = list.iter().map(|&id| facts.branches[id].size() + 1).sum();
            facts.spend(size + list.len() * (reads.len() + writes.len()));
            if size > MAX_TRACKED_ACTIONS {
                return None;
            }
            list.iter_mut().for_each(|id| *id = facts.branches.add_longer(*id, &reads, &writes));
            list
        }
        ENode::OrElse([left, right]) => {
            let (left, right) = (branches_of(graph, left)?, branches_of(graph, right)?);
            graph.analysis.spend_on_signatures((left.len() + 1) * (right.len() + 1));
            let is_live = |&later: &BranchId| !graph.analysis.branches.is_shadowed(left, later);
            let mut list = List::with_capacity(left.len() + right.len());
            list.extend_from_slice(left);
            list.extend(right.iter().copied().filter(is_live));
            list
        }
        _ => List::new(),
    })
}

/// The reads and the writes. None if an action is a variable.
fn bags(actions: &[Action]) -> Option<(Bag, Bag)> {
    let (mut reads, mut writes) = (SmallVec::<[Name; 16]>::new(), SmallVec::<[Name; 16]>::new());
    for &action in actions {
        match action {
            Action::Rd(name) => reads.push(name),
            Action::Wt(name) => writes.push(name),
            Action::Var(_) => return None,
        }
    }
    Some((Bag::of(&reads), Bag::of(&writes)))
}
