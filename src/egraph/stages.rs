//! Staged saturation.
//!
//! An absorbing law puts a cycle in the e-graph, and `ass` and `dist` then unroll it for ever.
//! So the laws are kept apart: each stage saturates, extracts, and hands its term to a new e-graph.

use super::cost::Measure;
use super::rewrite::{Growth, Reason};
use super::round::{Reach, Snapshot, StageReport};
use super::session::{Effort, Session, Stage};
use super::survey::{self, ListWork};
use crate::laws::Unanswered;
use crate::proof::Equation;
use crate::term::{Expr, Terms};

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

/// One stage of saturation.
struct Recipe {
    name: &'static str,
    /// Its rewrites, by their names in a [`RewriteSet`](super::RewriteSet).
    laws: &'static [&'static str],
    measure: Measure,
    reach: Reach,
    /// Whether the built-in laws of that name can take a run of actions as one word.
    takes_words: bool,
    /// False only of a term that none of them matches.
    has_work: fn(&Terms, Expr) -> bool,
}

const ABSORB: Recipe = Recipe {
    name: "absorb",
    laws: ABSORBING,
    measure: Measure::Size,
    reach: FULLY,
    takes_words: true,
    has_work: |_, _| true,
};
const PRUNE: Recipe = Recipe { name: "prune", laws: &["shadow"], ..ABSORB };
const DISTRIBUTE: Recipe = Recipe {
    name: "distribute",
    laws: &["dist"],
    measure: Measure::Distributed,
    reach: FULLY,
    takes_words: true,
    has_work: survey::has_prefix_over_or_else,
};
/// Nested to the left, "everything before this branch" is one e-class.
const NEST_LEFT: Recipe = Recipe {
    name: "nest left",
    laws: &["ass"],
    measure: Measure::NestedLeft,
    reach: BRIEFLY,
    takes_words: true,
    has_work: survey::is_nested_right,
};
const SHADOW: Recipe = Recipe { name: "shadow", ..PRUNE };
const SORT: Recipe = Recipe {
    name: "sort",
    laws: &["sort"],
    measure: Measure::Sorted,
    reach: FULLY,
    takes_words: true,
    has_work: survey::is_unsorted,
};
const SORT_BY_COMM: Recipe = Recipe { laws: &["comm"], reach: BRIEFLY, ..SORT };
const MINIMISE: Recipe = Recipe {
    name: "minimise",
    laws: &["absRw", "shadow", "refine", "exchange"],
    measure: Measure::Least,
    reach: REORDERING,
    takes_words: false,
    ..ABSORB
};
const NEST_RIGHT: Recipe = Recipe {
    name: "nest right",
    laws: &["ass'"],
    measure: Measure::NestedRight,
    reach: BRIEFLY,
    takes_words: true,
    has_work: survey::is_nested_left,
};
/// Where nothing comes between the two, one e-graph does for both.
const SORT_AND_NEST: Recipe = Recipe {
    name: "arrange",
    laws: &["sort", "ass'"],
    measure: Measure::Printed,
    has_work: |terms, root| survey::is_unsorted(terms, root) || survey::is_nested_left(terms, root),
    ..NEST_RIGHT
};
const PRUNE_EFFECTS: Recipe = Recipe { laws: &["shadow", "absRw"], takes_words: false, ..PRUNE };
const FACTOR_IN_PLACE: Recipe =
    Recipe { name: "factor", laws: &["dist'"], takes_words: false, ..ABSORB };
const FACTOR: Recipe =
    Recipe { laws: &["dist'", "comm", "comm'", "ass", "ass'"], reach: TOGETHER, ..FACTOR_IN_PLACE };

impl Session<'_> {
    fn stage(&mut self, recipe: &Recipe, equation: Equation) -> Result<Equation, Unanswered> {
        let &Recipe { name, laws, measure, reach, takes_words, has_work } = recipe;
        if !has_work(&self.proof.terms, equation.right) {
            return Ok(equation);
        }
        let mut rewrites = self.rules.named(laws);
        rewrites.retain(|rewrite| {
            self.effort != Effort::LawsOnly || matches!(rewrite.reason, Reason::Law { .. })
        });
        let has_words = takes_words && self.rules.is_builtin;
        self.run(&Stage { name, rewrites, measure, reach, has_words }, equation)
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
        let rewrites = self.rules.up_to(growth);
        self.run(
            &Stage { name: "all laws", rewrites, measure, reach: TOGETHER, has_words: false },
            equation,
        )
    }

    /// A user's laws may be run on a term with action variables, which has no list to look at.
    fn list_work(&self, root: Expr) -> ListWork {
        if !self.rules.is_builtin {
            return ListWork::ANY;
        }
        ListWork::of(&self.proof.terms, root, self.proof.equality, &self.limits)
    }
}

/// Takes `root` as near to the goal as the session's laws and budget allow.
pub fn normalise(session: &mut Session, root: Expr, goal: Goal) -> Result<Equation, Unanswered> {
    let mut equation = session.stage(&ABSORB, Equation::refl(root))?;
    let mut work = session.list_work(equation.right);
    if work.shadow {
        equation = session.stage(&PRUNE, equation)?;
        work = session.list_work(equation.right);
    }
    work.minimise &= goal == Goal::Minimal;
    equation = session.all_laws(Growth::Shrinks, Measure::Size, equation)?;
    equation = session.stage(&DISTRIBUTE, equation)?;
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Listed, equation)?;
    }
    let sort = if session.rules.is_builtin { &SORT } else { &SORT_BY_COMM };
    let at_once = session.rules.is_builtin && !work.minimise;
    for (recipe, is_needed) in [
        (&NEST_LEFT, work.shadow || work.minimise),
        (&SHADOW, work.shadow),
        (sort, !at_once),
        (&MINIMISE, work.minimise),
        (if at_once { &SORT_AND_NEST } else { &NEST_RIGHT }, true),
    ] {
        if is_needed {
            equation = session.stage(recipe, equation)?;
        }
    }
    Ok(equation)
}

/// Extends `equation` toward a tree with few nodes.
pub fn factor(session: &mut Session, mut equation: Equation) -> Result<Equation, Unanswered> {
    for recipe in [&ABSORB, &PRUNE_EFFECTS, &FACTOR] {
        equation = session.stage(recipe, equation)?;
    }
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Size, equation)?;
    }
    session.stage(&NEST_RIGHT, equation)
}

/// Makes `root` smaller, by laws that leave its actions and its branches in their order.
pub fn shrink(session: &mut Session, root: Expr) -> Result<Equation, Unanswered> {
    let recipes = [&ABSORB, &PRUNE_EFFECTS, &FACTOR_IN_PLACE];
    recipes
        .into_iter()
        .try_fold(Equation::refl(root), |so_far, recipe| session.stage(recipe, so_far))
}

/// Applies every direction of every law to `root`, in a small e-graph, and returns its claims.
pub fn saturate_once(session: &mut Session, root: Expr) -> Snapshot {
    let reach = Reach { iterations: 4, nodes: 150, matches: 24 };
    let rewrites = session.rules.up_to(Growth::Explodes);
    let (graph, _) = session.round(&rewrites, reach, false, &[root], &mut StageReport::default());
    Snapshot::of(&graph, &rewrites, &mut session.proof.terms)
}
