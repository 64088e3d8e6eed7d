//! The relations between expressions.

/// What a claim says of two expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `M = N`, weak atomic equivalence: in every state both retry, or both commit with the same effect.
    Equal,
    /// `M >= N`, the weak atomic preorder: M commits wherever N does.
    Above,
}

impl Relation {
    /// Each relation, with its symbol in a claim.
    pub(crate) const SYMBOLS: &[(&str, Relation)] =
        &[("=", Relation::Equal), (">=", Relation::Above)];
}
