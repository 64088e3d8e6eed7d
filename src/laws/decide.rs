//! Deciding an equation, and passing proofs through the kernel.

use super::{Unanswered, Witness, builtin_for};
use crate::branches::equate;
use crate::kernel;
use crate::proof::{Proof, Proved, one_step};
use crate::term::{Equality, Expr, Law, Limits, Terms};

/// The answer, with its evidence.
pub enum Decision {
    Holds(Box<Proved>),
    Fails(Box<Witness>),
}

/// Decides `left = right` for all values of its expression variables. The proof cites no law,
/// so it can be used to judge the built-in ones.
pub fn decide(
    terms: Terms,
    [left, right]: [Expr; 2],
    equality: Equality,
    limits: &Limits,
) -> Result<Decision, Unanswered> {
    let mut proof = Proof::new(terms, equality);
    Ok(match equate(&mut proof, left, right, limits)? {
        Ok(equation) => {
            Decision::Holds(Box::new(checked(proof.finish(equation), (left, right), &[], limits)?))
        }
        Err(difference) => Decision::Fails(Box::new(Witness::confirm(
            proof.terms,
            [left, right],
            equality,
            &difference,
            limits,
        )?)),
    })
}

/// `proved`, once the kernel has accepted it as a proof of `goal` from `laws`.
pub fn checked(
    proved: Proved,
    goal: (Expr, Expr),
    laws: &[Law],
    limits: &Limits,
) -> Result<Proved, Unanswered> {
    if (proved.script.left, proved.script.right) != goal {
        return Err(kernel::Rejection::Goal.into());
    }
    kernel::check(&proved.script, laws, limits.max_actions)?;
    Ok(proved)
}

/// Turns a proof from `laws` into one from the built-in laws, by proving each instance that it
/// uses. A certificate then rests on nothing that the user wrote.
pub fn ground(proved: Proved, laws: &[Law], limits: &Limits) -> Result<Proved, Unanswered> {
    proved.replace_laws(|proof, law, left, right| {
        let name = &laws[law].name;
        let equation = match one_step(&proof.terms, left, right, builtin_for(proof.equality), true)
        {
            Some(rewrite) => rewrite.prove(proof),
            None => equate(proof, left, right, limits)?
                .map_err(|_| Unanswered::Internal(format!("an instance of `{name}` is false")))?,
        };
        Ok(proof.label(equation, name))
    })
}
