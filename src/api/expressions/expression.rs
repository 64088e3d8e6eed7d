//! Expressions as values of their own.

use std::fmt;
use std::sync::Arc;

use crate::api::{Error, Reader, Syntax};
use crate::syntax::{Notation, Source, print};
use crate::term::{Expr, Limits, Program, Terms};

/// An atomic expression. It displays in the syntax that [`parse`](Self::parse) reads.
///
/// ```
/// use atccs_norm::Expression;
///
/// let expression = Expression::parse("READ(a).(end ⊔ retry)")?;
/// assert_eq!(expression.to_string(), "rd a.(end orElse retry)");
/// assert_eq!(expression.to_sexp(), "(rd a (orElse end retry))");
/// assert_eq!(Expression::parse("rd a").unwrap_err().position(), Some((1, 5)));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone)]
pub struct Expression {
    pub(crate) terms: Arc<Terms>,
    pub(crate) root: Expr,
}

impl Expression {
    /// Reads an expression. A capitalised identifier is a variable.
    pub fn parse(text: &str) -> Result<Expression, Error> {
        Expression::read(&Source::new("<input>", text), Syntax::Text)
    }

    /// Reads an s-expression, such as `(orElse (rd a end) retry)`.
    pub fn from_sexp(text: &str) -> Result<Expression, Error> {
        Expression::read(&Source::new("<input>", text), Syntax::Sexp)
    }

    /// Writes it as an s-expression.
    pub fn to_sexp(&self) -> String {
        print(&self.terms, self.root, Notation::Sexp)
    }

    pub(crate) fn read(source: &Source, syntax: Syntax) -> Result<Expression, Error> {
        Reader::new(&Program::default()).expression(source, syntax, true)
    }

    pub(crate) fn from_arena(terms: Arc<Terms>, root: Expr) -> Expression {
        Expression { terms, root }
    }

    pub(crate) fn copied(from: &Terms, root: Expr) -> Expression {
        let mut terms = Terms::default();
        let root = terms.import(from, root);
        Expression { terms: Arc::new(terms), root }
    }

    pub(crate) fn parts(&self) -> (&Terms, Expr) {
        (&self.terms, self.root)
    }
}

/// Fails if sharing makes one of `roots` too large to write out.
pub(crate) fn check_printable(terms: &Terms, roots: &[Expr], limits: &Limits) -> Result<(), Error> {
    let sizes = terms.sizes();
    // A list has at most two other nodes for each action.
    let actions = |root: &Expr| sizes[root.index()].saturating_sub(terms.len() as u64) / 3;
    Ok(limits
        .actions("the size of the expression, written out,")
        .admit(roots.iter().map(actions).max().unwrap_or(0))?)
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print(&self.terms, self.root, Notation::Text))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Expression({self})")
    }
}

impl std::str::FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Expression, Error> {
        Expression::parse(text)
    }
}
