//! `dist` in an e-graph that has words. egg's own instance of its right side would put one word in
//! front of another, and `dist` would then have to pass each in turn.

use egg::{Applier, Id, PatternAst, Subst, Symbol, Var};

use super::convert::{add_actions, add_branch};
use super::language::{ENode, Facts, Graph, Word, actions_of};

/// The right side of `α.(M orElse N)`, whose variables these are, in that order.
pub(super) struct Distribute(pub [Var; 3]);

impl Applier<ENode, Facts> for Distribute {
    fn apply_one(
        &self,
        graph: &mut Graph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<ENode>>,
        name: Symbol,
    ) -> Vec<Id> {
        let [word, first, second] = self.0.map(|variable| subst[variable]);
        let either = graph.add_uncanonical(ENode::OrElse([first, second]));
        let from = graph.add_uncanonical(ENode::Prefix([word, either]));
        let prefixed = [first, second].map(|body| {
            let word = Word::from_slice(actions_of(graph, word));
            add_run(graph, word, body, |_| ())
        });
        let to = graph.add_uncanonical(ENode::OrElse(prefixed));
        Vec::from_iter(graph.union_trusted(from, to, name).then_some(to))
    }
}

/// Adds `word` in front of the term `body`, as one word with the actions that this starts with.
/// `arrange` may reorder them.
pub(super) fn add_run(
    graph: &mut Graph,
    mut word: Word,
    mut body: Id,
    arrange: fn(&mut Word),
) -> Id {
    while let ENode::Prefix([actions, rest]) = *graph.id_to_node(body) {
        word.extend_from_slice(actions_of(graph, actions));
        body = rest;
    }
    let last = *graph.id_to_node(body);
    if let ENode::Branch(actions) = last {
        word.extend_from_slice(graph.analysis.word(actions));
    }
    graph.analysis.spend(word.len());
    arrange(&mut word);
    match last {
        _ if word.is_empty() => body,
        ENode::Branch(_) | ENode::End => add_branch(graph, word),
        _ => {
            let actions = add_actions(graph, word);
            graph.add_uncanonical(ENode::Prefix([actions, body]))
        }
    }
}
