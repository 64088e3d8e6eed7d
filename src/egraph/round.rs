//! One bounded run of equality saturation.
//!
//! The loop is ours and not egg's `Runner`, which has a time limit, looks at its node limit only
//! between rules, and in debug builds flattens every explanation after every iteration.

use std::collections::BTreeMap;
use std::fmt;

use egg::{BackoffScheduler, EClass, Id, RewriteScheduler, SearchMatches, Subst};
use rustc_hash::FxHashSet;

use super::convert::term_of;
use super::focus::Focus;
use super::language::{ENode, Fact, Facts, Graph};
use super::rewrite::{Reason, Rewrite};
use super::search::MAX_CANDIDATES;
use crate::term::{Budget, Expr, Limit, Terms};

/// Why a stage stopped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stop {
    #[default]
    Saturated,
    /// The two terms that were to be equated are in one e-class.
    Joined,
    Iterations,
    Nodes,
    /// Nothing changed, but some e-class was too costly to search.
    Matching,
    /// The whole run's budget, not just this round's.
    Budget,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Stop::Saturated => "saturated",
            Stop::Joined => "goal reached",
            Stop::Iterations => "iteration limit, no better term",
            Stop::Nodes => "e-node limit, no better term",
            Stop::Matching => "match limit, no better term",
            Stop::Budget => "budget spent",
        })
    }
}

/// What one stage did, over all its rounds.
#[derive(Clone, Debug, Default)]
pub struct StageReport {
    pub name: &'static str,
    /// Each round starts a fresh e-graph from the last one's best term.
    pub rounds: usize,
    pub iterations: usize,
    /// In its largest e-graph.
    pub nodes: usize,
    /// Matches applied, by law.
    pub matches: BTreeMap<String, usize>,
    pub stop: Stop,
    /// The term that it handed on, unless it was to join two.
    pub result: Option<Expr>,
    /// Each round's e-graph, if the session records them.
    pub snapshots: Vec<Snapshot>,
}

/// How far one round may go.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub iterations: usize,
    /// E-nodes beyond those of the starting terms.
    pub nodes: usize,
    /// A rewrite with more matches sits out some iterations, so that it cannot starve the rest.
    pub matches: usize,
    /// If given, only its e-classes are searched, each until one rewrite matches.
    pub focus: Option<Focus>,
}

/// Applies `rewrites` to a fresh e-graph until nothing changes, the two ids of `goal` meet, or
/// `reach` is reached. Records why in `report`. Fails if `budget` ends it.
pub fn saturate(
    graph: &mut Graph,
    rewrites: &[&Rewrite],
    reach: Reach,
    goal: Option<[Id; 2]>,
    report: &mut StageReport,
    budget: &mut Budget,
) -> Result<(), Limit> {
    let mut scheduler =
        BackoffScheduler::default().with_initial_match_limit(reach.matches).with_ban_length(2);
    // Nothing is merged yet, so only a search of the whole e-graph lacks anything: egg's index.
    if reach.focus.is_some() {
        graph.clean = true;
    } else {
        graph.rebuild();
    }
    let max_nodes = graph.nodes().len() + reach.nodes;
    let (mut iteration, mut paid_nodes) = (0, 0);
    // A match is found again in every iteration, and has nothing to add after the first.
    let mut seen = Seen::default();
    report.rounds += 1;
    report.stop = loop {
        if goal.is_some_and(|[left, right]| graph.find(left) == graph.find(right)) {
            break Stop::Joined;
        } else if graph.nodes().len() >= max_nodes {
            break Stop::Nodes;
        } else if iteration == reach.iterations {
            break Stop::Iterations;
        }
        let mut found = Vec::with_capacity(rewrites.len());
        if let Some(focus) = reach.focus {
            found.resize_with(rewrites.len(), Vec::new);
            for class in focus(graph) {
                if let Some((position, matches)) = first_match(graph, rewrites, class, &mut seen) {
                    found[position].push(matches);
                }
            }
            pay_for_search(graph, budget)?;
        } else {
            for (position, rewrite) in rewrites.iter().enumerate() {
                let mut matches = scheduler.search_rewrite(iteration, graph, &rewrite.egg);
                for in_class in &mut matches {
                    graph.analysis.spend(in_class.substs.len());
                    in_class.substs.retain(|subst| seen.insert((position, subst.clone())));
                }
                found.push(matches);
                pay_for_search(graph, budget)?;
            }
        }
        // A first match that changes nothing may have stood before one that does.
        let mut changed = reach.focus.is_some() && found.iter().any(|matches| !matches.is_empty());
        for (rewrite, matches) in rewrites.iter().zip(&found) {
            let mut applied = 0;
            for in_class in matches {
                if !in_class.substs.is_empty() && graph.nodes().len() < max_nodes {
                    applied += in_class.substs.len();
                    changed |= !rewrite.egg.apply(graph, std::slice::from_ref(in_class)).is_empty();
                }
            }
            if applied > 0 {
                *report.matches.entry(rewrite.name.clone()).or_default() += applied;
            }
            graph.analysis.spend(16 * applied);
        }
        if !graph.clean {
            graph.rebuild();
        }
        iteration += 1;
        report.iterations += 1;
        report.nodes = report.nodes.max(graph.total_number_of_nodes());
        budget.spend(
            4 * (graph.nodes().len() - std::mem::replace(&mut paid_nodes, graph.nodes().len())),
        )?;
        if !changed
            && graph.nodes().len() < max_nodes
            && RewriteScheduler::<ENode, Facts>::can_stop(&mut scheduler, iteration)
        {
            break if graph.analysis.has_skipped.get() { Stop::Matching } else { Stop::Saturated };
        }
    };
    Ok(())
}

/// The matches so far, each with the position of its rewrite.
type Seen = FxHashSet<(usize, Subst)>;

/// The first new match in `class`, with the position of its rewrite.
fn first_match<'r>(
    graph: &Graph,
    rewrites: &[&'r Rewrite],
    class: Id,
    seen: &mut Seen,
) -> Option<(usize, SearchMatches<'r, ENode>)> {
    rewrites.iter().enumerate().find_map(|(position, rewrite)| {
        let mut found =
            rewrite.egg.searcher.search_eclass_with_limit(graph, class, MAX_CANDIDATES)?;
        let new = found.substs.iter().position(|subst| seen.insert((position, subst.clone())))?;
        found.substs.swap(0, new);
        found.substs.truncate(1);
        Some((position, found))
    })
}

fn pay_for_search(graph: &Graph, budget: &mut Budget) -> Result<(), Limit> {
    budget.spend(graph.analysis.work.take().saturating_add(graph.number_of_classes()) / 4)
}

/// What an e-graph claims, as plain terms.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// For each e-class of expressions, a term for each of its e-nodes, and the one that stands
    /// for it in the others.
    pub classes: Vec<Vec<Expr>>,
    /// Each instance of a law that was applied, with the law's position in its set.
    pub instances: Vec<(usize, [Expr; 2])>,
}

impl Snapshot {
    pub(super) fn of(graph: &Graph, rewrites: &[&Rewrite], terms: &mut Terms) -> Snapshot {
        // egg keeps, under each id, the e-node as it was added; its operands have smaller ids.
        let mut by_id: Vec<Expr> = Vec::new();
        for &node in graph.nodes() {
            let term = term_of(graph, node, terms, |operand| by_id[usize::from(operand)]);
            // An action or a name is no term, and is never looked up as an operand.
            by_id.push(term.unwrap_or(Expr::END));
        }
        let mut members = |class: &EClass<ENode, Fact>| -> Vec<Expr> {
            let term = |&node| term_of(graph, node, terms, |operand| by_id[usize::from(operand)]);
            let mut members: Vec<Expr> = class.nodes.iter().filter_map(term).collect();
            // Other classes' terms have this one as their operand, so it must be known to belong.
            let as_operand = by_id[usize::from(class.id)];
            if !members.is_empty() && !members.contains(&as_operand) {
                members.push(as_operand);
            }
            members
        };
        let classes = graph.classes().map(&mut members).filter(|class| !class.is_empty()).collect();
        let instances =
            graph.get_union_equalities().into_iter().filter_map(|(from, to, symbol)| {
                let Reason::Law { index, reversed } =
                    rewrites.iter().find(|rewrite| rewrite.egg.name == symbol)?.reason
                else {
                    return None;
                };
                Some((
                    index,
                    if reversed { [to, from] } else { [from, to] }.map(|id| by_id[usize::from(id)]),
                ))
            });
        Snapshot { classes, instances: instances.collect() }
    }
}
