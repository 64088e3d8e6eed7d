//! From egg's explanations to certificate steps. Shared parts stay shared: flattening an
//! explanation can be exponential.

use std::rc::Rc;

use egg::{Id, TreeTerm};
use rustc_hash::FxHashMap;

use super::chains::{ChainRule, Nesting};
use super::language::{ENode, Graph, actions_of};
use super::rewrite::{Reason, Rewrite};
use crate::branches::equate_in_place;
use crate::kernel::Inference;
use crate::laws::Unanswered;
use crate::proof::{Equation, Proof};
use crate::term::{Expr, Limits, Node};

/// The proof that egg has of why two ids are in one e-class.
pub fn explain(
    graph: &mut Graph,
    [left, right]: [Id; 2],
    rewrites: &[&Rewrite],
    proof: &mut Proof,
    limits: &Limits,
) -> Result<Equation, Unanswered> {
    let explanation = graph.explain_id_equivalence(left, right);
    let done = FxHashMap::with_capacity_and_hasher(graph.nodes().len(), Default::default());
    Translation { graph, rewrites, proof, limits, done }.chain(&explanation.explanation_trees)
}

struct Translation<'a> {
    graph: &'a Graph,
    rewrites: &'a [&'a Rewrite],
    proof: &'a mut Proof,
    limits: &'a Limits,
    done: FxHashMap<*const TreeTerm<ENode>, Equation>,
}

impl Translation<'_> {
    /// Each tree starts where the last one ended, or one rewrite away from there.
    fn chain(&mut self, trees: &[Rc<TreeTerm<ENode>>]) -> Result<Equation, Unanswered> {
        let mut equation = self.tree(&trees[0])?;
        for tree in &trees[1..] {
            let inside = self.tree(tree)?;
            if let Some(symbol) = tree.forward_rule.or(tree.backward_rule) {
                let rewrite = self.rewrites.iter().find(|rewrite| rewrite.egg.name == symbol);
                let reason = rewrite
                    .ok_or_else(|| {
                        Unanswered::Internal(format!("egg cites an unknown rewrite {symbol}"))
                    })?
                    .reason;
                let step =
                    self.step(reason, tree.backward_rule.is_some(), equation.right, inside.left)?;
                equation = self.proof.trans(equation, step);
            }
            equation = self.proof.trans(equation, inside);
        }
        Ok(equation)
    }

    /// The congruence that a tree's operands prove.
    fn tree(&mut self, tree: &Rc<TreeTerm<ENode>>) -> Result<Equation, Unanswered> {
        if let Some(&equation) = self.done.get(&Rc::as_ptr(tree)) {
            return Ok(equation);
        }
        let equation = match tree.node {
            ENode::End => Equation::refl(Expr::END),
            ENode::Retry => Equation::refl(Expr::RETRY),
            ENode::Var(variable) => Equation::refl(self.proof.terms.add(Node::Var(variable))),
            ENode::Prefix([action, _]) => {
                let body = self.chain(&tree.child_proofs[1])?;
                let actions = actions_of(self.graph, action).iter();
                actions.rfold(body, |body, &action| self.proof.prefix(action, body))
            }
            ENode::Branch(word) => {
                let actions = self.graph.analysis.word(word).iter().copied();
                Equation::refl(self.proof.terms.prefixes(actions, Expr::END))
            }
            ENode::OrElse(_) => {
                let (left, right) =
                    (self.chain(&tree.child_proofs[0])?, self.chain(&tree.child_proofs[1])?);
                self.proof.or_else(left, right)
            }
            _ => unreachable!("only expressions are explained"),
        };
        self.done.insert(Rc::as_ptr(tree), equation);
        Ok(equation)
    }

    /// `left = right` by the law at `index`. Only `absRt1` and `dist` start with a prefix and are
    /// used on words, and then they are used once for each action, from the inside out.
    fn law(&mut self, index: usize, left: Expr, right: Expr) -> Equation {
        let (actions, core) = self.proof.terms.leading_actions(left);
        if !self.graph.analysis.has_words || actions.len() < 2 {
            return self.proof.by(Inference::Law(index), left, right);
        }
        actions.into_iter().rfold(Equation::refl(core), |inside, action| {
            let terms = &mut self.proof.terms;
            let result = match terms[inside.right] {
                Node::OrElse(m, n) => {
                    let [m, n] = [m, n].map(|operand| terms.prefix(action, operand));
                    terms.or_else(m, n)
                }
                _ => Expr::RETRY,
            };
            let prefixed = self.proof.prefix(action, inside);
            self.proof.then(prefixed, Inference::Law(index), result)
        })
    }

    fn step(
        &mut self,
        reason: Reason,
        backwards: bool,
        from: Expr,
        to: Expr,
    ) -> Result<Equation, Unanswered> {
        Ok(match reason {
            Reason::Law { index, reversed } if reversed == backwards => self.law(index, from, to),
            Reason::Law { index, .. } => {
                let instance = self.law(index, to, from);
                self.proof.sym(instance)
            }
            Reason::Chain(ChainRule::Reorder) => self.list_steps("exchange", from, to)?,
            Reason::Chain(ChainRule::Arrange(nesting)) if backwards => {
                let arranged = self.arrangement(nesting, to, from);
                self.proof.sym(arranged)
            }
            Reason::Chain(ChainRule::Arrange(nesting)) => self.arrangement(nesting, from, to),
            Reason::List(name) => {
                let equation = self.list_steps(name, from, to)?;
                self.proof.label(equation, name)
            }
        })
    }

    /// One step for all the uses of `ass`, and one for those of `comm`.
    fn arrangement(&mut self, nesting: Nesting, from: Expr, to: Expr) -> Equation {
        let terms = &mut self.proof.terms;
        let nested = nesting.nest(&terms.alternatives_of(from), |m, n| terms.or_else(m, n));
        let nested = nested.expect("a term has an alternative");
        let [ass, comm] = [("ass", from, nested), ("comm", nested, to)].map(|(law, from, to)| {
            let step = self.proof.by(Inference::Flatten, from, to);
            self.proof.label(step, law)
        });
        self.proof.trans(ass, comm)
    }

    /// egg does not keep why a condition held, so the kernel's hints are found again.
    fn list_steps(&mut self, name: &str, from: Expr, to: Expr) -> Result<Equation, Unanswered> {
        equate_in_place(self.proof, from, to, self.limits)?
            .map_err(|_| Unanswered::Internal(format!("a use of {name} is false")))
    }
}
