//! The patterns that synthesis enumerates: their alphabet, their order and their sample values.

use itertools::Itertools;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use crate::term::{Action, Expr, Law, Name, Node, State, Substitution, Terms};

pub const VARIABLES: [&str; 3] = ["M", "N", "L"];
pub const ACTION_VARIABLES: [&str; 2] = ["α", "β"];
pub const NAMES: [&str; 2] = ["a", "b"];

/// Gives each variable a few guarded branches, each with a write that no other has.
pub fn sample(
    rng: &mut ChaCha8Rng,
    terms: &mut Terms,
    variables: &[Name],
    action_variables: &[Name],
    names: &[Name],
) -> (Substitution, State) {
    let pool = ["p", "q", "r"].map(|name| terms.names.intern(name));
    let pick = |rng: &mut ChaCha8Rng| pool[rng.random_range(0..pool.len())];
    let mut substitution = Substitution::default();
    for &variable in variables {
        let branch = |_| {
            let actions: Vec<Action> = (0..rng.random_range(0..4))
                .map(|_| Action::Rd(pick(rng)))
                .chain([Action::Wt(terms.names.fresh("x"))])
                .collect();
            terms.prefixes(actions.into_iter(), Expr::END)
        };
        let branches: Vec<Expr> = (0..2).map(branch).collect();
        substitution
            .variables
            .insert(variable, terms.alternatives(&branches[rng.random_range(0..3)..]));
    }
    for &variable in action_variables {
        substitution.actions.insert(
            variable,
            if rng.random_bool(0.7) { Action::Rd(pick(rng)) } else { Action::Wt(pick(rng)) },
        );
    }
    substitution.names = names.iter().map(|&name| (name, pick(rng))).collect();
    (substitution, (0..rng.random_range(0..8)).map(|_| pick(rng)).collect())
}

/// Orders patterns of one size so that each comes before its instances: fewer fixed parts first,
/// then more different variables.
pub fn specificity(terms: &Terms, pattern: Expr) -> (usize, std::cmp::Reverse<usize>) {
    let (mut fixed, mut mentioned, mut pending) = (0, Vec::new(), vec![pattern]);
    while let Some(expr) = pending.pop() {
        fixed += usize::from(matches!(
            terms[expr],
            Node::End | Node::Retry | Node::Prefix(Action::Rd(_) | Action::Wt(_), _)
        ));
        mentioned.extend(terms[expr].name());
        pending.extend(terms[expr].children());
    }
    (fixed, std::cmp::Reverse(mentioned.into_iter().unique().count()))
}

/// The equation as a law of its own, with its variables renamed in order of first use.
pub fn candidate(from: &Terms, sides: [Expr; 2]) -> Law {
    let mut terms = Terms::default();
    terms.names = from.names.clone();
    let mut renamed: Vec<(Name, Name)> = Vec::new();
    let mut rename = |name: Name| {
        if let Some(&(_, new)) = renamed.iter().find(|&&(old, _)| old == name) {
            return new;
        }
        let kind = [&VARIABLES[..], &ACTION_VARIABLES, &NAMES]
            .into_iter()
            .find(|kind| kind.contains(&&from.names[name]))
            .expect("patterns are over the alphabet");
        let unused = kind
            .iter()
            .filter_map(|spelling| from.names.find(spelling))
            .find(|&new| renamed.iter().all(|&(_, used)| used != new));
        let unused = unused.expect("there are as many new names as old");
        renamed.push((name, unused));
        unused
    };
    let [left, right] = sides.map(|side| copy(from, side, &mut terms, &mut rename));
    Law { name: String::new(), terms, left, right, distinct: Vec::new() }
}

/// Copies a pattern out of the large arena. It recurses to the pattern's size, which the budget
/// keeps small.
pub fn copy(
    from: &Terms,
    pattern: Expr,
    into: &mut Terms,
    rename: &mut impl FnMut(Name) -> Name,
) -> Expr {
    let node = from[pattern]
        .map(&mut *rename, |child| child)
        .map(|name| name, |child| copy(from, child, into, rename));
    into.add(node)
}
