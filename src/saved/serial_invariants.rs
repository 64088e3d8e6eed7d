//! The invariants of a serial net, in the names and the values of the source.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::process::common::PlaceId;
use crate::process::coverability::CoverabilityNet;
use crate::process::evidence::Weights;

/// A sum of names and threads, and what it never exceeds.
type Inequality = (Weights, i128);

/// Each of `invariants` as a line. Two that are opposite make one equation, and one that only ties
/// a sum to its terms is left out. `variables` has the text and the least value of each.
pub fn in_words(
    invariants: &[Inequality],
    net: &CoverabilityNet,
    names: &[String],
    variables: &BTreeMap<PlaceId, (String, i64)>,
) -> Vec<String> {
    let name = |place| variables.get(&place).map_or(&names[place], |(written, _)| written).clone();
    let all =
        invariants.iter().filter_map(|it| on_values(it, net, variables)).unique().collect_vec();
    let (mut equations, mut inequalities) = (Vec::new(), Vec::new());
    for (weights, bound) in &all {
        let opposite = (weights.iter().map(|&(place, by)| (place, -by)).collect(), -bound);
        if !all.contains(&opposite) {
            inequalities.push(line(weights, *bound, false, name));
        } else if (*bound, weights[0].1) > (0, 0) {
            equations.push(line(weights, *bound, true, name));
        }
    }
    [equations, inequalities].concat()
}

/// With sums written out, and values in place of counts. None if no term is left, or a number is
/// too large to show.
fn on_values(
    (weights, bound): &Inequality,
    net: &CoverabilityNet,
    variables: &BTreeMap<PlaceId, (String, i64)>,
) -> Option<Inequality> {
    let (mut sum, mut bound) = (BTreeMap::<PlaceId, i128>::new(), *bound);
    for &(place, by) in weights {
        for &(place, factor) in net.terms(place).unwrap_or(&[(place, 1)]) {
            let (by, own) = (by.checked_mul(factor.into())?, sum.entry(place).or_default());
            *own = own.checked_add(by)?;
            let least = variables.get(&place).map_or(0, |&(_, least)| least);
            bound = bound.checked_add(by.checked_mul(least.into())?)?;
        }
    }
    sum.retain(|_, by| *by != 0);
    (!sum.is_empty() && bound != i128::MIN).then(|| (sum.into_iter().collect(), bound))
}

/// No factor in it is negative.
fn line(
    weights: &Weights,
    bound: i128,
    is_exact: bool,
    name: impl Fn(PlaceId) -> String,
) -> String {
    let side = |sign: i128| {
        let term = |&(place, by): &(PlaceId, i128)| match by.abs() {
            1 => name(place),
            factor => format!("{factor}*{}", name(place)),
        };
        weights.iter().filter(|(_, by)| by.signum() == sign).map(term).join(" + ")
    };
    let (left, right, [below, above]) =
        (side(1), side(-1), if is_exact { ["="; 2] } else { ["<=", ">="] });
    match bound {
        _ if left.is_empty() => format!("{right} {above} {}", -bound),
        _ if right.is_empty() => format!("{left} {below} {bound}"),
        0 => format!("{left} {below} {right}"),
        1.. => format!("{left} {below} {right} + {bound}"),
        _ => format!("{left} + {} {below} {right}", -bound),
    }
}
