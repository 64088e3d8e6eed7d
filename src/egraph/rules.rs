//! The rewrites of a law set, and the list rules that follow from the built-in one.

use std::sync::{Arc, LazyLock};

use egg::Id;

use super::chains::{ChainRule, Nesting};
use super::language::{Graph, actions_of, branches_of};
use super::lists::BranchId;
use super::rewrite::{Growth, Reason, Rewrite};
use super::search::Proviso;
use crate::kernel::is_instance;
use crate::laws::builtin_for;
use crate::syntax::{Source, parse_laws};
use crate::term::{Equality, Law};

/// The list rules, where P stands before K and L; in a list that is nested to the left, it is all
/// that does. These shapes are false without their conditions, so each use is proved anew.
const LIST_RULES: [(&str, &str, Proviso); 6] = [
    ("shadow", "P orElse K = P", is_shadowed),
    ("shadow", "P orElse K orElse Q = P orElse Q", is_shadowed),
    ("refine", "K orElse L = L", can_refine),
    ("refine", "(P orElse K) orElse L = P orElse L", can_refine),
    ("exchange", "K orElse L = L orElse K", can_exchange),
    ("exchange", "(P orElse K) orElse L = (P orElse L) orElse K", can_exchange),
];

/// The rewrites for whole chains, by the names under which the stages ask for them.
const CHAIN_RULES: [(&str, ChainRule); 3] = [
    ("nest left", ChainRule::Arrange(Nesting::Left)),
    ("nest right", ChainRule::Arrange(Nesting::Right)),
    ("reorder", ChainRule::Reorder),
];

/// A law set, compiled for egg.
pub struct RewriteSet {
    pub laws: Arc<[Law]>,
    /// What its list rules keep.
    pub equality: Equality,
    /// Both directions of every law.
    both_ways: Vec<Rewrite>,
    /// What the stages ask for by name: each built-in law that is an instance of one in the set,
    /// under its own name and, reversed, with a prime; and the list rules.
    staged: Vec<(String, Rewrite)>,
    pub is_builtin: bool,
    pub has_list_rules: bool,
}

impl RewriteSet {
    /// The built-in laws that hold in `equality`, with its list rules.
    pub fn builtin(equality: Equality) -> &'static RewriteSet {
        fn compile(equality: Equality) -> RewriteSet {
            RewriteSet::compile(builtin_for(equality).to_vec(), equality, true)
        }
        static EFFECTS: LazyLock<RewriteSet> = LazyLock::new(|| compile(Equality::Effects));
        static LOGS: LazyLock<RewriteSet> = LazyLock::new(|| compile(Equality::Logs));
        if equality == Equality::Logs { &LOGS } else { &EFFECTS }
    }

    /// These laws. If the built-in ones of `equality` are among them, then also the list rules that
    /// follow from those; but not `exchange`, which needs `swap`.
    pub fn new(laws: Vec<Law>, equality: Equality) -> RewriteSet {
        RewriteSet::compile(laws, equality, false)
    }

    fn compile(laws: Vec<Law>, equality: Equality, is_builtin: bool) -> RewriteSet {
        let directions = || {
            laws.iter()
                .enumerate()
                .flat_map(|(index, law)| [(index, law, false), (index, law, true)])
        };
        let both_ways = directions()
            .map(|(index, law, reversed)| {
                Rewrite::new(law, reversed, &law.name, Reason::Law { index, reversed }, None)
            })
            .collect();
        let mut staged = Vec::new();
        for known in builtin_for(equality) {
            let gives = |&(_, law, reversed): &(usize, &Law, bool)| {
                let (left, right) =
                    if reversed { (known.right, known.left) } else { (known.left, known.right) };
                law.distinct.is_empty() && is_instance(law, &known.terms, left, right)
            };
            let Some((index, law, reversed)) = directions().find(gives) else { continue };
            let condition: Option<Proviso> = match &known.name[..] {
                "comm" => Some(is_unsorted),
                "absPre" => Some(is_one_action),
                _ => None,
            };
            let reason = Reason::Law { index, reversed };
            let mut forward = Rewrite::new(known, false, &law.name, reason, condition);
            if is_builtin && known.name == "dist" {
                forward = forward.distributing_words(known);
            }
            staged.push((known.name.clone(), forward));
            staged.push((
                format!("{}'", known.name),
                Rewrite::new(
                    known,
                    true,
                    &law.name,
                    Reason::Law { index, reversed: !reversed },
                    None,
                ),
            ));
        }
        let has_list_rules = staged.len() == 2 * builtin_for(equality).len();
        for (name, shape, condition) in LIST_RULES {
            let follows = match name {
                "refine" => equality == Equality::Effects,
                "exchange" => is_builtin,
                _ => true,
            };
            if has_list_rules && follows {
                let source = Source::new("list rules", &format!("{name}: {shape}"));
                let law = &parse_laws(&source).expect("the list rules are well formed")[0];
                let rewrite = Rewrite::new(law, false, name, Reason::List(name), Some(condition));
                staged.push((name.to_owned(), rewrite));
            }
        }
        // A derivation from a user's laws must cite them, one use at a time.
        if is_builtin {
            staged
                .extend(CHAIN_RULES.map(|(name, rule)| (name.to_owned(), Rewrite::of_chain(rule))));
        }
        RewriteSet { laws: laws.into(), equality, both_ways, staged, is_builtin, has_list_rules }
    }

    /// The rewrites with these names, as far as the set has them.
    pub(super) fn named(&self, names: &[&str]) -> Vec<&Rewrite> {
        self.staged
            .iter()
            .filter(|(name, _)| names.contains(&&name[..]))
            .map(|(_, rewrite)| rewrite)
            .collect()
    }

    /// The directions of the laws that grow no more than this.
    pub(super) fn up_to(&self, growth: Growth) -> Vec<&Rewrite> {
        self.both_ways.iter().filter(|rewrite| rewrite.growth <= growth).collect()
    }
}

/// For `α.β.M`: whether β sorts before α.
fn is_unsorted(graph: &Graph, arguments: &[Id]) -> bool {
    matches!(*arguments, [_, first, second] if actions_of(graph, second) < actions_of(graph, first))
}

/// For `M orElse α.M`: whether α is no longer word. `shadow` sees to those.
fn is_one_action(graph: &Graph, arguments: &[Id]) -> bool {
    matches!(*arguments, [_, action] if actions_of(graph, action).len() == 1)
}

fn is_shadowed(graph: &Graph, arguments: &[Id]) -> bool {
    let (Some(before), Some(after)) =
        (branches_of(graph, arguments[0]), branches_of(graph, arguments[1]))
    else {
        return false;
    };
    after.iter().all(|&later| {
        graph.analysis.spend_on_signatures(before.len());
        graph.analysis.branches.is_shadowed(before, later)
    })
}

/// The branches of P, if the rule has one, and K and L, if each is one branch.
fn neighbours<'g>(graph: &'g Graph, arguments: &[Id]) -> Option<(&'g [BranchId], [BranchId; 2])> {
    let (before, &[first, second]) = arguments.split_last_chunk()?;
    let before = before.first().map_or(Some(&[][..]), |&id| branches_of(graph, id))?;
    match (branches_of(graph, first)?, branches_of(graph, second)?) {
        (&[first], &[second]) => Some((before, [first, second])),
        _ => None,
    }
}

fn can_refine(graph: &Graph, arguments: &[Id]) -> bool {
    let branches = &graph.analysis.branches;
    neighbours(graph, arguments)
        .is_some_and(|(_, [first, second])| branches[first].is_refined_by(&branches[second]))
}

fn can_exchange(graph: &Graph, arguments: &[Id]) -> bool {
    let facts = &graph.analysis;
    neighbours(graph, arguments).is_some_and(|(before, pair)| {
        facts.spend_on_signatures(before.len());
        facts.branches.may_exchange(before, pair, facts.equality)
    })
}
