//! Variables, and the values that they hold.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use indexmap::IndexMap;
use itertools::Itertools;

use crate::term::with_index;

/// What a variable holds, or a transaction returns.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A whole number.
    Number(i64),
    /// `true` or `false`.
    Bool(bool),
    /// A word of an enumeration.
    Word(String),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Word(word) => f.pad(word),
        }
    }
}

/// Variables with their values. An element of an array goes by a name such as `full[2]`. It displays
/// as `slots = 2, mode = waiting`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values(pub(crate) IndexMap<String, Value>);

impl Values {
    /// The value of the variable with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// Each variable with its value, in the order of their declarations.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (&name[..], value))
    }

    /// Whether it has no variable.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Those whose names are wanted.
    pub(crate) fn only(&self, is_wanted: impl Fn(&str) -> bool) -> Values {
        let wanted = self.0.iter().filter(|(name, _)| is_wanted(name));
        Values(wanted.map(|(name, value)| (name.clone(), value.clone())).collect())
    }

    /// Those that had another value `earlier`.
    pub(crate) fn changed_since(&self, earlier: &Values) -> Values {
        self.only(|name| self.get(name) != earlier.get(name))
    }
}

impl Hash for Values {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.iter().sorted().for_each(|entry| entry.hash(state));
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().map(|(name, value)| format!("{name} = {value}")).join(", "))
    }
}

/// The values that a variable may be committed with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// It is not empty, and has at most 2^32 numbers.
    Numbers {
        least: i64,
        most: i64,
    },
    Nat,
    Bool,
    /// There is at least one.
    Words(Vec<String>),
}

impl Domain {
    /// The count that stands for its last value, if it has one.
    pub fn last(&self) -> Option<u64> {
        match self {
            Domain::Numbers { least, most } => Some(most.abs_diff(*least)),
            Domain::Nat => None,
            Domain::Bool => Some(1),
            Domain::Words(words) => Some(words.len() as u64 - 1),
        }
    }

    /// The value that `count` stands for. A count beyond the last stands for the last value.
    pub fn value(&self, count: u64) -> Value {
        let count = count.min(self.last().unwrap_or(i64::MAX as u64));
        match self {
            Domain::Numbers { least, .. } => Value::Number(least + count as i64),
            Domain::Nat => Value::Number(count as i64),
            Domain::Bool => Value::Bool(count == 1),
            Domain::Words(words) => Value::Word(words[count as usize].clone()),
        }
    }

    /// The count that stands for `value`, if that is in the domain.
    pub fn count(&self, value: &Value) -> Option<u64> {
        match (self, value) {
            (&Domain::Numbers { least, most }, &Value::Number(number)) => {
                (least..=most).contains(&number).then(|| number.abs_diff(least))
            }
            (Domain::Nat, &Value::Number(number)) => number.try_into().ok(),
            (Domain::Bool, &Value::Bool(truth)) => Some(truth.into()),
            (Domain::Words(words), Value::Word(word)) => {
                words.iter().position(|known| known == word).map(|position| position as u64)
            }
            _ => None,
        }
    }
}

/// As it stands after `in`.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Domain::Numbers { least, most } => write!(f, "{least}..={most}"),
            Domain::Nat => f.write_str("nat"),
            Domain::Bool => f.write_str("bool"),
            Domain::Words(words) => write!(f, "{{{}}}", words.join(", ")),
        }
    }
}

/// `var name[A..B] in domain = initial;`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    /// None, unless it is an array.
    pub dimensions: Vec<Range<i64>>,
    pub domain: Domain,
    pub initial: Value,
    /// The position of its first cell. The last index runs fastest.
    pub first_cell: usize,
}

/// A variable that is no array, or one element of an array.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub variable: usize,
    /// As people write it: `full[2]`.
    pub written: String,
    /// The hidden name that it is translated to: `full_2`.
    pub spelling: String,
}

impl Variable {
    /// Its cells, if it is the variable at this `position`.
    pub fn cells(&self, position: usize) -> impl Iterator<Item = Cell> {
        let cell = move |indices: Vec<i64>| Cell {
            variable: position,
            written: indices.iter().fold(self.name.clone(), |stem, at| format!("{stem}[{at}]")),
            spelling: indices.iter().fold(self.name.clone(), |stem, &at| with_index(&stem, at)),
        };
        self.dimensions.iter().cloned().multi_cartesian_product().map(cell)
    }
}
