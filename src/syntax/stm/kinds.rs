//! What is known of a value before anything runs.

use std::fmt;

use crate::term::stm::{Domain, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// That of a parameter, or of whatever depends on one. The translation checks those.
    Unknown,
    Number,
    Bool,
    /// One of these words.
    Word(Vec<String>),
}

impl Kind {
    pub fn of_domain(domain: &Domain) -> Kind {
        match domain {
            Domain::Numbers { .. } | Domain::Nat => Kind::Number,
            Domain::Bool => Kind::Bool,
            Domain::Words(words) => Kind::Word(words.clone()),
        }
    }

    pub fn of_value(value: &Value) -> Kind {
        match value {
            Value::Number(_) => Kind::Number,
            Value::Bool(_) => Kind::Bool,
            Value::Word(word) => Kind::Word(vec![word.clone()]),
        }
    }

    /// Whether some value may be of both kinds.
    pub fn meets(&self, other: &Kind) -> bool {
        match (self, other) {
            (Kind::Unknown, _) | (_, Kind::Unknown) => true,
            (Kind::Word(own), Kind::Word(words)) => words.iter().any(|word| own.contains(word)),
            _ => self == other,
        }
    }

    /// The kind of a value that is of either, unless they are mixed.
    pub fn or(self, other: Kind) -> Option<Kind> {
        match (self, other) {
            (Kind::Word(_), Kind::Unknown) | (Kind::Unknown, Kind::Word(_)) => Some(Kind::Unknown),
            (Kind::Unknown, kind) | (kind, Kind::Unknown) => Some(kind),
            (Kind::Word(mut own), Kind::Word(mut words)) => {
                words.retain(|word| !own.contains(word));
                own.append(&mut words);
                Some(Kind::Word(own))
            }
            (own, other) => (own == other).then_some(own),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Unknown => f.write_str("a value"),
            Kind::Number => f.write_str("a number"),
            Kind::Bool => f.write_str("a Boolean"),
            Kind::Word(words) if words.len() == 1 => write!(f, "the word `{}`", words[0]),
            Kind::Word(words) => write!(f, "a word of `{{{}}}`", words.join(", ")),
        }
    }
}
