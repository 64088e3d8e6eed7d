//! Conditions on counts, as values of their own.

use std::fmt;

use crate::api::Bag;
use crate::term;

/// Something that is true of some counts: comparisons of linear sums, joined by `not`, `and` and
/// `or`. Two are equal if they are written the same, once each sum is collected.
///
/// One that [reads variables](crate::Definitions::condition) is translated: a variable is then a name
/// whose count is its value less its least value. It displays as it was written.
///
/// ```
/// use atccs_norm::Condition;
///
/// let condition: Condition = "c[0..2] + c[1] - 1 <= 2 and not a = b".parse()?;
/// assert_eq!(condition.to_string(), "c_0 + 2*c_1 <= 3 and not a = b");
/// assert!(condition.is_true(&"{a, c_0, c_1}".parse()?));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition(pub(crate) term::Condition);

impl Condition {
    /// Whether it is true of these counts.
    pub fn is_true(&self, counts: &Bag) -> bool {
        self.0.predicate.is_true(&|name| counts.count(name))
    }

    /// The names that it counts, in code-point order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.predicate.names().into_iter()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}
