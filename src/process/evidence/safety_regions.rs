//! The boxes of a serial net in which a condition has some value.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;

use crate::process::common::PlaceId;
use crate::process::coverability::{Bounds, CoverabilityNet, Region};
use crate::term::stm::{Decision, Fork};
use crate::term::{Budget, Constraint, Limit, Predicate};

const MAX_WORK: u64 = 2_000_000;

/// The bounded places of a box.
type Bounded = BTreeMap<PlaceId, Bounds>;

/// Boxes that hold every marking where `predicate` has the value `wanted`. `places` has each of its
/// names, and `net` gets a place for each of its sums.
pub fn regions(
    predicate: &Predicate,
    wanted: bool,
    places: &BTreeMap<&str, PlaceId>,
    net: &mut CoverabilityNet,
) -> Result<Vec<Region>, Limit> {
    let limit = Limit::fixed("the work of listing the counts that meet the condition", MAX_WORK);
    let boxes = Lister { places, net, budget: Budget::new(limit) }.boxes(predicate, wanted)?;
    Ok(boxes.into_iter().map(Region::from_iter).collect())
}

struct Lister<'a> {
    places: &'a BTreeMap<&'a str, PlaceId>,
    net: &'a mut CoverabilityNet,
    budget: Budget,
}

impl Lister<'_> {
    fn boxes(&mut self, predicate: &Predicate, wanted: bool) -> Result<Vec<Bounded>, Limit> {
        match (predicate, wanted) {
            (Predicate::Constraint(constraint), _) => self.of_constraint(constraint, wanted),
            (Predicate::Decided(decision), _) => self.of_decision(decision, wanted),
            (Predicate::Not(inner), _) => self.boxes(inner, !wanted),
            (Predicate::Any(parts), true) | (Predicate::All(parts), false) => {
                parts.iter().map(|part| self.boxes(part, wanted)).flatten_ok().collect()
            }
            (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                parts.iter().try_fold(vec![Bounded::new()], |all, part| {
                    let next = self.boxes(part, wanted)?;
                    self.meets(&all, &next)
                })
            }
        }
    }

    /// What each box of one list shares with each of the other.
    fn meets(&mut self, left: &[Bounded], right: &[Bounded]) -> Result<Vec<Bounded>, Limit> {
        let mut meets = Vec::new();
        for (one, other) in left.iter().cartesian_product(right) {
            self.budget.spend(1 + one.len() + other.len())?;
            let mut both = one.clone();
            for (&place, &bounds) in other {
                let own = both.entry(place).or_default();
                *own = own.meet(bounds);
            }
            if !both.iter().any(|(&place, own)| own.meet(self.net.ranges[place]).is_empty()) {
                meets.push(both);
            }
        }
        Ok(meets)
    }

    fn of_decision(
        &mut self,
        Decision(forks): &Decision<Constraint, bool>,
        wanted: bool,
    ) -> Result<Vec<Bounded>, Limit> {
        let (mut found, mut pending) = (Vec::new(), vec![(forks.len() - 1, vec![Bounded::new()])]);
        while let Some((at, boxes)) = pending.pop() {
            match forks[at] {
                _ if boxes.is_empty() => {}
                Fork::Leaf(value) => found.extend(boxes.into_iter().filter(|_| value == wanted)),
                Fork::Test { ref test, yes, no } => {
                    for (next, answer) in [(no, false), (yes, true)] {
                        let own = self.of_constraint(test, answer)?;
                        pending.push((next, self.meets(&boxes, &own)?));
                    }
                }
            }
        }
        Ok(found)
    }

    fn of_constraint(
        &mut self,
        constraint: &Constraint,
        wanted: bool,
    ) -> Result<Vec<Bounded>, Limit> {
        let (bound, is_wanted) = (constraint.bound, |found| constraint.accepts(found) == wanted);
        let term = |(name, &factor): (&String, &i32)| (self.places[&name[..]], i64::from(factor));
        let terms = constraint.sum.iter().map(term).sorted().collect_vec();
        let place = match terms[..] {
            [] => return Ok(Vec::from_iter(is_wanted(0.cmp(&bound)).then(Bounded::new))),
            [(place, 1)] => place,
            _ => {
                self.budget.spend(self.net.steps.len() / 16)?;
                self.net.place_of_sum(terms)?
            }
        };
        let [below, at, above] =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(is_wanted);
        // At the ends of the numbers a box has one count too many, which is safe.
        let gap = i64::from(!at);
        let lower = below.then(|| Bounds::at_most(bound.saturating_sub(gap)));
        let upper = above.then(|| Bounds::at_least(bound.saturating_add(gap)));
        let alone =
            (at && !below && !above).then_some(Bounds { least: Some(bound), most: Some(bound) });
        Ok([lower, alone, upper]
            .into_iter()
            .flatten()
            .map(|it| Bounded::from([(place, it)]))
            .collect())
    }
}
