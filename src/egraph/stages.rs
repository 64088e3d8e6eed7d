//! Staged saturation.
//!
//! An absorbing law puts a cycle in the e-graph, and `ass` and `dist` then unroll it for ever.
//! So the laws are kept apart: each stage saturates, extracts, and hands its term to a fresh e-graph.

use super::cost::Measure;
use super::rewrite::{Growth, Reason};
use super::round::{Reach, Snapshot, StageReport};
use super::session::{Effort, Session, Stage};
use crate::laws::Unanswered;
use crate::proof::Equation;
use crate::term::Expr;

/// Which list to aim for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Paper,
    Minimal,
}

/// These only drop shadowed branches, so they keep the `paper` form.
const ABSORBING: &[&str] =
    &["absRt1", "absRt2l", "absRt2r", "absEnd", "idem", "absWt", "absPre", "dup"];

/// For stages that saturate on any input of a sensible size.
const FULLY: Reach = Reach { iterations: 1_000, nodes: 20_000, matches: 20_000 };
/// Saturating `ass` takes cubic space and `comm` exponential, so these go a short way and restart.
const BRIEFLY: Reach = Reach { iterations: 3, ..FULLY };
/// Orders are exponentially many, but a branch may have to move far before anything is gained.
const REORDERING: Reach = Reach { iterations: 24, nodes: 2_000, ..FULLY };
/// For laws that are not kept apart.
const TOGETHER: Reach = Reach { iterations: 12, nodes: 3_000, matches: 500 };

impl Session<'_> {
    fn stage(
        &mut self,
        name: &'static str,
        laws: &[&str],
        measure: Measure,
        reach: Reach,
        equation: Equation,
    ) -> Result<Equation, Unanswered> {
        let mut rewrites = self.rules.named(laws);
        rewrites.retain(|rewrite| {
            self.effort != Effort::LawsOnly || matches!(rewrite.reason, Reason::Law { .. })
        });
        self.run(&Stage { name, rewrites, measure, reach }, equation)
    }

    /// A stage for a user's laws, of which nothing is known.
    fn all_laws(
        &mut self,
        growth: Growth,
        measure: Measure,
        equation: Equation,
    ) -> Result<Equation, Unanswered> {
        if self.rules.is_builtin || self.effort != Effort::Full {
            return Ok(equation);
        }
        self.run(
            &Stage {
                name: "all laws",
                rewrites: self.rules.up_to(growth),
                measure,
                reach: TOGETHER,
            },
            equation,
        )
    }
}

/// Takes `root` as near to the goal as the session's laws and budget allow.
pub fn normalise(session: &mut Session, root: Expr, goal: Goal) -> Result<Equation, Unanswered> {
    let mut equation =
        session.stage("absorb", ABSORBING, Measure::Size, FULLY, Equation::refl(root))?;
    equation = session.stage("prune", &["shadow"], Measure::Size, FULLY, equation)?;
    equation = session.all_laws(Growth::Shrinks, Measure::Size, equation)?;
    equation = session.stage("distribute", &["dist"], Measure::Distributed, FULLY, equation)?;
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Listed, equation)?;
    }
    // Nested to the left, "everything before this branch" is one e-class.
    equation = session.stage("nest left", &["ass"], Measure::NestedLeft, BRIEFLY, equation)?;
    equation = session.stage("shadow", &["shadow"], Measure::Size, FULLY, equation)?;
    equation = session.stage("sort", &["comm"], Measure::Sorted, BRIEFLY, equation)?;
    if goal == Goal::Minimal {
        equation = session.stage(
            "minimise",
            &["absRw", "shadow", "refine", "exchange"],
            Measure::Least,
            REORDERING,
            equation,
        )?;
    }
    session.stage("nest right", &["ass'"], Measure::NestedRight, BRIEFLY, equation)
}

/// Extends `equation` toward a tree with few nodes.
pub fn factor(session: &mut Session, mut equation: Equation) -> Result<Equation, Unanswered> {
    equation = session.stage("absorb", ABSORBING, Measure::Size, FULLY, equation)?;
    equation = session.stage("prune", &["shadow", "absRw"], Measure::Size, FULLY, equation)?;
    equation = session.stage(
        "factor",
        &["dist'", "comm", "comm'", "ass", "ass'"],
        Measure::Size,
        TOGETHER,
        equation,
    )?;
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Size, equation)?;
    }
    session.stage("nest right", &["ass'"], Measure::NestedRight, BRIEFLY, equation)
}

/// Makes `root` smaller, by laws that leave its actions and its branches in their order.
pub fn shrink(session: &mut Session, root: Expr) -> Result<Equation, Unanswered> {
    let mut equation = Equation::refl(root);
    equation = session.stage("absorb", ABSORBING, Measure::Size, FULLY, equation)?;
    equation = session.stage("prune", &["shadow", "absRw"], Measure::Size, FULLY, equation)?;
    session.stage("factor", &["dist'"], Measure::Size, FULLY, equation)
}

/// Applies every direction of every law to `root`, in one small e-graph, and returns what it claims.
pub fn saturate_once(session: &mut Session, root: Expr) -> Snapshot {
    let reach = Reach { iterations: 4, nodes: 150, matches: 24 };
    let rewrites = session.rules.up_to(Growth::Explodes);
    let (graph, _) = session.round(&rewrites, reach, &[root], &mut StageReport::default());
    Snapshot::of(&graph, &rewrites, &mut session.proof.terms)
}
