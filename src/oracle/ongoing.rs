//! Ongoing expressions as trees, with every step that the rules allow. Processes run these, since
//! the paper lets the two sides of an `orElse` interleave. They recurse on their own depth, which
//! the limit on the size of a process's state bounds.

use std::rc::Rc;

use super::{Log, Rule};
use crate::term::{Action, Expr, Node, State, Terms};

/// An ongoing expression A. Its state σ is the same in every block, so the caller keeps it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ongoing {
    Block(Expr, Log),
    OrElse(Rc<Ongoing>, Rc<Ongoing>),
}

impl Ongoing {
    /// Each step of a closed expression, with its rules from the axiom outward.
    pub fn steps(&self, terms: &Terms, state: &State) -> Vec<(Vec<Rule>, Ongoing)> {
        let block = |expr, log: &Log| Ongoing::Block(expr, log.clone());
        match self {
            Ongoing::Block(expr, log) => {
                let logged =
                    |action, body| Ongoing::Block(body, Log([&log.0[..], &[action]].concat()));
                let (axiom, next) = match terms[*expr] {
                    Node::Prefix(read @ Action::Rd(name), body)
                        if log.reads().count(name) < state.count(name) =>
                    {
                        (Rule::ARdOk, logged(read, body))
                    }
                    Node::Prefix(Action::Rd(_), _) => (Rule::ARdF, block(Expr::RETRY, log)),
                    Node::Prefix(write @ Action::Wt(_), body) => (Rule::AWr, logged(write, body)),
                    Node::OrElse(left, right) => (
                        Rule::AOI,
                        Ongoing::OrElse(block(left, log).into(), block(right, log).into()),
                    ),
                    _ => return Vec::new(),
                };
                vec![(vec![axiom], next)]
            }
            Ongoing::OrElse(left, right) => {
                let mut steps = match **left {
                    Ongoing::Block(Expr::RETRY, _) => {
                        vec![(vec![Rule::AOF], Ongoing::clone(right))]
                    }
                    Ongoing::Block(Expr::END, _) => vec![(vec![Rule::AOE], Ongoing::clone(left))],
                    _ => Vec::new(),
                };
                for (rules, moved) in left.steps(terms, state) {
                    steps.push((
                        [rules, vec![Rule::AOL]].concat(),
                        Ongoing::OrElse(moved.into(), right.clone()),
                    ));
                }
                for (rules, moved) in right.steps(terms, state) {
                    steps.push((
                        [rules, vec![Rule::AOR]].concat(),
                        Ongoing::OrElse(left.clone(), moved.into()),
                    ));
                }
                steps
            }
        }
    }

    /// Its operators, blocks and logged actions.
    pub fn size(&self) -> usize {
        match self {
            Ongoing::Block(_, log) => 1 + log.0.len(),
            Ongoing::OrElse(left, right) => 1 + left.size() + right.size(),
        }
    }
}
