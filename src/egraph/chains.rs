//! Rewrites that use a law many times along a list. `comm`, `ass` and `exchange` alone take a
//! step for each pair, and their e-graphs grow with all the arrangements in between.
//!
//! They work on the terms that egg keeps under its ids, as those were added. Such a term has no
//! cycle, and is the one that an explanation starts from.

use egg::{Applier, Id, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};
use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::convert::add_branch;
use super::language::{ENode, Facts, Graph, Word, branches_of};
use super::words::add_run;
use crate::branches::{Branch, irredundant_list};
use crate::term::{Budget, Limit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    Left,
    Right,
}

impl Nesting {
    /// The alternatives as one term, if there are any.
    pub fn nest<T: Copy>(
        self,
        alternatives: &[T],
        mut or_else: impl FnMut(T, T) -> T,
    ) -> Option<T> {
        let alternatives = alternatives.iter().copied();
        match self {
            Nesting::Left => alternatives.reduce(or_else),
            Nesting::Right => alternatives.rev().reduce(|right, left| or_else(left, right)),
        }
    }
}

/// The searcher and the applier of such a rewrite. It matches the [roots](Facts::roots) of an
/// e-graph that has words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChainRule {
    /// `ass` until a list is nested toward this side, and `comm` until its branches are sorted.
    Arrange(Nesting),
    /// `exchange`, until the root's list is in its least order and has no branch that could be
    /// moved to where `refine` or `shadow` drops it. The list stays nested to the left.
    Reorder,
}

impl ChainRule {
    /// The laws or the list rule that it repeats.
    pub fn laws(self) -> &'static str {
        match self {
            ChainRule::Arrange(_) => "ass and comm",
            ChainRule::Reorder => "exchange",
        }
    }

    /// Adds what it makes of the term `from`.
    fn result(self, graph: &mut Graph, from: Id) -> Option<Id> {
        let (branches, nesting): (SmallVec<[Id; 16]>, _) = match self {
            ChainRule::Arrange(nesting) => {
                let branches = alternatives(graph, from).into_iter();
                (branches.map(|branch| add_sorted(graph, branch)).collect(), nesting)
            }
            ChainRule::Reorder => {
                let list = reordered(graph, from)?;
                let add = |branch: &Branch| add_branch(graph, branch.actions().collect());
                (list.iter().map(add).collect(), Nesting::Left)
            }
        };
        nesting.nest(&branches, |left, right| graph.add_uncanonical(ENode::OrElse([left, right])))
    }
}

fn add_sorted(graph: &mut Graph, branch: Id) -> Id {
    match *graph.id_to_node(branch) {
        ENode::Branch(word) if graph.analysis.word(word).is_sorted() => branch,
        _ => add_run(graph, Word::new(), branch, |word| word.sort_unstable()),
    }
}

fn alternatives(graph: &Graph, chain: Id) -> SmallVec<[Id; 16]> {
    let mut alternatives = SmallVec::new();
    let mut pending: SmallVec<[Id; 16]> = smallvec![chain];
    while let Some(id) = pending.pop() {
        match *graph.id_to_node(id) {
            ENode::OrElse([left, right]) => pending.extend([right, left]),
            _ => alternatives.push(id),
        }
    }
    alternatives
}

/// None if the list is not closed, or the budget ends.
fn reordered(graph: &Graph, list: Id) -> Option<Vec<Branch>> {
    let facts = &graph.analysis;
    let list = branches_of(graph, list)?.iter().map(|&id| facts.branches[id].clone()).collect_vec();
    if list.iter().any(|branch| branch.tail.is_some()) {
        return None;
    }
    let mut budget = Budget::new(Limit::fixed("reordering", facts.allowance));
    let reordered = irredundant_list(list, facts.equality, &mut budget);
    let spent = if reordered.is_ok() { facts.allowance - budget.left() } else { u64::MAX };
    facts.spend(usize::try_from(spent).unwrap_or(usize::MAX));
    reordered.ok()
}

/// The one variable of a match: the whole term.
fn whole() -> Var {
    Var::from_u32(0)
}

impl Searcher<ENode, Facts> for ChainRule {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, ENode>> {
        let matched = |&root: &Id| {
            let mut subst = Subst::default();
            subst.insert(whole(), root);
            subst
        };
        let in_class = graph.analysis.roots.iter().filter(|&&root| graph.find(root) == eclass);
        let substs = in_class.take(limit).map(matched).collect_vec();
        (!substs.is_empty()).then_some(SearchMatches { eclass, substs, ast: None })
    }

    fn vars(&self) -> Vec<Var> {
        vec![whole()]
    }
}

impl Applier<ENode, Facts> for ChainRule {
    fn apply_one(
        &self,
        graph: &mut Graph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<ENode>>,
        name: Symbol,
    ) -> Vec<Id> {
        let from = subst[whole()];
        Vec::from_iter(self.result(graph, from).filter(|&to| graph.union_trusted(from, to, name)))
    }
}
