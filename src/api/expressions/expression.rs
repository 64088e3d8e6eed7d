//! Expressions as values of their own.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::api::Error;
use crate::api::bag::checked_name;
use crate::syntax::{Layout, Notation, Translation, print};
use crate::term::stm::Transaction;
use crate::term::{Expr, Handle, Shape, Terms, is_variable};

/// `Debug` gives only the size of an expression with more nodes than this.
const MAX_DEBUGGED: u64 = 1_000;

/// An atomic expression. It displays in the syntax that [`parse`](Self::parse) reads.
///
/// ```
/// use atccs_norm::Expression;
///
/// let expression = Expression::parse("READ(a).(end ⊔ retry)")?;
/// assert_eq!(expression.to_string(), "rd a.(end orElse retry)");
/// assert_eq!(expression.to_sexp(), "(rd a (orElse end retry))");
/// assert_eq!(expression, Expression::rd("a", Expression::end().or_else(Expression::retry()))?);
/// assert_eq!(Expression::parse("rd a").unwrap_err().position(), Some((1, 5)));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// A clone shares its parts, and a constructor takes constant time. Depth is not limited. `==`
/// compares trees; [`prove`](crate::prove) compares meanings. Sharing can make a tree
/// exponentially large, and printing writes it all out, so look at [`size`](Self::size) first.
#[derive(Clone)]
pub struct Expression(Handle);

impl Expression {
    /// `end`, which commits.
    pub fn end() -> Expression {
        Expression(Handle::built(Shape::End))
    }

    /// `retry`, which never commits.
    pub fn retry() -> Expression {
        Expression(Handle::built(Shape::Retry))
    }

    /// A variable, which stands for any expression.
    ///
    /// # Errors
    ///
    /// If `name` is not a capitalised identifier, or is a keyword.
    pub fn variable(name: &str) -> Result<Expression, Error> {
        let name = checked_name(name)?;
        if !is_variable(&name) {
            let expected = "a variable, which is capitalised and is no keyword";
            return Err(Error::input(format!("expected {expected}, found {name:?}")));
        }
        Ok(Expression(Handle::built(Shape::Variable(&name))))
    }

    /// `rd name.body`
    ///
    /// # Errors
    ///
    /// If `name` is not an identifier.
    pub fn rd(name: &str, body: Expression) -> Result<Expression, Error> {
        Ok(Expression(Handle::built(Shape::Rd(&checked_name(name)?, body.0))))
    }

    /// `wt name.body`
    ///
    /// # Errors
    ///
    /// If `name` is not an identifier.
    pub fn wt(name: &str, body: Expression) -> Result<Expression, Error> {
        Ok(Expression(Handle::built(Shape::Wt(&checked_name(name)?, body.0))))
    }

    /// `self orElse other`
    #[must_use]
    pub fn or_else(self, other: Expression) -> Expression {
        Expression(Handle::built(Shape::OrElse(self.0, other.0)))
    }

    /// Its outermost operator, to match on.
    ///
    /// ```
    /// use atccs_norm::{Expression, Shape};
    ///
    /// let expression = Expression::parse("rd a.wt b.end")?;
    /// let Shape::Rd(name, body) = expression.shape() else { panic!("it starts with a read") };
    /// assert_eq!((name, body), ("a", "wt b.end".parse()?));
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    pub fn shape(&self) -> Shape<'_, Expression> {
        self.0.shape().map(Expression)
    }

    /// Its parts, operands first and itself last. A part that is shared comes once.
    pub fn subexpressions(&self) -> impl Iterator<Item = Expression> + use<> {
        self.0.parts().map(Expression)
    }

    /// Computes a value for each of its [`subexpressions`](Self::subexpressions) from those of the
    /// operands, and returns its own. It does not recurse.
    ///
    /// ```
    /// use atccs_norm::{Expression, Shape};
    ///
    /// let expression = Expression::parse("rd a.(wt b.end orElse rd c.end)")?;
    /// let most_reads = expression.fold(|shape| match shape {
    ///     Shape::Rd(_, reads) => reads + 1,
    ///     other => other.operands().max().unwrap_or(0),
    /// });
    /// assert_eq!(most_reads, 2);
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    pub fn fold<T: Clone>(&self, combine: impl FnMut(Shape<'_, T>) -> T) -> T {
        self.0.fold(combine)
    }

    /// Its nodes when it is written out, a prefix counting as one; at most `u64::MAX`.
    pub fn size(&self) -> u64 {
        self.0.summary().size
    }

    /// Writes it as an s-expression.
    pub fn to_sexp(&self) -> String {
        self.written(Notation::Sexp)
    }

    pub(crate) fn written(&self, layout: impl Into<Layout>) -> String {
        let (terms, root) = self.0.arena();
        print(&terms, root, layout)
    }

    pub(crate) fn from_arena(terms: Arc<Terms>, root: Expr) -> Expression {
        Expression(Handle::stored(terms, root))
    }

    pub(crate) fn translation(terms: Arc<Terms>, of: Translation) -> Expression {
        Expression(Handle::translation(terms, of.expr, Some(of.transaction)))
    }

    /// The transaction over variables that it was read as, if it was.
    pub(crate) fn transaction(&self) -> Option<&Transaction> {
        self.0.transaction()
    }

    pub(crate) fn copied(from: &Terms, root: Expr) -> Expression {
        let mut terms = Terms::default();
        let root = terms.import(from, root);
        Expression::from_arena(Arc::new(terms), root)
    }

    /// Another expression of the arena that [`from_arena`](Self::from_arena) was given.
    pub(super) fn beside(&self, root: Expr) -> Expression {
        let Handle::Stored(arena, _) = &self.0 else { unreachable!("it came from an arena") };
        Expression(Handle::Stored(arena.clone(), root))
    }

    /// Its arena, and its root there.
    pub(crate) fn parts(&self) -> (&Terms, Expr) {
        self.0.kept_arena()
    }

    /// Fails if it has variables, with what it `lacks` for that reason.
    pub(super) fn require_closed(&self, lacks: &str) -> Result<(), Error> {
        let (terms, root) = self.parts();
        if terms.variables([root]).is_empty() {
            return Ok(());
        }
        Err(Error::input(format!("an expression with variables has no {lacks}")))
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Expression) -> bool {
        self.0.is_same_tree(&other.0)
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.summary().hash(hasher);
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(Notation::Text))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.size() {
            ..=MAX_DEBUGGED => write!(f, "Expression({self})"),
            size => write!(f, "Expression(<{size} nodes>)"),
        }
    }
}
