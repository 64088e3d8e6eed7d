//! States: bags of names whose counts may be large.

use std::collections::BTreeMap;

use super::Name;

/// A state σ. No count is zero, so equal states are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(BTreeMap<Name, u64>);

impl State {
    /// The copies of `name`.
    pub fn count(&self, name: Name) -> u64 {
        self.0.get(&name).copied().unwrap_or(0)
    }

    /// Makes the copies of `name` exactly `count`.
    pub fn set(&mut self, name: Name, count: u64) {
        if count == 0 {
            self.0.remove(&name);
        } else {
            self.0.insert(name, count);
        }
    }

    /// Adds one copy.
    pub fn put(&mut self, name: Name) {
        self.set(name, self.count(name) + 1);
    }

    /// Removes one copy, which must be there.
    pub fn take(&mut self, name: Name) {
        self.set(name, self.count(name) - 1);
    }

    /// Each name with its number of copies.
    pub fn counts(&self) -> impl Iterator<Item = (Name, u64)> {
        self.0.iter().map(|(&name, &count)| (name, count))
    }

    /// Each name, once for each copy.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.counts().flat_map(|(name, count)| (0..count).map(move |_| name))
    }

    /// The copies of all names together.
    pub fn size(&self) -> u64 {
        self.0.values().sum()
    }
}

impl FromIterator<Name> for State {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> State {
        let mut state = State::default();
        names.into_iter().for_each(|name| state.put(name));
        state
    }
}
