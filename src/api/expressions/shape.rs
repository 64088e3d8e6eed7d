//! The outermost operator of an expression.

/// An operator, with a `T` for each operand: the operand itself, from
/// [`Expression::shape`](crate::Expression::shape), or what a
/// [`fold`](crate::Expression::fold) made of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape<'a, T> {
    /// `end`
    End,
    /// `retry`
    Retry,
    /// A variable, which stands for any expression.
    Variable(&'a str),
    /// `rd name.M`
    Rd(&'a str, T),
    /// `wt name.M`
    Wt(&'a str, T),
    /// `M orElse N`
    OrElse(T, T),
}

impl<'a, T> Shape<'a, T> {
    /// The same operator on other operands, which are made from left to right.
    pub fn map<U>(self, mut operand: impl FnMut(T) -> U) -> Shape<'a, U> {
        match self {
            Shape::End => Shape::End,
            Shape::Retry => Shape::Retry,
            Shape::Variable(name) => Shape::Variable(name),
            Shape::Rd(name, body) => Shape::Rd(name, operand(body)),
            Shape::Wt(name, body) => Shape::Wt(name, operand(body)),
            Shape::OrElse(left, right) => Shape::OrElse(operand(left), operand(right)),
        }
    }

    /// The operands, from left to right.
    pub fn operands(self) -> impl DoubleEndedIterator<Item = T> + use<T> {
        let slots = match self {
            Shape::End | Shape::Retry | Shape::Variable(_) => [None, None],
            Shape::Rd(_, body) | Shape::Wt(_, body) => [Some(body), None],
            Shape::OrElse(left, right) => [Some(left), Some(right)],
        };
        slots.into_iter().flatten()
    }
}
