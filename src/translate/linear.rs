//! Numbers that depend on the counts at a transaction's start.

use itertools::{EitherOrBoth, Itertools};
use smallvec::{SmallVec, smallvec};

/// Cells, in order, each with a factor that is not 0.
pub type Sum = SmallVec<[(usize, i128); 1]>;

/// A constant, and multiples of counts. Its users keep each number within 64 bits, so that no
/// single operation overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Sum,
    pub constant: i128,
}

impl Linear {
    pub fn constant(constant: impl Into<i128>) -> Linear {
        Linear { terms: Sum::new(), constant: constant.into() }
    }

    /// The count of `cell`, plus `constant`.
    pub fn count(cell: usize, constant: impl Into<i128>) -> Linear {
        Linear { terms: smallvec![(cell, 1)], constant: constant.into() }
    }

    pub fn shifted(&self, by: i128) -> Linear {
        Linear { terms: self.terms.clone(), constant: self.constant + by }
    }

    /// `self + times * other`
    pub fn plus(&self, times: i128, other: &Linear) -> Linear {
        let merged = self.terms.iter().merge_join_by(&other.terms, |a, b| a.0.cmp(&b.0));
        let terms = merged.map(|entry| match entry {
            EitherOrBoth::Left(&term) => term,
            EitherOrBoth::Right(&(cell, factor)) => (cell, times * factor),
            EitherOrBoth::Both(&(cell, own), &(_, factor)) => (cell, own + times * factor),
        });
        let terms = terms.filter(|&(_, factor)| factor != 0).collect();
        Linear { terms, constant: self.constant + times * other.constant }
    }
}
