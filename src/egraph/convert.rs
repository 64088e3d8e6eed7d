//! Terms into an e-graph, and e-nodes back into terms.

use egg::Id;
use rustc_hash::FxHashMap;

use super::language::{ENode, Graph, Word, actions_of};
use crate::term::{Action, Expr, Node, Terms};

/// Adds exactly `expr`, and returns the id under which egg will explain it. Recurses on depth,
/// which a [`Session`](super::Session) limits.
pub fn add(graph: &mut Graph, terms: &Terms, expr: Expr, added: &mut FxHashMap<Expr, Id>) -> Id {
    if let Some(&id) = added.get(&expr) {
        return id;
    }
    let node = match terms[expr] {
        Node::End => ENode::End,
        Node::Retry => ENode::Retry,
        Node::Var(variable) => ENode::Var(variable),
        Node::Prefix(action, mut body) => {
            let mut word = Word::from_slice(&[action]);
            while graph.analysis.has_words
                && let Node::Prefix(next, rest) = terms[body]
            {
                word.push(next);
                body = rest;
            }
            if graph.analysis.has_words && body == Expr::END {
                ENode::Branch(number(graph, word))
            } else {
                ENode::Prefix([add_actions(graph, word), add(graph, terms, body, added)])
            }
        }
        Node::OrElse(left, right) => {
            ENode::OrElse([left, right].map(|operand| add(graph, terms, operand, added)))
        }
    };
    let id = graph.add_uncanonical(node);
    added.insert(expr, id);
    id
}

/// Adds one action, or a word. A lone write is never a word, since `absWt` looks for it.
pub fn add_actions(graph: &mut Graph, word: Word) -> Id {
    let node = match (&word[..], graph.analysis.has_words) {
        (&[Action::Wt(name)], _) => ENode::Wt(graph.add_uncanonical(ENode::Name(name))),
        (&[Action::Rd(name)], false) => ENode::Rd(graph.add_uncanonical(ENode::Name(name))),
        (&[Action::Var(name)], false) => ENode::ActionVar(name),
        _ => ENode::Word(number(graph, word)),
    };
    graph.add_uncanonical(node)
}

/// Adds these actions and then `end`, to an e-graph that has words.
pub fn add_branch(graph: &mut Graph, word: Word) -> Id {
    let node = if word.is_empty() { ENode::End } else { ENode::Branch(number(graph, word)) };
    graph.add_uncanonical(node)
}

fn number(graph: &mut Graph, word: Word) -> u32 {
    graph.analysis.words.insert_full(word).0 as u32
}

/// The term of an e-node, given those of its operands. None for an action or a name.
pub fn term_of(
    graph: &Graph,
    node: ENode,
    terms: &mut Terms,
    operand: impl Fn(Id) -> Expr,
) -> Option<Expr> {
    Some(match node {
        ENode::End => Expr::END,
        ENode::Retry => Expr::RETRY,
        ENode::Var(variable) => terms.add(Node::Var(variable)),
        ENode::Prefix([actions, body]) => {
            terms.prefixes(actions_of(graph, actions).iter().copied(), operand(body))
        }
        ENode::Branch(word) => terms.prefixes(graph.analysis.word(word).iter().copied(), Expr::END),
        ENode::OrElse([left, right]) => terms.or_else(operand(left), operand(right)),
        ENode::Rd(_) | ENode::Wt(_) | ENode::ActionVar(_) | ENode::Name(_) | ENode::Word(_) => {
            return None;
        }
    })
}
