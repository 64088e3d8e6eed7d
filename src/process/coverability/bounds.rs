//! Boxes of markings: a least and a greatest count for some places.

use crate::process::common::PlaceId;

/// The counts from `least` to `most`. A missing one is no bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub least: Option<i64>,
    pub most: Option<i64>,
}

/// A box. Its places are in rising order, and any other has any count.
pub type Region = Vec<(PlaceId, Bounds)>;

impl Bounds {
    pub const fn at_least(count: i64) -> Bounds {
        Bounds { least: Some(count), most: None }
    }

    pub const fn at_most(count: i64) -> Bounds {
        Bounds { least: None, most: Some(count) }
    }

    /// The counts that both allow.
    pub fn meet(self, other: Bounds) -> Bounds {
        let most = self.most.into_iter().chain(other.most).min();
        Bounds { least: self.least.max(other.least), most }
    }

    pub fn is_empty(self) -> bool {
        matches!(self, Bounds { least: Some(least), most: Some(most) } if least > most)
    }

    /// The counts that `change` takes into these, unless that overflows: then some others.
    pub fn less(self, change: i64) -> Bounds {
        let [least, most] = [self.least, self.most].map(|it| Some(it?.saturating_sub(change)));
        Bounds { least, most }
    }
}
