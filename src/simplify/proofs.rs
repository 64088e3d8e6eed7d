//! The proofs of a transaction's changes.

use super::symbolic::Symbolic;
use crate::kernel::{Inference, Step};
use crate::laws::{Decision, Unanswered, builtin, checked, decide};
use crate::proof::Proved;
use crate::term::{Equality, Expr, Limits, Terms};

/// A proof that the kernel has accepted, with what its symbols stand for in the user's text.
#[derive(Clone, Debug)]
pub struct Annotated {
    pub proved: Proved,
    pub symbols: Vec<(String, String)>,
}

impl Annotated {
    pub fn new(proved: Proved, symbolic: &Symbolic) -> Annotated {
        let stands_for =
            |(text, &symbol): (&String, _)| (symbolic.terms.names[symbol].to_owned(), text.clone());
        Annotated { proved, symbols: symbolic.symbols.iter().map(stands_for).collect() }
    }

    /// Proves two expressions of `symbolic` equal, which they are known to be.
    pub fn of_equal(
        symbolic: &Symbolic,
        sides: [Expr; 2],
        equality: Equality,
        limits: &Limits,
    ) -> Result<Annotated, Unanswered> {
        let (terms, sides) = Terms::gather(sides.map(|side| (&symbolic.terms, side)));
        match decide(terms, sides, equality, limits)? {
            Decision::Holds(proved) => Ok(Annotated::new(*proved, symbolic)),
            Decision::Fails(_) => Err(Unanswered::Internal(
                "a simplified transaction differs from its original".into(),
            )),
        }
    }

    /// Appends the steps of `next`, if it starts where this ends. The kernel has yet to see them.
    fn extend(&mut self, next: &Annotated) -> bool {
        if !next.symbols.iter().all(|symbol| self.symbols.contains(symbol)) {
            return false;
        }
        let (own, next) = (&mut self.proved.script, &next.proved.script);
        let (_, [end, start]) = Terms::gather([(&own.terms, own.right), (&next.terms, next.left)]);
        if end != start {
            return false;
        }
        let mut copies: Vec<Expr> = Vec::new();
        for expr in next.terms.iter() {
            let name = |name| own.terms.names.intern(&next.terms.names[name]);
            let node = next.terms[expr].map(name, |part| copies[part.index()]);
            copies.push(own.terms.add(node));
        }
        let shift = own.steps.len();
        own.steps.extend(next.steps.iter().map(|step| Step {
            left: copies[step.left.index()],
            right: copies[step.right.index()],
            rule: match step.rule {
                Inference::Sym(premise) => Inference::Sym(premise + shift),
                Inference::Prefix(premise) => Inference::Prefix(premise + shift),
                Inference::Trans(first, second) => Inference::Trans(first + shift, second + shift),
                Inference::OrElse(first, second) => {
                    Inference::OrElse(first + shift, second + shift)
                }
                ref other => other.clone(),
            },
        }));
        own.right = copies[next.right.index()];
        let rule = Inference::Trans(shift - 1, own.steps.len() - 1);
        own.steps.push(Step { left: own.left, right: own.right, rule });
        true
    }
}

/// `proofs`, with each that starts where the one before it ends made one with that.
pub fn joined(proofs: Vec<Annotated>, limits: &Limits) -> Result<Vec<Annotated>, Unanswered> {
    let mut joined: Vec<Annotated> = Vec::new();
    for proof in proofs {
        if joined.last_mut().is_some_and(|last| last.extend(&proof)) {
            let Annotated { proved, symbols } = joined.pop().expect("it was just extended");
            let goal = (proved.script.left, proved.script.right);
            joined.push(Annotated { proved: checked(proved, goal, builtin(), limits)?, symbols });
        } else {
            joined.push(proof);
        }
    }
    Ok(joined)
}
