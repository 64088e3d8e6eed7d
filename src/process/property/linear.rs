//! Linear invariants of a net, by linear programming.
//!
//! The state inequation `start + incidence · x ≥ m` has no solution x ≥ 0 exactly when some
//! weights y ≥ 0, which no step adds to, have `y · m > y · start`. The solver looks for the least
//! such y. It computes in floating point, so its answer is only a guess.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::process::common::{Tokens, wait_for};
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::Weights;
use crate::term::Limit;

/// The greatest multiple of a solution that is tried for having whole weights.
const MAX_SCALE: u32 = 5_040;
const TOLERANCE: f64 = 1e-6;
/// The solver cannot be stopped, and may take long for a net with so many places and steps.
const LARGE_NET: usize = 500;

/// That no step adds to the weights, each of which is at least `least`.
fn conserving(net: &CoverabilityNet, least: f64) -> (Problem, Vec<Variable>) {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let weights: Vec<_> =
        net.start.iter().map(|_| problem.add_var(1.0, (least, f64::INFINITY))).collect();
    for step in &net.steps {
        let mut change: BTreeMap<usize, f64> =
            step.gives.iter().map(|&(place, count)| (place, count as f64)).collect();
        for &(place, count) in &step.takes {
            *change.entry(place).or_default() -= count as f64;
        }
        change.retain(|_, change| *change != 0.0);
        if change.values().any(|&change| change > 0.0) {
            let terms: Vec<_> = change.into_iter().map(|(at, by)| (weights[at], by)).collect();
            problem.add_constraint(&terms[..], ComparisonOp::Le, 0.0);
        }
    }
    (problem, weights)
}

/// The values of `weights` in a solution, if the solver finds one.
fn solve(
    net: &CoverabilityNet,
    problem: Problem,
    weights: Vec<Variable>,
) -> Result<Option<Vec<f64>>, Limit> {
    wait_for(net.start.len() + net.steps.len() >= LARGE_NET, move || {
        let solution = problem.solve().ok()?.into_solution().ok()?;
        Some(weights.into_iter().map(|weight| solution.var_value(weight)).collect())
    })
}

/// Whether the net seems to have finitely many markings, whatever its start.
pub fn seems_bounded(net: &CoverabilityNet) -> Result<bool, Limit> {
    let (problem, weights) = conserving(net, 1.0);
    Ok(solve(net, problem, weights)?.is_some())
}

pub struct Separator<'n> {
    net: &'n CoverabilityNet,
    problem: Problem,
    weights: Vec<Variable>,
}

impl<'n> Separator<'n> {
    pub fn new(net: &'n CoverabilityNet) -> Separator<'n> {
        let (problem, weights) = conserving(net, 0.0);
        Separator { net, problem, weights }
    }

    /// A guess at an invariant under which `marking` weighs more than the start.
    pub fn separate(&self, marking: &Tokens) -> Result<Option<Weights>, Limit> {
        let mut excess: Vec<f64> = self.net.start.iter().map(|&count| -(count as f64)).collect();
        marking.iter().for_each(|&(place, count)| excess[place] += count as f64);
        let terms = self.weights.iter().copied().zip(excess).filter(|&(_, by)| by != 0.0);
        let mut problem = self.problem.clone();
        problem.add_constraint(&terms.collect::<Vec<_>>()[..], ComparisonOp::Ge, 1.0);
        Ok(solve(self.net, problem, self.weights.clone())?.and_then(|values| whole(&values)))
    }
}

/// Whole numbers in the proportions of `values`.
fn whole(values: &[f64]) -> Option<Weights> {
    let largest = values.iter().copied().fold(0.0, f64::max);
    let used = || values.iter().copied().enumerate().filter(|&(_, value)| value > largest * 1e-10);
    let smallest = used().map(|(_, value)| value).reduce(f64::min)?;
    let scaled = |scale: u32| used().map(move |(at, it)| (at, it / smallest * f64::from(scale)));
    let is_whole = |&scale: &u32| scaled(scale).all(|(_, it)| (it - it.round()).abs() < TOLERANCE);
    let scale = (1..=MAX_SCALE).find(is_whole)?;
    Some(scaled(scale).map(|(place, value)| (place, value.round() as u64)).collect())
}
