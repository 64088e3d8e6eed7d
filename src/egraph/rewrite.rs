//! One direction of a law as an egg rewrite.

use std::sync::Arc;

use egg::{ENodeOrVar, Id, Pattern, PatternAst, Symbol};
use itertools::Itertools;

use super::chains::ChainRule;
use super::language::{ENode, Facts};
use super::search::{Guarded, Proviso, Sort};
use super::words::Distribute;
use crate::term::{Action, Expr, Law, Name, Node};

/// Why a rewrite's two sides are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The law at this position in the set, read right to left or not.
    Law { index: usize, reversed: bool },
    /// The list rule of this name.
    List(&'static str),
    /// Any number of uses of some laws, along one list.
    Chain(ChainRule),
}

/// How much a rewrite can make an e-graph grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Growth {
    /// Its right side is no larger than its left.
    Shrinks,
    Grows,
    /// It matches every expression, or must invent a value for a variable.
    Explodes,
}

/// A rewrite, with what is needed to choose it, report on it and justify it.
pub struct Rewrite {
    pub name: String,
    pub reason: Reason,
    pub growth: Growth,
    pub egg: egg::Rewrite<ENode, Facts>,
}

impl Rewrite {
    /// The rewrite from the left side of `law` to the right, or `backwards`.
    pub fn new(
        law: &Law,
        backwards: bool,
        name: &str,
        reason: Reason,
        condition: Option<Proviso>,
    ) -> Rewrite {
        let (from, to) = if backwards { (law.right, law.left) } else { (law.left, law.right) };
        let (searched, built) = (pattern(law, from), pattern(law, to));
        let sorted = |names: Vec<Name>, sort: Sort| {
            names.into_iter().map(move |name| (sort.variable(name), sort))
        };
        let arguments: Vec<_> = sorted(law.variables(), Sort::Expr)
            .chain(sorted(law.action_variables(), Sort::Action))
            .collect();
        let bound = searched.vars();
        let unbound: Vec<_> = arguments
            .iter()
            .copied()
            .chain(sorted(law.names(), Sort::Name))
            .filter(|(variable, _)| !bound.contains(variable))
            .collect();
        let growth = if !unbound.is_empty() || matches!(law.terms[from], Node::Var(_)) {
            Growth::Explodes
        } else if law.terms.size(to) > law.terms.size(from) {
            Growth::Grows
        } else {
            Growth::Shrinks
        };
        let searcher = Guarded {
            pattern: searched,
            unbound,
            distinct: law
                .distinct
                .iter()
                .map(|&(a, b)| (Sort::Name.variable(a), Sort::Name.variable(b)))
                .collect(),
            arguments: arguments.into_iter().map(|(variable, _)| variable).collect(),
            condition,
        };
        let egg = egg::Rewrite::new(reason.symbol(), searcher, built)
            .expect("the searcher binds every variable of the law");
        Rewrite { name: name.to_owned(), reason, growth, egg }
    }

    /// The same rewrite for an e-graph that has words, where `law` is `dist`.
    pub fn distributing_words(mut self, law: &Law) -> Rewrite {
        let actions = law.action_variables().into_iter().map(|name| Sort::Action.variable(name));
        let operands = law.variables().into_iter().map(|name| Sort::Expr.variable(name));
        let variables = actions.chain(operands).collect_array().expect("`dist` has three");
        self.egg.applier = Arc::new(Distribute(variables));
        self
    }

    pub fn of_chain(rule: ChainRule) -> Rewrite {
        let reason = Reason::Chain(rule);
        let egg = egg::Rewrite::new(reason.symbol(), rule, rule)
            .expect("the applier needs no variable but the searcher's");
        Rewrite { name: rule.laws().to_owned(), reason, growth: Growth::Shrinks, egg }
    }
}

impl Reason {
    /// Whether its rewrite looks at the branches of e-classes.
    pub fn needs_branches(self) -> bool {
        matches!(self, Reason::List(_) | Reason::Chain(ChainRule::Reorder))
    }

    /// egg's explanations keep only this of a rewrite. A law's name could clash with a list rule's.
    fn symbol(self) -> Symbol {
        match self {
            Reason::Law { index, reversed } => {
                Symbol::from(format!("{index}{}", if reversed { '<' } else { '>' }))
            }
            Reason::List(name) => Symbol::from(name),
            Reason::Chain(rule) => Symbol::from(format!("{rule:?}")),
        }
    }
}

fn pattern(law: &Law, side: Expr) -> Pattern<ENode> {
    let mut ast = PatternAst::default();
    let mut ids = vec![Id::default(); side.index() + 1];
    for expr in law.terms.subterms([side]) {
        let node = match law.terms[expr] {
            Node::End => ENodeOrVar::ENode(ENode::End),
            Node::Retry => ENodeOrVar::ENode(ENode::Retry),
            Node::Var(variable) => ENodeOrVar::Var(Sort::Expr.variable(variable)),
            Node::Prefix(action, body) => {
                let mut name = |name| ast.add(ENodeOrVar::Var(Sort::Name.variable(name)));
                let action = match action {
                    Action::Rd(read) => ENodeOrVar::ENode(ENode::Rd(name(read))),
                    Action::Wt(written) => ENodeOrVar::ENode(ENode::Wt(name(written))),
                    Action::Var(variable) => ENodeOrVar::Var(Sort::Action.variable(variable)),
                };
                ENodeOrVar::ENode(ENode::Prefix([ast.add(action), ids[body.index()]]))
            }
            Node::OrElse(left, right) => {
                ENodeOrVar::ENode(ENode::OrElse([ids[left.index()], ids[right.index()]]))
            }
        };
        ids[expr.index()] = ast.add(node);
    }
    Pattern::new(ast)
}
