//! Budgets. They count steps, never seconds, so a run ends the same way on every machine.

use std::fmt;

/// A field of [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LimitField {
    /// [`Limits::max_actions`]
    MaxActions,
    /// [`Limits::max_steps`]
    MaxSteps,
    /// [`Limits::max_states`]
    MaxStates,
}

impl fmt::Display for LimitField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            LimitField::MaxActions => "max_actions",
            LimitField::MaxSteps => "max_steps",
            LimitField::MaxStates => "max_states",
        })
    }
}

/// A stated limit was reached. This is the answer "unknown", never a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what} exceeds the limit of {value}")]
pub struct Limit {
    /// What grew too large, as the subject of a sentence.
    pub what: &'static str,
    pub value: u64,
    /// What raises the limit, if it is not fixed.
    pub field: Option<LimitField>,
}

impl Limit {
    /// A limit that `field` raises.
    pub const fn new(what: &'static str, value: u64, field: LimitField) -> Limit {
        Limit { what, value, field: Some(field) }
    }

    /// A limit that no field raises.
    pub const fn fixed(what: &'static str, value: u64) -> Limit {
        Limit { what, value, field: None }
    }

    /// Fails if `amount` is over the limit.
    pub fn admit(self, amount: u64) -> Result<(), Limit> {
        if amount > self.value { Err(self) } else { Ok(()) }
    }
}

/// What is left of a [`Limit`].
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    limit: Limit,
}

impl Budget {
    /// A budget of the limit's value.
    pub fn new(limit: Limit) -> Budget {
        Budget { left: limit.value, limit }
    }

    /// A budget of `steps`, for work that is allowed in proportion to the limit's value.
    pub fn of(steps: u64, limit: Limit) -> Budget {
        Budget { left: steps, limit }
    }

    /// Takes `steps` out of the budget. Once that fails, the budget is empty.
    pub fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        let enough = self.left >= steps as u64;
        self.left = self.left.saturating_sub(steps as u64);
        if enough { Ok(()) } else { Err(self.limit.clone()) }
    }

    /// The limit that it stands for.
    pub fn limit(&self) -> Limit {
        self.limit.clone()
    }

    /// The steps that remain.
    pub fn left(&self) -> u64 {
        self.left
    }
}

/// The limits that a user can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// The most actions in a result. It also scales the work that deciding and checking may do.
    pub max_actions: u64,
    /// The steps that the search for a minimal form may take. It also scales saturation.
    pub max_steps: u64,
    /// The most states in one exploration or enumeration.
    pub max_states: u64,
}

impl Limits {
    pub(crate) const DEFAULT: Limits =
        Limits { max_actions: 50_000_000, max_steps: 100_000_000, max_states: 2_000_000 };

    /// The limit on the actions of `what`.
    pub(crate) fn actions(&self, what: &'static str) -> Limit {
        Limit::new(what, self.max_actions, LimitField::MaxActions)
    }

    /// The limit on the states of `what`.
    pub(crate) fn states(&self, what: &'static str) -> Limit {
        Limit::new(what, self.max_states, LimitField::MaxStates)
    }

    /// A budget of `factor` steps for each action allowed. Asking for small results does not
    /// shrink it: a small result can take much work.
    pub(crate) fn work(&self, what: &'static str, factor: u64) -> Budget {
        let actions = self.max_actions.max(Limits::DEFAULT.max_actions);
        Budget::of(
            actions.saturating_mul(factor),
            Limit::new(what, actions, LimitField::MaxActions),
        )
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::DEFAULT
    }
}
