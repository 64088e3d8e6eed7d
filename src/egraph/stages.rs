//! Staged saturation.
//!
//! An absorbing law puts a cycle in the e-graph, and `ass` and `dist` then unroll it for ever.
//! So the laws are kept apart: each stage saturates, extracts, and hands its term to a new e-graph.

use super::cost::Measure;
use super::focus;
use super::rewrite::{Growth, Reason};
use super::round::{Reach, Snapshot, StageReport, Stop};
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
    &["absRt1", "absRt2l", "absRt2r", "absEnd", "idem", "absWt", "absPre", "dup", "shadow"];

/// For stages that saturate on any input of a sensible size.
const FULLY: Reach = Reach { iterations: 1_000, nodes: 20_000, matches: 20_000, focus: None };
/// Saturating `ass` takes cubic space and `comm` exponential, so these go a short way and restart.
const BRIEFLY: Reach = Reach { iterations: 3, ..FULLY };
/// Orders are exponentially many, but a branch may have to move far before anything is gained.
const REORDERING: Reach = Reach { iterations: 24, nodes: 1_200, ..FULLY };
/// For laws that are not kept apart.
const TOGETHER: Reach = Reach { iterations: 12, nodes: 3_000, matches: 500, ..FULLY };

/// One stage of saturation.
struct Recipe {
    name: &'static str,
    /// Its rewrites, by their names in a [`RewriteSet`](super::RewriteSet).
    laws: &'static [&'static str],
    measure: Measure,
    reach: Reach,
    /// Whether the built-in laws of that name can take a run of actions as one word.
    takes_words: bool,
    /// See [`Stage::restarts`].
    restarts: bool,
    /// See [`Stage::last`].
    last: Option<&'static str>,
    /// False only of a term that none of them matches.
    has_work: fn(&Terms, Expr) -> bool,
}

const ABSORB: Recipe = Recipe {
    name: "absorb",
    laws: ABSORBING,
    measure: Measure::Size,
    reach: FULLY,
    takes_words: true,
    restarts: true,
    last: None,
    has_work: |_, _| true,
};
const ABSORB_ONCE: Recipe =
    Recipe { reach: Reach { focus: Some(focus::wasteful), ..FULLY }, ..ABSORB };
const DISTRIBUTE: Recipe = Recipe {
    name: "distribute",
    laws: &["dist"],
    measure: Measure::Distributed,
    reach: Reach { focus: Some(focus::outermost), ..FULLY },
    has_work: survey::has_prefix_over_or_else,
    ..ABSORB
};
const DISTRIBUTE_LEFT: Recipe = Recipe { last: Some("nest left"), ..DISTRIBUTE };
const DISTRIBUTE_RIGHT: Recipe = Recipe { last: Some("nest right"), ..DISTRIBUTE };
/// Nested to the left, "everything before this branch" is one e-class.
const NEST_LEFT: Recipe = Recipe {
    name: "nest left",
    laws: &["nest left"],
    measure: Measure::SortedLeft,
    reach: Reach { focus: Some(focus::untouched_roots), ..FULLY },
    has_work: survey::is_unsorted_or_nested_right,
    ..ABSORB
};
const SHADOW: Recipe = Recipe { name: "shadow", laws: &["shadow"], ..ABSORB_ONCE };
const MINIMISE: Recipe = Recipe {
    name: "minimise",
    laws: &["shadow", "refine", "exchange"],
    measure: Measure::Least,
    reach: REORDERING,
    restarts: false,
    ..ABSORB
};
const REORDER: Recipe = Recipe { name: "reorder", laws: &["reorder"], reach: FULLY, ..MINIMISE };
const NEST_RIGHT: Recipe = Recipe {
    name: "nest right",
    laws: &["nest right"],
    measure: Measure::Printed,
    has_work: survey::is_unsorted_or_nested_left,
    ..NEST_LEFT
};

// A user's laws have no rewrites for words or whole lists.
const DISTRIBUTE_BY_LAW: Recipe = Recipe { reach: FULLY, ..DISTRIBUTE };
const NEST_LEFT_BY_LAW: Recipe = Recipe {
    laws: &["ass"],
    measure: Measure::NestedLeft,
    reach: BRIEFLY,
    has_work: survey::is_nested_right,
    ..NEST_LEFT
};
const SORT_BY_LAW: Recipe = Recipe {
    name: "sort",
    laws: &["comm"],
    measure: Measure::Sorted,
    has_work: survey::is_unsorted,
    ..NEST_LEFT_BY_LAW
};
const MINIMISE_BY_LAW: Recipe =
    Recipe { laws: &["absRw", "shadow", "refine"], restarts: true, ..MINIMISE };
const NEST_RIGHT_BY_LAW: Recipe = Recipe {
    laws: &["ass'"],
    measure: Measure::NestedRight,
    reach: BRIEFLY,
    has_work: survey::is_nested_left,
    ..NEST_RIGHT
};

const PRUNE_EFFECTS: Recipe =
    Recipe { name: "prune", laws: &["shadow", "absRw"], takes_words: false, ..ABSORB };
const FACTOR_IN_PLACE: Recipe =
    Recipe { name: "factor", laws: &["dist'"], takes_words: false, ..ABSORB };
const FACTOR: Recipe =
    Recipe { laws: &["dist'", "comm", "comm'", "ass", "ass'"], reach: TOGETHER, ..FACTOR_IN_PLACE };

impl Session<'_> {
    fn stage(&mut self, recipe: &Recipe, equation: Equation) -> Result<Equation, Unanswered> {
        let &Recipe { name, laws, measure, reach, takes_words, restarts, last, has_work } = recipe;
        if !has_work(&self.proof.terms, equation.right) {
            return Ok(equation);
        }
        let mut rewrites = self.rules.named(laws);
        rewrites.retain(|rewrite| {
            self.effort != Effort::LawsOnly || matches!(rewrite.reason, Reason::Law { .. })
        });
        let has_words = takes_words && self.rules.is_builtin;
        let last = last.and_then(|last| self.rules.named(&[last]).pop());
        self.run(&Stage { name, rewrites, measure, reach, has_words, restarts, last }, equation)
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
        let (name, reach) = ("all laws", TOGETHER);
        let stage =
            Stage { name, rewrites, measure, reach, has_words: false, restarts: true, last: None };
        self.run(&stage, equation)
    }

    /// Takes a sorted list that is nested to the left toward the minimal form. Neighbours are
    /// exchanged in every way. Where that gives too many orders, whole lists are reordered too.
    fn minimise(&mut self, mut equation: Equation) -> Result<Equation, Unanswered> {
        loop {
            let start = equation.right;
            equation = self.stage(&MINIMISE, equation)?;
            if self.reports.last().is_some_and(|report| report.stop == Stop::Saturated) {
                return Ok(equation);
            }
            equation = self.stage(&REORDER, equation)?;
            let (terms, equality) = (&self.proof.terms, Some(self.proof.equality));
            if equation.right == start
                || !ListWork::of(terms, equation.right, equality, &self.limits).minimise
            {
                return Ok(equation);
            }
        }
    }
}

/// Takes `root` as near to the goal as the session's laws and budget allow.
pub fn normalise(session: &mut Session, root: Expr, goal: Goal) -> Result<Equation, Unanswered> {
    if !session.rules.is_builtin {
        return normalise_by_laws(session, root, goal);
    }
    let (mut equation, limits) = (Equation::refl(root), session.limits);
    let minimising = (goal == Goal::Minimal).then_some(session.proof.equality);
    let mut work = ListWork::of(&session.proof.terms, root, minimising, &limits);
    if work.shadow || survey::has_retry(&session.proof.terms, root) {
        equation = session.stage(&ABSORB_ONCE, equation)?;
        work.shadow =
            work.shadow && survey::has_shadowed(&session.proof.terms, equation.right, &limits);
    }
    let recipes = if work.shadow || work.minimise {
        &[&DISTRIBUTE_LEFT, &NEST_LEFT][..]
    } else {
        &[&DISTRIBUTE_RIGHT]
    };
    for recipe in recipes {
        equation = session.stage(recipe, equation)?;
    }
    if work.shadow {
        equation = session.stage(&SHADOW, equation)?;
    }
    if work.minimise {
        equation = session.minimise(equation)?;
    }
    session.stage(&NEST_RIGHT, equation)
}

/// The same with a user's laws. The term may have action variables, and so no list to look at.
fn normalise_by_laws(
    session: &mut Session,
    root: Expr,
    goal: Goal,
) -> Result<Equation, Unanswered> {
    let mut equation = session.stage(&ABSORB, Equation::refl(root))?;
    equation = session.all_laws(Growth::Shrinks, Measure::Size, equation)?;
    equation = session.stage(&DISTRIBUTE_BY_LAW, equation)?;
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Listed, equation)?;
    }
    for recipe in [&NEST_LEFT_BY_LAW, &SHADOW, &SORT_BY_LAW] {
        equation = session.stage(recipe, equation)?;
    }
    if goal == Goal::Minimal {
        equation = session.stage(&MINIMISE_BY_LAW, equation)?;
    }
    session.stage(&NEST_RIGHT_BY_LAW, equation)
}

/// Extends `equation` toward a tree with few nodes.
pub fn factor(session: &mut Session, mut equation: Equation) -> Result<Equation, Unanswered> {
    for recipe in [&ABSORB, &PRUNE_EFFECTS, &FACTOR] {
        equation = session.stage(recipe, equation)?;
    }
    for growth in [Growth::Shrinks, Growth::Explodes] {
        equation = session.all_laws(growth, Measure::Size, equation)?;
    }
    session.stage(&NEST_RIGHT_BY_LAW, equation)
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
    let reach = Reach { iterations: 4, nodes: 150, matches: 24, ..FULLY };
    let rewrites = session.rules.up_to(Growth::Explodes);
    let (graph, _) = session.round(&rewrites, reach, false, &[root], &mut StageReport::default());
    Snapshot::of(&graph, &rewrites, &mut session.proof.terms)
}
