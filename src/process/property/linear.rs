//! Linear invariants of a net, by linear programming.
//!
//! The state equation `start + incidence · x = m` has no solution with x ≥ 0 and m in a box exactly
//! when some weights y, which no step adds to, make every marking in the box weigh more than the
//! start. A weight can be negative only where the box has an upper bound. The solver looks for the
//! least such y. It computes in floating point, so its answer is only a guess.

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::process::common::{PlaceId, wait_for};
use crate::process::coverability::{CoverabilityNet, NetStep, Region};
use crate::process::evidence::Weights;
use crate::term::{Budget, Limit};

/// How near a fraction must be to a ratio of two weights, and how large its denominator may be.
const TOLERANCE: f64 = 1e-10;
const MAX_DENOMINATOR: i64 = 1 << 24;
/// The solver cannot be stopped, and may take long for a problem with so many rows and columns.
const LARGE_PROBLEM: usize = 500;
/// What solving a problem is charged for each of its entries, beside the square of its size.
const ENTRY_COST: u64 = 60;

/// The solution of `problem`, at `variables`, if the solver finds one.
fn solve(
    problem: Problem,
    variables: Vec<Variable>,
    size: usize,
) -> Result<Option<Vec<f64>>, Limit> {
    wait_for(size >= LARGE_PROBLEM, move || {
        let solution = problem.solve().ok()?.into_solution().ok()?;
        Some(variables.into_iter().map(|variable| solution.var_value(variable)).collect())
    })
}

pub struct Separator<'n> {
    net: &'n CoverabilityNet,
    /// What the steps that may fire add to the places, without repeats.
    changes: Vec<&'n [(PlaceId, i64)]>,
    /// The places that those change.
    changed: Vec<PlaceId>,
}

impl<'n> Separator<'n> {
    pub fn new(net: &'n CoverabilityNet, live: &[&'n NetStep]) -> Separator<'n> {
        let changes = live.iter().map(|step| &step.changes[..]).unique().collect_vec();
        let changed =
            changes.iter().flat_map(|it| it.iter()).map(|it| it.0).sorted().dedup().collect();
        Separator { net, changes, changed }
    }

    /// A guess at an invariant under which all of `region` weighs more than the start.
    pub fn separate(&self, region: &Region, budget: &mut Budget) -> Result<Option<Weights>, Limit> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        // Each weight is the difference of two variables, where it may be of either sign.
        let (mut columns, mut excess) = (Vec::<(PlaceId, f64, Variable)>::new(), Vec::new());
        for place in self.changed.iter().copied().merge(region.iter().map(|it| it.0)).dedup() {
            let own = region.binary_search_by_key(&place, |it| it.0);
            let bounds = own.map_or(self.net.ranges[place], |position| region[position].1);
            for (sign, bound) in [(1.0, bounds.least), (-1.0, bounds.most)] {
                let Some(bound) = bound else { continue };
                let variable = problem.add_var(1.0, (0.0, f64::INFINITY));
                columns.push((place, sign, variable));
                let by = sign * (i128::from(bound) - i128::from(self.net.start[place])) as f64;
                excess.extend((by != 0.0).then_some((variable, by)));
            }
        }
        let mut entries = columns.len();
        for &changes in &self.changes {
            let of_place = |&(place, change): &(PlaceId, i64)| {
                let own = columns[columns.partition_point(|it| it.0 < place)..].iter();
                own.take_while(move |it| it.0 == place)
                    .map(move |&(_, sign, it)| (it, sign * change as f64))
            };
            let terms = changes.iter().flat_map(of_place).collect_vec();
            entries += terms.len();
            if terms.iter().any(|&(_, factor)| factor > 0.0) {
                problem.add_constraint(&terms[..], ComparisonOp::Le, 0.0);
            }
        }
        problem.add_constraint(&excess[..], ComparisonOp::Ge, 1.0);
        let size = columns.len() + self.changes.len();
        budget.spend_u64(ENTRY_COST * entries as u64 + (size * columns.len()) as u64 / 8)?;
        let Some(values) = solve(problem, columns.iter().map(|it| it.2).collect(), size)? else {
            return Ok(None);
        };
        let signed =
            columns.iter().zip(values).map(|(&(place, sign, _), value)| (place, sign * value));
        let weights =
            signed.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        Ok(whole(&weights.collect_vec()))
    }
}

/// Whole numbers in the proportions of `values`.
fn whole(values: &[(PlaceId, f64)]) -> Option<Weights> {
    let largest = values.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
    let used = || values.iter().filter(|it| it.1.abs() > largest * TOLERANCE);
    let smallest = used().map(|it| it.1.abs()).reduce(f64::min)?;
    let mut scale = 1i64;
    for (_, value) in used() {
        let multiple = denominator(value.abs() / smallest * scale as f64)?;
        scale = scale.checked_mul(multiple).filter(|&scale| scale <= MAX_DENOMINATOR)?;
    }
    Some(
        used()
            .map(|&(place, value)| (place, (value / smallest * scale as f64).round() as i128))
            .collect(),
    )
}

/// The denominator of the simplest fraction that is nearly `ratio`, by its continued fraction.
fn denominator(ratio: f64) -> Option<i64> {
    let (mut rest, mut earlier, mut latest) = (ratio, 0i64, 1i64);
    loop {
        let multiple = ratio * latest as f64;
        if (multiple - multiple.round()).abs() <= 1e-6_f64.max(multiple * TOLERANCE) {
            return Some(latest);
        }
        rest = 1.0 / rest.fract();
        (earlier, latest) = (latest, (rest as i64).checked_mul(latest)?.checked_add(earlier)?);
        if latest > MAX_DENOMINATOR {
            return None;
        }
    }
}
