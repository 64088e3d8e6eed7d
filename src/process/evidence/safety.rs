//! Checking that a net can reach none of some boxes of markings, in exact integers.
//!
//! Call a marking *excluded* if it weighs more than the start under some invariant, or is in a
//! listed box. The start is not excluded, and no step leads from a marking that is not to one
//! that is. So no reachable marking is, and it is enough that each goal is.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::process::common::{PlaceId, work};
use crate::process::coverability::{Bounds, CoverabilityNet, NetStep, Region};
use crate::term::{Budget, Limit, Limits};

/// A weight for some places, and 0 for the others. Each place comes once.
pub type Weights = Vec<(PlaceId, i128)>;

/// Why some markings cannot be reached. Nothing in it is trusted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Closure {
    pub invariants: Vec<Weights>,
    pub boxes: Vec<Region>,
}

impl Closure {
    /// The same, with other numbers for its places. No two may get the same.
    pub fn renumbered(&self, number: impl Fn(PlaceId) -> PlaceId) -> Closure {
        fn one<T: Copy>(
            vector: &[(PlaceId, T)],
            number: impl Fn(PlaceId) -> PlaceId,
        ) -> Vec<(PlaceId, T)> {
            vector.iter().map(|&(at, entry)| (number(at), entry)).sorted_by_key(|it| it.0).collect()
        }
        Closure {
            invariants: self.invariants.iter().map(|weights| one(weights, &number)).collect(),
            boxes: self.boxes.iter().map(|region| one(region, &number)).collect(),
        }
    }

    /// The places that it speaks of, with repeats.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        let weighted = self.invariants.iter().flatten().map(|&(place, _)| place);
        weighted.chain(self.boxes.iter().flatten().map(|&(place, _)| place))
    }
}

/// Why all the markings in a box are excluded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reason {
    Empty,
    Invariant(usize),
    Box(usize),
}

/// The least and the greatest count of a place, in a type that no step can overflow.
type Span = (Option<i128>, Option<i128>);
/// A box. A place that it leaves out has any count in its range.
pub type Spans = BTreeMap<PlaceId, Span>;

fn span(bounds: Bounds) -> Span {
    (bounds.least.map(i128::from), bounds.most.map(i128::from))
}

fn meet(one: Span, other: Span) -> Span {
    (one.0.max(other.0), one.1.into_iter().chain(other.1).min())
}

pub fn spans(region: &Region) -> Spans {
    region.iter().map(|&(place, bounds)| (place, span(bounds))).collect()
}

/// The markings from which `step` leads into `region`.
pub fn before(region: &Region, step: &NetStep) -> Spans {
    let mut earlier = spans(&step.guard);
    for &(place, bounds) in region {
        let (change, (least, most)) = (i128::from(step.change(place)), span(bounds));
        let own = earlier.entry(place).or_default();
        *own = meet(*own, (least.map(|it| it - change), most.map(|it| it - change)));
    }
    earlier
}

/// Whether `step` may lead into `region` from outside it.
pub fn may_enter(region: &Region, step: &NetStep) -> bool {
    region.iter().any(|&(place, bounds)| match step.change(place) {
        0 => false,
        1.. => bounds.least.is_some(),
        _ => bounds.most.is_some(),
    })
}

/// None if it overflows, or a count is missing.
fn weight(weights: &Weights, count: impl Fn(PlaceId, i128) -> Option<i128>) -> Option<i128> {
    let term = |&(place, by): &(PlaceId, i128)| count(place, by)?.checked_mul(by);
    weights.iter().try_fold(0, |sum: i128, entry| sum.checked_add(term(entry)?))
}

/// Whether `step` may add to the weight of a marking.
pub fn may_add(weights: &Weights, step: &NetStep) -> bool {
    let by = |place| weights.binary_search_by_key(&place, |it| it.0).map_or(0, |at| weights[at].1);
    let add = |sum: i128, &(place, change): &(PlaceId, i64)| {
        sum.checked_add(by(place).checked_mul(change.into())?)
    };
    step.changes.iter().try_fold(0, add).is_none_or(|added| added > 0)
}

/// What a closure excludes.
pub struct Exclusion<'a> {
    net: &'a CoverabilityNet,
    closure: &'a Closure,
    /// The weight of the start under each invariant.
    pub bounds: Vec<i128>,
    /// The listed boxes, each under its first place.
    by_first_place: BTreeMap<Option<PlaceId>, Vec<usize>>,
    /// For each place, the steps that change it.
    changers: Vec<Vec<usize>>,
    budget: Budget,
}

impl<'a> Exclusion<'a> {
    /// None if the weight of the start overflows.
    pub fn new(
        net: &'a CoverabilityNet,
        closure: &'a Closure,
        limits: &Limits,
    ) -> Option<Exclusion<'a>> {
        let at_start = |weights| weight(weights, |place, _| Some(net.start[place].into()));
        let bounds = closure.invariants.iter().map(at_start).collect::<Option<_>>()?;
        let (mut by_first_place, mut changers) =
            (BTreeMap::<_, Vec<_>>::new(), vec![Vec::new(); net.start.len()]);
        for (position, region) in closure.boxes.iter().enumerate() {
            let narrows = |&&(place, bounds): &&(PlaceId, Bounds)| {
                meet(span(bounds), span(net.ranges[place])) != span(net.ranges[place])
            };
            by_first_place
                .entry(region.iter().find(narrows).map(|it| it.0))
                .or_default()
                .push(position);
        }
        for (position, step) in net.steps.iter().enumerate() {
            step.changes.iter().for_each(|&(place, _)| changers[place].push(position));
        }
        let budget = work("the work of checking, in states of ordinary size,", limits);
        Some(Exclusion { net, closure, bounds, by_first_place, changers, budget })
    }

    /// The steps that change any of `places`.
    pub fn steps_at(
        &mut self,
        places: impl Iterator<Item = PlaceId>,
    ) -> Result<Vec<&'a NetStep>, Limit> {
        let positions = places.flat_map(|place| &self.changers[place]).collect_vec();
        self.budget.spend(positions.len())?;
        Ok(positions
            .into_iter()
            .sorted()
            .dedup()
            .map(|&position| &self.net.steps[position])
            .collect())
    }

    /// The first reason that is `allowed` why every marking in a box is excluded, if one is enough.
    pub fn reason(
        &mut self,
        spans: &Spans,
        allowed: impl Fn(Reason) -> bool,
    ) -> Result<Option<Reason>, Limit> {
        let held = |place| {
            meet(span(self.net.ranges[place]), spans.get(&place).copied().unwrap_or_default())
        };
        self.budget.spend(1 + spans.len())?;
        if spans
            .keys()
            .any(|&place| matches!(held(place), (Some(least), Some(most)) if least > most))
        {
            return Ok(Some(Reason::Empty));
        }
        for (position, weights) in self.closure.invariants.iter().enumerate() {
            self.budget.spend(1 + weights.len())?;
            let lightest =
                weight(weights, |place, by| if by < 0 { held(place).1 } else { held(place).0 });
            if lightest > Some(self.bounds[position]) && allowed(Reason::Invariant(position)) {
                return Ok(Some(Reason::Invariant(position)));
            }
        }
        let first_places = spans.keys().copied().map(Some).chain([None]);
        for &position in first_places.filter_map(|place| self.by_first_place.get(&place)).flatten()
        {
            self.budget.spend(1)?;
            let holds = |&(place, bounds): &(PlaceId, Bounds)| {
                meet(held(place), span(bounds)) == held(place)
            };
            if self.closure.boxes[position].iter().all(holds) && allowed(Reason::Box(position)) {
                return Ok(Some(Reason::Box(position)));
            }
        }
        Ok(None)
    }

    fn excludes(&mut self, spans: &Spans) -> Result<bool, Limit> {
        Ok(self.reason(spans, |_| true)?.is_some())
    }
}

/// If `closure` shows that `net` reaches none of `goals`: the bound of each of its invariants.
pub fn confirm_closure(
    net: &CoverabilityNet,
    goals: &[Region],
    closure: &Closure,
    limits: &Limits,
) -> Result<Result<Vec<i128>, &'static str>, Limit> {
    let Some(mut exclusion) = Exclusion::new(net, closure, limits) else {
        return Ok(Err("the weights of an invariant are too large"));
    };
    for weights in &closure.invariants {
        for step in exclusion.steps_at(weights.iter().map(|it| it.0))? {
            if may_add(weights, step) && !exclusion.excludes(&spans(&step.guard))? {
                return Ok(Err("some step adds to what is listed as an invariant"));
            }
        }
    }
    let start = net.start.iter().map(|&count| (Some(count.into()), Some(count.into())));
    if exclusion.excludes(&start.enumerate().collect())? {
        return Ok(Err("the start covers a marking that is listed as out of reach"));
    }
    for goal in goals {
        if !exclusion.excludes(&spans(goal))? {
            return Ok(Err("it does not rule out all the counts that the claim does"));
        }
    }
    for region in &closure.boxes {
        for step in exclusion.steps_at(region.iter().map(|it| it.0))? {
            if may_enter(region, step) && !exclusion.excludes(&before(region, step))? {
                return Ok(Err("a listed marking can be reached from one that is not ruled out"));
            }
        }
    }
    Ok(Ok(exclusion.bounds))
}
