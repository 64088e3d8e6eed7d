//! Sorting a whole chain of actions in one rewrite. `comm` alone takes a step for each pair that
//! is out of order, and its e-graph grows with the orders in between.

use egg::{Applier, Id, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};

use super::convert::add_actions;
use super::language::{ENode, Facts, Graph, Word, actions_of};

/// The searcher and the applier of that rewrite, for an e-graph in which a chain is one word.
pub(super) struct SortChain;

/// The variables of a match: the word, and what follows it.
fn variables() -> [Var; 2] {
    [0, 1].map(Var::from_u32)
}

impl Searcher<ENode, Facts> for SortChain {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, ENode>> {
        let matched = |node: &ENode| match *node {
            ENode::Prefix(ids @ [word, _]) if !actions_of(graph, word).is_sorted() => {
                let mut subst = Subst::default();
                variables().into_iter().zip(ids).for_each(|(var, id)| _ = subst.insert(var, id));
                Some(subst)
            }
            _ => None,
        };
        let substs: Vec<Subst> = graph[eclass].iter().filter_map(matched).take(limit).collect();
        (!substs.is_empty()).then_some(SearchMatches { eclass, substs, ast: None })
    }

    fn vars(&self) -> Vec<Var> {
        variables().to_vec()
    }
}

impl Applier<ENode, Facts> for SortChain {
    fn apply_one(
        &self,
        graph: &mut Graph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<ENode>>,
        name: Symbol,
    ) -> Vec<Id> {
        let [word, body] = variables().map(|variable| subst[variable]);
        let mut sorted = Word::from_slice(actions_of(graph, word));
        sorted.sort_unstable();
        let [from, to] = [word, add_actions(graph, sorted)]
            .map(|actions| graph.add_uncanonical(ENode::Prefix([actions, body])));
        Vec::from_iter(graph.union_trusted(from, to, name).then_some(to))
    }
}
