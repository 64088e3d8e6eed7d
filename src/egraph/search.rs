//! Matching a law's side in an e-graph, within a bound and under its conditions.

use std::borrow::Cow;

use egg::{ENodeOrVar, Id, Language, Pattern, PatternAst, SearchMatches, Searcher, Subst, Var};
use itertools::Itertools;
use smallvec::SmallVec;

use super::language::{ENode, Fact, Facts, Graph};
use crate::term::Name;

/// A pattern with more nodes than this can make egg backtrack for ever on a cyclic e-graph.
/// egg's limit on matches does not help when there are none.
const SMALL_PATTERN: usize = 7;
/// Such a pattern is not tried on an e-class where it might take more steps than this.
const MAX_BACKTRACKING: usize = 20_000;
/// The most matches in one e-class whose conditions are tested.
pub(super) const MAX_CANDIDATES: usize = 20_000;

/// A side condition on the e-classes of a law's variables: its expression variables, then its
/// action variables, each in order of first use.
pub type Proviso = fn(&Graph, &[Id]) -> bool;

/// What a pattern's variable ranges over.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Sort {
    Expr,
    Action,
    Name,
}

impl Sort {
    pub fn variable(self, name: Name) -> Var {
        Var::from_u32(3 * name.index() as u32 + self as u32)
    }

    pub fn of(graph: &Graph, id: Id) -> Sort {
        match graph[id].data {
            Fact::Expr(_) => Sort::Expr,
            Fact::Action(_) | Fact::Word(_) => Sort::Action,
            Fact::Name(_) => Sort::Name,
        }
    }
}

/// A pattern with side conditions. They are tested in the search, so the right side stays a plain
/// pattern, which egg knows how to explain.
pub(super) struct Guarded {
    pub pattern: Pattern<ENode>,
    pub unbound: Vec<(Var, Sort)>,
    pub distinct: Vec<(Var, Var)>,
    pub arguments: Vec<Var>,
    pub condition: Option<Proviso>,
}

impl Guarded {
    fn admits(&self, graph: &Graph, subst: &Subst) -> bool {
        self.distinct.iter().all(|&(a, b)| graph.find(subst[a]) != graph.find(subst[b]))
            && self.condition.is_none_or(|holds| {
                let ids = self.arguments.iter().map(|&variable| subst[variable]);
                holds(graph, &ids.collect::<SmallVec<[Id; 4]>>())
            })
    }

    /// Whether `class` has the pattern's operator, on operands that have theirs. This is much
    /// cheaper than starting egg's matcher, which most often finds that it has not.
    fn may_match(&self, graph: &Graph, class: Id) -> bool {
        let ast = &self.pattern.ast;
        let ENodeOrVar::ENode(root) = &ast[ast.root()] else {
            return Sort::of(graph, class) == Sort::Expr;
        };
        let has_operator = |(&at, &operand): (&Id, &Id)| match &ast[at] {
            ENodeOrVar::ENode(wanted) => graph[operand].iter().any(|node| wanted.matches(node)),
            ENodeOrVar::Var(_) => true,
        };
        let fits = |node: &ENode| {
            root.matches(node) && root.children().iter().zip(node.children()).all(has_operator)
        };
        graph[class].iter().any(fits)
    }

    /// A bound on the steps of matching the pattern's node `at` in `class`. None if too many.
    fn backtracking(&self, graph: &Graph, at: Id, class: Id) -> Option<usize> {
        let ENodeOrVar::ENode(wanted) = &self.pattern.ast[at] else { return Some(1) };
        graph.analysis.spend(graph[class].len());
        let mut steps = 1;
        for node in graph[class].iter().filter(|node| wanted.matches(node)) {
            let operands = wanted.children().iter().zip(node.children());
            steps += operands
                .map(|(&at, &class)| self.backtracking(graph, at, class))
                .product::<Option<usize>>()?;
            if steps > MAX_BACKTRACKING {
                return None;
            }
        }
        Some(steps)
    }

    /// `found`, extended in every way that the seeds allow, up to `limit` results.
    fn complete(&self, graph: &Graph, mut found: Vec<Subst>, limit: usize) -> Vec<Subst> {
        for &(variable, sort) in &self.unbound {
            let seeds = graph
                .analysis
                .seeds
                .iter()
                .filter(|&&seed| Sort::of(graph, seed) == sort)
                .map(|&seed| graph.find(seed));
            let extended = found.into_iter().cartesian_product(seeds.unique().collect_vec()).map(
                |(mut subst, seed)| {
                    subst.insert(variable, seed);
                    subst
                },
            );
            found = extended.take(limit).collect();
        }
        found
    }
}

impl Searcher<ENode, Facts> for Guarded {
    /// Looks only in the e-classes that egg's index has for the pattern's operator.
    fn search_with_limit(&self, graph: &Graph, mut limit: usize) -> Vec<SearchMatches<'_, ENode>> {
        let mut found = Vec::new();
        let mut search = |class| {
            if limit > 0
                && let Some(matches) = self.search_eclass_with_limit(graph, class, limit)
            {
                limit -= matches.substs.len();
                found.push(matches);
            }
        };
        match &self.pattern.ast[self.pattern.ast.root()] {
            ENodeOrVar::ENode(root) => {
                graph.classes_for_op(&root.discriminant()).into_iter().flatten().for_each(search)
            }
            ENodeOrVar::Var(_) => graph.classes().for_each(|class| search(class.id)),
        }
        found
    }

    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        eclass: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, ENode>> {
        if !self.may_match(graph, eclass) {
            return None;
        }
        if self.pattern.ast.len() > SMALL_PATTERN {
            let steps = self.backtracking(graph, self.pattern.ast.root(), eclass);
            graph.analysis.has_skipped.set(graph.analysis.has_skipped.get() || steps.is_none());
            graph.analysis.spend(steps?);
        }
        // `limit` counts matches that pass the conditions, so it cannot cap those that are tested.
        let is_conditional = self.condition.is_some() || !self.distinct.is_empty();
        let cap = if is_conditional { limit.max(MAX_CANDIDATES) } else { limit };
        let found = self.pattern.search_eclass_with_limit(graph, eclass, cap)?;
        let mut substs = self.complete(graph, found.substs, cap);
        let is_cut_off = substs.len() == cap;
        graph.analysis.spend(substs.len());
        substs.retain(|subst| self.admits(graph, subst));
        if is_cut_off && substs.len() < limit {
            graph.analysis.has_skipped.set(true);
        }
        substs.truncate(limit);
        (!substs.is_empty()).then_some(SearchMatches {
            eclass,
            substs,
            ast: Some(Cow::Borrowed(&self.pattern.ast)),
        })
    }

    fn get_pattern_ast(&self) -> Option<&PatternAst<ENode>> {
        Some(&self.pattern.ast)
    }

    fn vars(&self) -> Vec<Var> {
        self.pattern
            .vars()
            .into_iter()
            .chain(self.unbound.iter().map(|&(variable, _)| variable))
            .collect()
    }
}
