//! One branch, and lists of them as expressions.

use crate::term::{Action, Bag, Equality, Expr, Name, Node, Terms};

/// A sequence of actions, with their order forgotten. In a list, the first branch whose reads
/// the state holds is the one that fires. The derived order is the one that `minimal` sorts by.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Branch {
    /// Its guard.
    pub reads: Bag,
    pub writes: Bag,
    /// The variable that it ends in, if it does not end in `end`.
    pub tail: Option<Name>,
}

/// Writes minus reads: what a commit takes from the state for good, and what it adds.
pub type Effect = (Bag, Bag);

impl Branch {
    /// Its effect, not counting its variable's.
    pub fn effect(&self) -> Effect {
        (self.reads.minus(&self.writes), self.writes.minus(&self.reads))
    }

    /// Whether the two change every state alike, whatever variables stand for.
    pub fn has_effect_of(&self, other: &Branch) -> bool {
        self.tail.is_none()
            && other.tail.is_none()
            && self.writes.len() + other.reads.len() == other.writes.len() + self.reads.len()
            && self.writes.sum(&other.reads) == other.writes.sum(&self.reads)
    }

    /// Whether it makes no difference which of two different branches fires.
    pub fn agrees_with(&self, other: &Branch, equality: Equality) -> bool {
        equality == Equality::Effects && self.has_effect_of(other)
    }

    /// Whether the rule `refine` drops this branch where it stands just before `next`.
    pub fn is_refined_by(&self, next: &Branch) -> bool {
        next.shadows(self) && next.has_effect_of(self)
    }

    /// Whether the rule `exchange` swaps this branch and `next`, where they follow `before`.
    pub fn may_exchange<'a>(
        &self,
        next: &Branch,
        before: impl IntoIterator<Item = &'a Branch>,
        equality: Equality,
    ) -> bool {
        let covers = |earlier: &Branch| {
            earlier.tail.is_none() && earlier.reads.is_within_join(&self.reads, &next.reads)
        };
        self != next && (self.agrees_with(next, equality) || before.into_iter().any(covers))
    }

    /// Whether this branch commits wherever `later` could.
    pub fn shadows(&self, later: &Branch) -> bool {
        (self.tail.is_none() || self.tail == later.tail) && self.reads.is_within(&later.reads)
    }

    /// The branch with the same effect on a larger guard.
    pub fn raised_to(&self, guard: Bag) -> Branch {
        Branch { writes: self.writes.sum(&guard.minus(&self.reads)), reads: guard, tail: self.tail }
    }

    /// Its actions, in printed order.
    pub fn actions(&self) -> impl DoubleEndedIterator<Item = Action> {
        self.reads
            .iter()
            .copied()
            .map(Action::Rd)
            .chain(self.writes.iter().copied().map(Action::Wt))
    }

    /// The number of its actions.
    pub fn size(&self) -> usize {
        self.reads.len() + self.writes.len()
    }

    /// The branch as an expression.
    pub fn expr(&self, terms: &mut Terms) -> Expr {
        let tail = self.tail.map_or(Expr::END, |variable| terms.add(Node::Var(variable)));
        terms.prefixes(self.actions(), tail)
    }
}

/// The list as an expression.
pub fn list_expr<'a>(terms: &mut Terms, list: impl IntoIterator<Item = &'a Branch>) -> Expr {
    let alternatives: Vec<Expr> = list.into_iter().map(|branch| branch.expr(terms)).collect();
    terms.alternatives(&alternatives)
}
