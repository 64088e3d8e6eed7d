//! A sequence of e-graphs that share one proof, one budget and one report.

use egg::Id;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::convert::add;
use super::cost::Measure;
use super::explain::explain;
use super::extract::improve;
use super::language::{Facts, Graph};
use super::lists::Branches;
use super::rewrite::Rewrite;
use super::round::{Reach, Snapshot, StageReport, Stop, saturate};
use super::rules::RewriteSet;
use crate::laws::Unanswered;
use crate::proof::{Equation, Proof};
use crate::term::{Budget, Expr, Limit, LimitField, Limits, on_deep_stack};

/// The largest input to the e-graph. egg recurses on the depth of terms and of explanations.
pub const MAX_NODES: u64 = 10_000;
/// One step of saturation takes about as long as this many of those that `max_steps` counts.
const STEP_WEIGHT: u64 = 10;
/// egg's search for a short explanation is worse than quadratic.
const MAX_NODES_TO_SHORTEN: usize = 3_000;
/// The most subterms offered for variables that a rewrite must invent.
const MAX_SEEDS: usize = 32;

/// Tables start with room for this many entries, which spares a small e-graph growing them.
const ROOM: usize = 28;

/// What the stages may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// The laws that a stage names.
    LawsOnly,
    /// The list rules too.
    WithListRules,
    /// And stages in which all of a user's laws run together.
    Full,
}

/// The state of one run.
pub struct Session<'a> {
    pub proof: &'a mut Proof,
    pub rules: &'a RewriteSet,
    pub(super) limits: Limits,
    pub(super) effort: Effort,
    budget: Budget,
    pub reports: Vec<StageReport>,
    /// The limit that ended the run early, if one did.
    pub spent: Option<Limit>,
    /// Set this to have each round's e-graph recorded in its stage's report.
    pub is_recording: bool,
}

/// Calls `run` with a session for `inputs`, on a stack that is deep enough.
pub fn with_session<T: Send>(
    proof: &mut Proof,
    rules: &RewriteSet,
    inputs: &[Expr],
    limits: &Limits,
    run: impl FnOnce(&mut Session) -> Result<T, Unanswered> + Send,
) -> Result<T, Unanswered> {
    let sizes = proof.terms.sizes();
    for input in inputs {
        Limit::fixed("the number of nodes given to the e-graph", MAX_NODES)
            .admit(sizes[input.index()])?;
    }
    let budget = Budget::of(
        limits.max_steps / STEP_WEIGHT,
        Limit::new("saturation", limits.max_steps, LimitField::MaxSteps),
    );
    let mut session = Session {
        proof,
        rules,
        limits: *limits,
        effort: Effort::Full,
        budget,
        reports: Vec::new(),
        spent: None,
        is_recording: false,
    };
    on_deep_stack(|| run(&mut session))?
}

/// Some rewrites, and what to extract after applying them.
pub(super) struct Stage<'a> {
    pub name: &'static str,
    pub rewrites: Vec<&'a Rewrite>,
    pub measure: Measure,
    pub reach: Reach,
    /// See [`Facts::has_words`].
    pub has_words: bool,
    /// Whether a round that does not saturate is followed by another, from its best term.
    pub restarts: bool,
    /// Applied to the best term of a saturated e-graph, which spares starting another.
    pub last: Option<&'a Rewrite>,
}

impl Session<'_> {
    /// Extends `equation` by rounds of `stage`, until one finds nothing better.
    pub(super) fn run(
        &mut self,
        stage: &Stage,
        mut equation: Equation,
    ) -> Result<Equation, Unanswered> {
        if stage.rewrites.is_empty() || self.spent.is_some() {
            return Ok(equation);
        }
        let mut report = StageReport { name: stage.name, ..StageReport::default() };
        loop {
            let (mut graph, ids) = self.round(
                &stage.rewrites,
                stage.reach,
                stage.has_words,
                &[equation.right],
                &mut report,
            );
            if graph.nodes().len() == graph.number_of_classes() {
                break;
            }
            let mut best = improve(&mut graph, ids[0], stage.measure);
            let paid = self.budget.spend(graph.analysis.work.take() / 4);
            self.note(paid, &mut report);
            if let (Some(last), Some(root), Stop::Saturated) = (stage.last, best, report.stop) {
                best = self.rewrite_whole(&mut graph, last, root, &mut report).or(best);
            }
            let Some(best) = best else { break };
            let used: SmallVec<[_; 16]> =
                stage.rewrites.iter().copied().chain(stage.last).collect();
            let step = explain(&mut graph, [ids[0], best], &used, self.proof, &self.limits)?;
            equation = self.proof.trans(equation, step);
            if !stage.restarts || matches!(report.stop, Stop::Saturated | Stop::Budget) {
                break;
            }
        }
        self.reports.push(StageReport { result: Some(equation.right), ..report });
        Ok(equation)
    }

    /// Applies a rewrite for whole lists to `root`, and returns the result if that is new.
    fn rewrite_whole(
        &mut self,
        graph: &mut Graph,
        rewrite: &Rewrite,
        root: Id,
        report: &mut StageReport,
    ) -> Option<Id> {
        graph.analysis.roots = smallvec![root];
        let found = rewrite.egg.searcher.search_eclass(graph, graph.find(root))?;
        let result = rewrite.egg.apply(graph, &[found]).pop()?;
        report.matches.insert(rewrite.name.clone(), 1);
        if self.is_recording {
            graph.rebuild();
            report.snapshots.push(Snapshot::of(graph, &[], &mut self.proof.terms));
        }
        Some(result)
    }

    /// Saturates two terms in one e-graph, and explains them if they meet.
    pub(super) fn join(
        &mut self,
        rewrites: &[&Rewrite],
        reach: Reach,
        sides: [Expr; 2],
    ) -> Result<Option<Equation>, Unanswered> {
        if self.spent.is_some() {
            return Ok(None);
        }
        let mut report = StageReport { name: "join", ..StageReport::default() };
        let (mut graph, ids) = self.round(rewrites, reach, false, &sides, &mut report);
        self.reports.push(report);
        if graph.find(ids[0]) != graph.find(ids[1]) {
            return Ok(None);
        }
        if graph.nodes().len() <= MAX_NODES_TO_SHORTEN {
            graph = graph.with_explanation_length_optimization();
        }
        explain(&mut graph, [ids[0], ids[1]], rewrites, self.proof, &self.limits).map(Some)
    }

    /// Saturates `roots` in a fresh e-graph. Two roots are a goal: it stops when they meet.
    pub(super) fn round(
        &mut self,
        rewrites: &[&Rewrite],
        reach: Reach,
        has_words: bool,
        roots: &[Expr],
        report: &mut StageReport,
    ) -> (Graph, Vec<Id>) {
        let tracks_branches = rewrites.iter().any(|rewrite| rewrite.reason.needs_branches());
        let facts = Facts {
            has_words,
            words: IndexSet::with_capacity_and_hasher(ROOM / 4, FxBuildHasher),
            tracks_branches,
            branches: Branches::with_capacity(if tracks_branches { ROOM / 2 } else { 0 }),
            equality: self.rules.equality,
            allowance: self.budget.left().saturating_mul(4),
            ..Facts::default()
        };
        let mut graph =
            Graph::new(facts).with_explanations_enabled().without_explanation_length_optimization();
        let mut added = FxHashMap::with_capacity_and_hasher(ROOM, FxBuildHasher);
        let ids: Vec<Id> = roots
            .iter()
            .map(|&root| add(&mut graph, &self.proof.terms, root, &mut added))
            .collect();
        graph.analysis.roots = ids[..].into();
        graph.analysis.seeds = (0..graph.nodes().len().min(MAX_SEEDS)).map(Id::from).collect();
        let paid = saturate(
            &mut graph,
            rewrites,
            reach,
            ids[..].try_into().ok(),
            report,
            &mut self.budget,
        );
        self.note(paid, report);
        if self.is_recording {
            report.snapshots.push(Snapshot::of(&graph, rewrites, &mut self.proof.terms));
        }
        (graph, ids)
    }

    /// Notes whether the budget has run out.
    fn note(&mut self, paid: Result<(), Limit>, report: &mut StageReport) {
        if let Err(limit) = paid {
            (self.spent, report.stop) = (Some(limit), Stop::Budget);
        }
    }
}
