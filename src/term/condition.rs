//! Conditions on the counts of names, and what a claim may say of one.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use super::stm::{Decision, Formula, Library, Quantifier};

/// What a claim says of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Modality {
    /// `always`: it is true in every reachable state.
    Always,
    /// `reaches`: it is true in some.
    Reaches,
    /// `always reaches`: from every reachable state, one where it is true can be reached.
    AlwaysReaches,
    /// `always eventually`: on every fair run, it is true again and again.
    AlwaysEventually,
}

impl fmt::Display for Modality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Modality::Always => "always",
            Modality::Reaches => "reaches",
            Modality::AlwaysReaches => "always reaches",
            Modality::AlwaysEventually => "always eventually",
        })
    }
}

/// `sum < bound`, or the like.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// Each name with its factor. That is not 0, and has 32 bits, so that no sum overflows.
    pub sum: BTreeMap<String, i32>,
    /// How the sum must compare with the bound or, if it `is_negated`, must not.
    pub ordering: Ordering,
    pub is_negated: bool,
    pub bound: i64,
}

/// Something that is true of some counts. The parser limits its depth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Constraint(Constraint),
    Not(Box<Predicate>),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
    /// One that is translated from a condition on variables, and is too large for a formula.
    Decided(Arc<Decision<Constraint, bool>>),
}

/// A predicate, with what it was translated from if that reads variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub predicate: Predicate,
    pub source: Option<Arc<ConditionCode>>,
}

impl Constraint {
    fn is_true(&self, count: &impl Fn(&str) -> u64) -> bool {
        let term = |(name, &factor): (&String, &i32)| i128::from(factor) * i128::from(count(name));
        self.accepts(self.sum.iter().map(term).sum::<i128>().cmp(&self.bound.into()))
    }

    /// Whether it is true of a sum that compares with the bound as `found`.
    pub fn accepts(&self, found: Ordering) -> bool {
        (found == self.ordering) != self.is_negated
    }
}

/// A condition that reads variables: what its predicate on counts was translated from.
#[derive(Debug)]
pub struct ConditionCode {
    pub library: Arc<Library>,
    pub code: Formula,
    /// Its source on one line.
    pub text: String,
    /// The counts at which it makes a range error, if there are any.
    pub range_error: Option<Predicate>,
}

impl PartialEq for ConditionCode {
    fn eq(&self, other: &ConditionCode) -> bool {
        self.text == other.text && self.library.is_same(&other.library)
    }
}

impl Eq for ConditionCode {}

impl Hash for ConditionCode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Predicate {
    /// `0 = 0` or `0 != 0`, which read back.
    pub fn constant(truth: bool) -> Predicate {
        let (sum, ordering) = (BTreeMap::new(), Ordering::Equal);
        Predicate::Constraint(Constraint { sum, ordering, is_negated: !truth, bound: 0 })
    }

    /// That all of `parts` are true, or that any is.
    pub fn joined(quantifier: Quantifier, mut parts: Vec<Predicate>) -> Predicate {
        match (parts.len(), quantifier) {
            (0, _) => Predicate::constant(quantifier == Quantifier::All),
            (1, _) => parts.remove(0),
            (_, Quantifier::All) => Predicate::All(parts),
            (_, Quantifier::Any) => Predicate::Any(parts),
        }
    }

    pub fn is_true(&self, count: &impl Fn(&str) -> u64) -> bool {
        match self {
            Predicate::Constraint(constraint) => constraint.is_true(count),
            Predicate::Decided(decision) => *decision.decide(|test| test.is_true(count)),
            Predicate::Not(inner) => !inner.is_true(count),
            Predicate::All(parts) => parts.iter().all(|part| part.is_true(count)),
            Predicate::Any(parts) => parts.iter().any(|part| part.is_true(count)),
        }
    }

    /// About how many comparisons it takes to evaluate it.
    pub fn comparisons(&self) -> usize {
        match self {
            Predicate::Constraint(_) | Predicate::Decided(_) => 1,
            Predicate::Not(inner) => inner.comparisons(),
            Predicate::All(parts) | Predicate::Any(parts) => {
                parts.iter().map(Predicate::comparisons).sum()
            }
        }
    }

    /// The names that it counts.
    pub fn names(&self) -> BTreeSet<&str> {
        match self {
            Predicate::Constraint(constraint) => constraint.sum.keys().map(|it| &it[..]).collect(),
            Predicate::Decided(decision) => {
                decision.tests().flat_map(|test| test.sum.keys()).map(|it| &it[..]).collect()
            }
            Predicate::Not(inner) => inner.names(),
            Predicate::All(parts) | Predicate::Any(parts) => {
                parts.iter().flat_map(Predicate::names).collect()
            }
        }
    }

    /// How tightly its outermost operator binds.
    fn precedence(&self) -> u8 {
        match self {
            Predicate::Any(_) => 0,
            Predicate::All(_) => 1,
            Predicate::Not(_) | Predicate::Constraint(_) | Predicate::Decided(_) => 2,
        }
    }

    /// Its text, where nothing looser than `precedence` may stand.
    fn operand(&self, precedence: u8) -> String {
        if self.precedence() < precedence { format!("({self})") } else { self.to_string() }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |(name, factor): (&String, &i32)| match factor.unsigned_abs() {
            1 => name.clone(),
            factor => format!("{factor}*{name}"),
        };
        let left = self.sum.iter().filter(|(_, factor)| **factor > 0).map(term).join(" + ");
        let right = self.sum.iter().filter(|(_, factor)| **factor < 0).map(term).join(" + ");
        let symbol = match (self.ordering, self.is_negated) {
            (Ordering::Less, false) => "<",
            (Ordering::Less, true) => ">=",
            (Ordering::Equal, false) => "=",
            (Ordering::Equal, true) => "!=",
            (Ordering::Greater, false) => ">",
            (Ordering::Greater, true) => "<=",
        };
        write!(f, "{} {symbol} {right}", if left.is_empty() { "0" } else { &left })?;
        match self.bound {
            bound if right.is_empty() => write!(f, "{bound}"),
            0 => Ok(()),
            bound @ 1.. => write!(f, " + {bound}"),
            bound => write!(f, " - {}", bound.unsigned_abs()),
        }
    }
}

/// It reads back as the same, unless it has a table.
impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Predicate::Constraint(constraint) => constraint.to_string(),
            Predicate::Decided(decision) => {
                format!("<a table of {} tests>", decision.tests().count())
            }
            Predicate::Not(inner) => format!("not {}", inner.operand(2)),
            Predicate::All(parts) => parts.iter().map(|part| part.operand(2)).join(" and "),
            Predicate::Any(parts) => parts.iter().map(|part| part.operand(1)).join(" or "),
        })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            Some(source) => f.pad(&source.text),
            None => self.predicate.fmt(f),
        }
    }
}
