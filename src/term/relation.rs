//! The relations between expressions.

use std::fmt;

/// What a claim says of two expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `M = N`, weak atomic equivalence: in every state both retry, or both commit with the same
    /// effect.
    Equal,
    /// `M >= N`, the weak atomic preorder: M commits wherever N does.
    Above,
    /// `M === N`: in every state both retry, or both commit with the same bag of reads and the same
    /// bag of writes. No process can tell such expressions apart by its outcomes.
    SameLogs,
}

impl Relation {
    /// Each relation, with its symbol in a claim.
    pub(crate) const SYMBOLS: &[(&str, Relation)] =
        &[("===", Relation::SameLogs), ("=", Relation::Equal), (">=", Relation::Above)];

    /// The equality in which it is decided. `M >= N` is `M orElse N = M`.
    pub(crate) fn equality(self) -> Equality {
        if self == Relation::SameLogs { Equality::Logs } else { Equality::Effects }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entry = Relation::SYMBOLS.iter().find(|(_, relation)| relation == self);
        f.pad(entry.expect("every relation has a symbol").0)
    }
}

/// What a rewrite must keep. It displays as its symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Equality {
    /// `=`: what a commit does to the state. A concurrent transaction can see more.
    #[default]
    Effects,
    /// `===`: what a commit reads and what it writes. This is safe inside a process.
    Logs,
}

impl From<Equality> for Relation {
    fn from(equality: Equality) -> Relation {
        match equality {
            Equality::Effects => Relation::Equal,
            Equality::Logs => Relation::SameLogs,
        }
    }
}

impl fmt::Display for Equality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Relation::from(*self).fmt(f)
    }
}
