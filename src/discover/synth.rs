//! Discovering laws, after Ruler (Nandi et al., "Rewrite Rule Inference Using Equality
//! Saturation", OOPSLA 2021).
//!
//! Patterns are enumerated by size, most general first, and grouped by how they behave on sample
//! instances. The first of each group stands for it: only those are used to build larger
//! patterns. Any other gives a candidate law, which is decided exactly, and kept unless the laws
//! so far derive it.

use std::hash::{Hash, Hasher};

use itertools::Itertools;
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rustc_hash::{FxHashMap, FxHasher};

use super::pattern::{ACTION_VARIABLES, NAMES, VARIABLES, candidate, copy, sample, specificity};
use crate::egraph::{RewriteSet, have_one_normal_form, meet, with_session};
use crate::kernel::is_instance;
use crate::laws::{Unanswered, cases, counterexample};
use crate::oracle;
use crate::proof::Proof;
use crate::term::{
    Action, Budget, Equality, Expr, Law, Limit, LimitField, Limits, Node, Progress, State,
    Substitution, Terms,
};

const SAMPLES: usize = 96;
/// The e-nodes allowed for deriving one candidate. A small number errs toward a redundant law.
const DERIVATION_NODES: usize = 1_500;
/// What one pattern is charged against `--max-steps`.
const STEPS_PER_PATTERN: u64 = 2_000;

/// The laws that were found, and the limit that ended the search early if one did.
pub struct Synthesis {
    pub laws: Vec<Law>,
    pub spent: Option<Limit>,
}

/// Finds laws of at most `size` nodes a side that `known` does not derive.
pub fn synthesise(size: usize, known: &[Law], limits: &Limits) -> Result<Synthesis, Unanswered> {
    // A pattern's names may coincide, so a law that needs names to differ cannot be used on them.
    let usable: Vec<Law> = known.iter().filter(|law| law.distinct.is_empty()).cloned().collect();
    let mut search = Synthesiser::new(&usable, limits);
    let limit = Limit::new("the enumeration of patterns", limits.max_steps, LimitField::MaxSteps);
    let mut budget = Budget::of(limits.max_steps / STEPS_PER_PATTERN, limit);
    let mut leaders: Vec<Vec<Expr>> = vec![Vec::new()];
    let (mut spent, mut done) = (None, 0);
    for _ in 0..size {
        let patterns = search.next_patterns(&leaders);
        if let Err(limit) = budget.spend(patterns.len()) {
            spent = Some(limit);
            break;
        }
        let mut new_leaders = Vec::new();
        for pattern in patterns {
            done += 1;
            Progress::report("patterns", done, None)?;
            if search.leads_its_group(pattern)? {
                new_leaders.push(pattern);
            }
        }
        leaders.push(new_leaders);
    }
    let found = &search.rules.laws[usable.len()..];
    let has_generalisation = |position: usize| {
        let Law { terms, left, right, .. } = &found[position];
        found[position + 1..].iter().any(|later| {
            is_instance(later, terms, *left, *right) || is_instance(later, terms, *right, *left)
        })
    };
    let names = (1..)
        .map(|number| format!("synth{number}"))
        .filter(|name| known.iter().all(|law| law.name != *name));
    let general = (0..found.len()).filter(|&position| !has_generalisation(position));
    Ok(Synthesis {
        laws: general
            .zip(names)
            .map(|(position, name)| Law { name, ..found[position].clone() })
            .collect(),
        spent,
    })
}

struct Synthesiser<'a> {
    /// The arena of the patterns.
    terms: Terms,
    leaves: Vec<Expr>,
    actions: Vec<Action>,
    /// Closed values for everything in a pattern, in `sample_terms`, each with a state.
    samples: Vec<(Substitution, State)>,
    sample_terms: Terms,
    groups: FxHashMap<u64, Vec<Expr>>,
    /// The known laws, and then those found.
    rules: RewriteSet,
    limits: &'a Limits,
}

impl<'a> Synthesiser<'a> {
    fn new(known: &[Law], limits: &'a Limits) -> Synthesiser<'a> {
        let mut terms = Terms::default();
        let variables = VARIABLES.map(|variable| terms.names.intern(variable));
        let action_variables = ACTION_VARIABLES.map(|variable| terms.names.intern(variable));
        let names = NAMES.map(|name| terms.names.intern(name));
        let leaves = variables
            .map(|variable| terms.add(Node::Var(variable)))
            .into_iter()
            .chain([Expr::END, Expr::RETRY])
            .collect();
        let actions =
            [action_variables.map(Action::Var), names.map(Action::Rd), names.map(Action::Wt)]
                .concat();
        let (mut sample_terms, mut rng) = (Terms::default(), ChaCha8Rng::seed_from_u64(0));
        let samples = (0..SAMPLES)
            .map(|_| sample(&mut rng, &mut sample_terms, &variables, &action_variables, &names))
            .collect();
        Synthesiser {
            terms,
            leaves,
            actions,
            samples,
            sample_terms,
            groups: FxHashMap::default(),
            rules: RewriteSet::new(known.to_vec(), Equality::Effects),
            limits,
        }
    }

    /// The patterns one node larger than the largest of `leaders`, which is indexed by size.
    fn next_patterns(&mut self, leaders: &[Vec<Expr>]) -> Vec<Expr> {
        let size = leaders.len();
        let mut patterns = if size == 1 { self.leaves.clone() } else { Vec::new() };
        patterns.extend(
            self.actions
                .iter()
                .cartesian_product(&leaders[size - 1])
                .map(|(&action, &body)| self.terms.prefix(action, body)),
        );
        for left_size in 1..size.saturating_sub(1) {
            let pairs = leaders[left_size].iter().cartesian_product(&leaders[size - 1 - left_size]);
            patterns.extend(pairs.map(|(&left, &right)| self.terms.or_else(left, right)));
        }
        patterns.sort_by_cached_key(|&pattern| specificity(&self.terms, pattern));
        patterns
    }

    /// Whether `pattern` is like none before it. If it is like one, they may make a law.
    fn leads_its_group(&mut self, pattern: Expr) -> Result<bool, Unanswered> {
        let group = self.fingerprint(pattern)?;
        for leader in self.groups.get(&group).cloned().unwrap_or_default() {
            let law = candidate(&self.terms, [pattern, leader]);
            if counterexample(Equality::Effects, &law, self.limits)?.is_some() {
                continue;
            }
            if !self.is_derived(&law)? {
                self.rules = RewriteSet::new(
                    self.rules.laws.iter().cloned().chain([law]).collect(),
                    Equality::Effects,
                );
            }
            return Ok(false);
        }
        self.groups.entry(group).or_default().push(pattern);
        Ok(true)
    }

    /// Whether the laws so far derive `law`: as it stands, or case by case with the list rules.
    fn is_derived(&self, law: &Law) -> Result<bool, Unanswered> {
        let (mut proof, sides) =
            (Proof::new(law.terms.clone(), Equality::Effects), [law.left, law.right]);
        if with_session(&mut proof, &self.rules, &sides, self.limits, |session| {
            meet(session, sides, DERIVATION_NODES)
        })?
        .is_some()
        {
            return Ok(true);
        }
        cases(law).try_fold(self.rules.has_list_rules, |so_far, case| {
            Ok(so_far
                && with_session(
                    &mut Proof::new(case.terms, Equality::Effects),
                    &self.rules,
                    &case.sides,
                    self.limits,
                    |session| have_one_normal_form(session, case.sides),
                )?)
        })
    }

    /// A hash of what the oracle makes of `pattern` on every sample.
    fn fingerprint(&self, pattern: Expr) -> Result<u64, Unanswered> {
        let (mut own, mut closed) = (Terms::default(), self.sample_terms.clone());
        own.names = self.terms.names.clone();
        let pattern = copy(&self.terms, pattern, &mut own, &mut |name| name);
        let (mut hasher, mut budget) =
            (FxHasher::default(), self.limits.work("evaluating a pattern", 1));
        for (substitution, state) in &self.samples {
            let instance = substitution.apply(&own, pattern, &mut closed);
            oracle::run(&closed, instance, state, &mut budget)?.after(state).hash(&mut hasher);
        }
        Ok(hasher.finish())
    }
}
