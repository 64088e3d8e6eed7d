//! Sorting a whole chain of actions in one rewrite. `comm` alone takes a step for each pair that
//! is out of order, and its e-graph grows with the orders in between.

use egg::{Applier, Id, Language, PatternAst, SearchMatches, Searcher, Subst, Symbol, Var};

use super::language::{ENode, Facts, Graph, action_of};

/// The searcher and the applier of that rewrite.
pub(super) struct SortChain;

/// The start of the chain, in a match.
fn head() -> Var {
    Var::from_u32(0)
}

/// The prefixes of the term that was added under `id`, each as its action and its body.
fn chain(graph: &Graph, id: Id) -> impl Iterator<Item = [Id; 2]> {
    let prefix = |id| if let ENode::Prefix(ids) = *graph.id_to_node(id) { Some(ids) } else { None };
    std::iter::successors(prefix(id), move |&[_, body]| prefix(body))
}

impl Searcher<ENode, Facts> for SortChain {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        eclass: Id,
        _: usize,
    ) -> Option<SearchMatches<'_, ENode>> {
        let class = &graph[eclass];
        let is_operand = |parent| matches!(graph.id_to_node(parent), ENode::OrElse(_));
        let is_head = || class.parents().len() == 0 || class.parents().any(is_operand);
        let is_sorted =
            || chain(graph, eclass).map(|[action, _]| action_of(graph, action)).is_sorted();
        // A class with a second member has been through this rewrite.
        if class.len() > 1 || class.nodes[0].is_leaf() || !is_head() || is_sorted() {
            return None;
        }
        let mut subst = Subst::default();
        subst.insert(head(), eclass);
        Some(SearchMatches { eclass, substs: vec![subst], ast: None })
    }

    fn vars(&self) -> Vec<Var> {
        vec![head()]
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
        let mut prefixes: Vec<[Id; 2]> = chain(graph, subst[head()]).collect();
        let [_, tail] = *prefixes.last().expect("a chain that is out of order is not empty");
        graph.analysis.spend(prefixes.len());
        prefixes.sort_by_key(|&[action, _]| action_of(graph, action));
        let sorted = prefixes
            .into_iter()
            .rfold(tail, |body, [action, _]| graph.add_uncanonical(ENode::Prefix([action, body])));
        Vec::from_iter(graph.union_trusted(subst[head()], sorted, name).then_some(sorted))
    }
}
