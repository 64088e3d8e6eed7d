//! The markings that a proof of safety must rule out.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::safety_regions::regions;
use crate::process::common::{PlaceId, Tokens};
use crate::process::coverability::{Bounds, CoverabilityNet, NetSemantics, Region};
use crate::term::{
    Budget, Condition, Constraint, Limit, Limits, Modality, Predicate, Proc, Program,
};

const MAX_WORK: u64 = 2_000_000;

/// The net of `root`, and boxes that hold each of its markings that breaks `always`, or shows
/// `reaches`, or has a range error.
pub fn net_and_goals(
    (program, root): (&Program, Proc),
    (modality, condition): (Modality, &Condition),
    semantics: NetSemantics,
    limits: &Limits,
) -> Result<(CoverabilityNet, Vec<Region>), Limit> {
    let mut net = CoverabilityNet::new(program, root, semantics, limits)?;
    let (wanted, places) = (modality == Modality::Reaches, net.channels(program, root));
    if semantics == NetSemantics::Either {
        // A count that is too large stands for a smaller one, whose box holds its own.
        let bound = |(place, count): (_, u64)| {
            (place, Bounds::at_least(count.try_into().unwrap_or(i64::MAX)))
        };
        let markings = minimal_markings(&condition.predicate, wanted, &places)?.into_iter();
        return Ok((net, markings.map(|it| it.into_iter().map(bound).collect()).collect()));
    }
    let mut goals = regions(&condition.predicate, wanted, &places, &mut net)?;
    if let Some(erring) = condition.source.as_ref().and_then(|it| it.range_error.as_ref()) {
        goals.extend(regions(erring, true, &places, &mut net)?);
    }
    goals.extend(net.errors.iter().cloned());
    Ok((net, goals))
}

/// Some markings such that, wherever `predicate` has the value `wanted`, the counts cover one. If
/// more messages never change that value, the converse holds too. `places` has each of its names.
fn minimal_markings(
    predicate: &Predicate,
    wanted: bool,
    places: &BTreeMap<&str, PlaceId>,
) -> Result<Vec<Tokens>, Limit> {
    let limit =
        Limit::fixed("the work of listing the least counts that meet the condition", MAX_WORK);
    Lister { places, budget: Budget::new(limit) }.markings(predicate, wanted)
}

struct Lister<'a> {
    places: &'a BTreeMap<&'a str, PlaceId>,
    budget: Budget,
}

impl Lister<'_> {
    fn markings(&mut self, predicate: &Predicate, wanted: bool) -> Result<Vec<Tokens>, Limit> {
        match (predicate, wanted) {
            (Predicate::Constraint(constraint), _) => self.of_constraint(constraint, wanted),
            (Predicate::Decided(_), _) => Ok(vec![Tokens::new()]),
            (Predicate::Not(inner), _) => self.markings(inner, !wanted),
            (Predicate::Any(parts), true) | (Predicate::All(parts), false) => {
                parts.iter().map(|part| self.markings(part, wanted)).flatten_ok().collect()
            }
            (Predicate::All(parts), true) | (Predicate::Any(parts), false) => {
                let mut all = vec![Tokens::new()];
                for part in parts {
                    let next = self.markings(part, wanted)?;
                    all = self.joins(&all, &next)?;
                }
                Ok(all)
            }
        }
    }

    /// The least markings that cover one from each list.
    fn joins(&mut self, left: &[Tokens], right: &[Tokens]) -> Result<Vec<Tokens>, Limit> {
        let mut joins = Vec::new();
        for (one, other) in left.iter().cartesian_product(right) {
            self.budget.spend(1 + one.len() + other.len())?;
            let counts = one.iter().chain(other).copied().into_grouping_map().max();
            joins.push(counts.into_iter().sorted().collect());
        }
        Ok(joins)
    }

    fn of_constraint(
        &mut self,
        constraint: &Constraint,
        wanted: bool,
    ) -> Result<Vec<Tokens>, Limit> {
        let bound = i128::from(constraint.bound);
        let orderings = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        let [below, at, above] = orderings.map(|found| constraint.accepts(found) == wanted);
        if at && !below && !above {
            let (up, down) =
                (self.at_least(constraint, 1, bound)?, self.at_least(constraint, -1, -bound)?);
            return self.joins(&up, &down);
        }
        let (mut markings, gap) = (Vec::new(), i128::from(!at));
        if above {
            markings.extend(self.at_least(constraint, 1, bound + gap)?);
        }
        if below {
            markings.extend(self.at_least(constraint, -1, gap - bound)?);
        }
        Ok(markings)
    }

    /// For `sign * sum >= bound`. Its negative terms are left out, which can only make it true.
    fn at_least(
        &mut self,
        constraint: &Constraint,
        sign: i128,
        bound: i128,
    ) -> Result<Vec<Tokens>, Limit> {
        let term =
            |(name, &factor): (&String, &i32)| (self.places[&name[..]], sign * i128::from(factor));
        let terms = constraint.sum.iter().map(term).filter(|&(_, factor)| factor > 0);
        let terms = terms.sorted().collect_vec();
        // Each entry is the counts for the first terms, and what the sum still lacks.
        let (mut markings, mut pending) = (Vec::new(), vec![(Tokens::new(), 0, bound)]);
        while let Some((counts, done, lacking)) = pending.pop() {
            if lacking <= 0 {
                markings.push(counts);
            } else if let Some(&(place, factor)) = terms.get(done) {
                let enough = (lacking + factor - 1) / factor;
                let least = if done + 1 == terms.len() { enough } else { 0 };
                for count in least..=enough {
                    self.budget.spend(4 + counts.len())?;
                    let own = u64::try_from(count).expect("a bound has 64 bits");
                    let counts = counts.iter().copied().chain((own > 0).then_some((place, own)));
                    pending.push((counts.collect(), done + 1, lacking - count * factor));
                }
            }
        }
        Ok(markings)
    }
}
