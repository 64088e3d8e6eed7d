//! Small bags of names: the reads or the writes of a branch.

use itertools::{EitherOrBoth, Itertools};
use smallvec::SmallVec;

use super::Name;

/// A bag of names, as a sorted sequence with repeats. Bags compare as those sequences do.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bag(SmallVec<[Name; 4]>);

impl FromIterator<Name> for Bag {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> Bag {
        let mut names: SmallVec<_> = names.into_iter().collect();
        names.sort_unstable();
        Bag(names)
    }
}

impl std::ops::Deref for Bag {
    type Target = [Name];

    fn deref(&self) -> &[Name] {
        &self.0
    }
}

impl Bag {
    pub fn of(names: &[Name]) -> Bag {
        let mut names = SmallVec::from_slice(names);
        names.sort_unstable();
        Bag(names)
    }

    /// Each name with its number of copies.
    pub fn counts(&self) -> impl Iterator<Item = (Name, u32)> {
        self.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u32))
    }

    /// `self ⊆ other`
    pub fn is_within(&self, other: &Bag) -> bool {
        let mut rest = other.iter();
        self.len() <= other.len()
            && self.iter().all(|name| rest.find(|&held| held >= name) == Some(name))
    }

    /// `self ⊆ a ∨ b`
    pub fn is_within_join(&self, a: &Bag, b: &Bag) -> bool {
        self.counts().all(|(name, count)| {
            [a, b].iter().any(|bag| {
                let first = bag.partition_point(|&other| other < name);
                bag.get(first + count as usize - 1) == Some(&name)
            })
        })
    }

    /// `self ⊎ other`
    pub fn sum(&self, other: &Bag) -> Bag {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => Bag(SmallVec::from_slice(other)),
            (_, true) => Bag(SmallVec::from_slice(self)),
            _ => {
                let mut names = SmallVec::with_capacity(self.len() + other.len());
                names.extend(self.iter().merge(other.iter()).copied());
                Bag(names)
            }
        }
    }

    /// `self ∨ other`: the larger count, name by name.
    pub fn join(&self, other: &Bag) -> Bag {
        Bag(self.pair_off(other).map(EitherOrBoth::into_left).collect())
    }

    /// `self ∧ other`: the smaller count, name by name.
    pub fn meet(&self, other: &Bag) -> Bag {
        Bag(self.pair_off(other).filter_map(EitherOrBoth::both).map(|(name, _)| name).collect())
    }

    /// `self ∖ other`, where counts stop at zero.
    pub fn minus(&self, other: &Bag) -> Bag {
        Bag(self.pair_off(other).filter_map(EitherOrBoth::just_left).collect())
    }

    fn pair_off(&self, other: &Bag) -> impl Iterator<Item = EitherOrBoth<Name>> {
        self.iter().copied().merge_join_by(other.iter().copied(), Name::cmp)
    }
}
