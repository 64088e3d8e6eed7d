//! Conditions that have one value, whatever the counts are.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::term::{Constraint, Predicate};

// Beyond these sizes a condition is taken to depend on the counts. They keep the solver quick,
// and its floating point exact enough.
const MAX_CASES: usize = 256;
const MAX_TERMS: usize = 200;
const MAX_NUMBER: i128 = 1 << 20;

/// `sum <= bound`, with no common divisor left in the sum.
#[derive(Clone)]
struct AtMost<'p> {
    sum: Vec<(&'p str, i128)>,
    bound: i128,
}

/// Inequalities that must all hold.
type Case<'p> = Vec<AtMost<'p>>;

/// The value of `condition`, if it is found to be the same for all counts.
pub fn constant_value(condition: &Predicate) -> Option<bool> {
    let may_be = |value| cases(condition, value).is_none_or(|cases| cases.iter().any(may_hold));
    [true, false].into_iter().find(|&value| !may_be(!value))
}

/// The cases in which `condition` has this `value`, unless they are too many.
fn cases(condition: &Predicate, value: bool) -> Option<Vec<Case<'_>>> {
    let (parts, needs_all) = match condition {
        Predicate::Constraint(constraint) => return Some(comparison(constraint, value)),
        Predicate::Decided(_) => return Some(vec![Vec::new()]),
        Predicate::Not(inner) => return cases(inner, !value),
        Predicate::All(parts) => (parts, value),
        Predicate::Any(parts) => (parts, !value),
    };
    let mut found = if needs_all { vec![Vec::new()] } else { Vec::new() };
    for part in parts {
        let own = cases(part, value)?;
        if needs_all {
            found =
                found.iter().cartesian_product(&own).map(|(a, b)| [&a[..], b].concat()).collect();
        } else {
            found.extend(own);
        }
        if found.len() > MAX_CASES || found.iter().any(|case| case.len() > MAX_TERMS) {
            return None;
        }
    }
    Some(found)
}

fn comparison(constraint: &Constraint, value: bool) -> Vec<Case<'_>> {
    let bound = i128::from(constraint.bound);
    let at_most = |bound| AtMost::new(constraint, 1, bound);
    let at_least = |bound: i128| AtMost::new(constraint, -1, -bound);
    let allowed = [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .map(|ordering| constraint.accepts(ordering) == value);
    let mut cases = match allowed {
        [true, true, _] => vec![vec![at_most(bound)]],
        [_, true, true] => vec![vec![at_least(bound)]],
        [_, true, _] => vec![vec![at_most(bound), at_least(bound)]],
        [true, _, true] => vec![vec![at_most(bound - 1)], vec![at_least(bound + 1)]],
        [true, ..] => vec![vec![at_most(bound - 1)]],
        _ => vec![vec![at_least(bound + 1)]],
    };
    cases.retain(|case| case.iter().all(AtMost::is_possible));
    cases.iter_mut().for_each(|case| case.retain(|part| !part.is_certain()));
    cases
}

impl<'p> AtMost<'p> {
    /// Counts are whole, so the bound is rounded down to a multiple of the common divisor.
    fn new(constraint: &'p Constraint, sign: i128, bound: i128) -> AtMost<'p> {
        let factors = constraint.sum.values().map(|&factor| i128::from(factor).abs());
        let divisor = factors.fold(0, greatest_common_divisor).max(1);
        let term =
            |(name, &factor): (&'p String, &i32)| (&name[..], sign * i128::from(factor) / divisor);
        AtMost { sum: constraint.sum.iter().map(term).collect(), bound: bound.div_euclid(divisor) }
    }

    fn is_possible(&self) -> bool {
        self.bound >= 0 || self.sum.iter().any(|&(_, factor)| factor < 0)
    }

    fn is_certain(&self) -> bool {
        self.bound >= 0 && self.sum.iter().all(|&(_, factor)| factor < 0)
    }
}

fn greatest_common_divisor(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// False only if not even fractions of messages satisfy `case`.
fn may_hold(case: &Case) -> bool {
    let terms = || case.iter().flat_map(|part| &part.sum);
    let mut numbers = terms().map(|&(_, factor)| factor).chain(case.iter().map(|part| part.bound));
    if case.len() < 2 || terms().count() > MAX_TERMS || numbers.any(|it| it.abs() > MAX_NUMBER) {
        return true;
    }
    let (mut problem, mut counts) =
        (Problem::new(OptimizationDirection::Minimize), BTreeMap::new());
    for &(name, _) in terms() {
        counts.entry(name).or_insert_with(|| problem.add_var(0.0, (0.0, f64::INFINITY)));
    }
    for AtMost { sum, bound } in case {
        let sum = sum.iter().map(|&(name, factor)| (counts[name], factor as f64)).collect_vec();
        problem.add_constraint(&sum[..], ComparisonOp::Le, *bound as f64);
    }
    !matches!(problem.solve(), Err(microlp::Error::Infeasible))
}
