//! The smallest tree that can stand in for a transaction.

use super::engines::{AUTO_SHARE, TYPED_SIZE};
use crate::branches::smaller_tree;
use crate::egraph::{self, RewriteSet, with_session};
use crate::laws::{Unanswered, builtin, checked};
use crate::proof::{Equation, Proof, Proved};
use crate::term::{Equality, Expr, Limits, Terms};

/// Which steps [`smallest_tree`] may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shrinking {
    /// What the tree must keep.
    pub equality: Equality,
    /// Take only steps that stay true when names are identified, or replaced by bags of names: no
    /// branch passes another.
    pub names_may_coincide: bool,
}

/// Proves `expression`, which may have variables, equal to the smallest tree that is found. That
/// is `expression` itself unless it has fewer nodes, and a second call finds nothing smaller.
/// Actions and branches keep their order wherever that costs no size.
pub fn smallest_tree(
    expression: (&Terms, Expr),
    how: Shrinking,
    limits: &Limits,
) -> Result<Proved, Unanswered> {
    let (terms, [root]) = Terms::gather([expression]);
    let mut proof = Proof::new(terms, how.equality);
    let mut equation = Equation::refl(root);
    // As under `auto`, the direct engine says how far there is to go, and goes where the e-graph
    // does not. So a tree with nothing to gain costs no e-graph.
    while let Some(direct) =
        smaller_tree(&mut proof, equation.right, !how.names_may_coincide, limits)?
    {
        let saturated = shrink(&mut proof, equation.right, limits)?;
        let has_arrived = proof.terms.size(saturated.right) <= proof.terms.size(direct.right);
        equation = proof.trans(equation, if has_arrived { saturated } else { direct });
    }
    checked(proof.finish(equation), (root, equation.right), builtin(), limits)
}

fn shrink(proof: &mut Proof, root: Expr, limits: &Limits) -> Result<Equation, Unanswered> {
    if proof.terms.size(root) > TYPED_SIZE {
        return Ok(Equation::refl(root));
    }
    let limits = Limits { max_steps: limits.max_steps / AUTO_SHARE, ..*limits };
    let rules = RewriteSet::builtin(proof.equality);
    with_session(proof, rules, &[root], &limits, |session| egraph::shrink(session, root))
}
