//! Certificates that the kernel has accepted.

use std::sync::Arc;
use std::{fmt, io};

use super::derivation::Derivation;
use super::expression::Expression;
use crate::api::{Error, ErrorKind};
use crate::egraph::RewriteSet;
use crate::kernel::{self, Rejection};
use crate::laws::{builtin, builtin_groups, derivation};
use crate::proof::{COQ_PREAMBLE, Chain, Proved, THEORY, coq_laws, coq_module, write_certificate};
use crate::syntax::{Layout, Source, Span, print};
use crate::term::{Expr, Law, Limits, Relation};

/// A proof of an equation. There is no way to get one that the kernel has not accepted. It
/// displays as its equation.
#[derive(Clone, Debug)]
pub struct Certificate(
    pub(crate) Box<Proved>,
    /// The user's laws that it was found with, which its derivation then keeps to.
    Option<Arc<[Law]>>,
);

/// Reads a certificate and has the kernel check it.
///
/// ```
/// use atccs_norm::{ErrorKind, Limits, check};
///
/// let text = "atccs-certificate 1
///             t0 end
///             t1 var M
///             t2 orElse t0 t1
///             s0 t2 = t0 by law absEnd
///             proves t2 = t0";
/// let certificate = check(text, &Limits::default())?;
/// assert_eq!(certificate.left().to_string(), "end orElse M");
///
/// let forged = text.replace("orElse t0 t1", "orElse t1 t0");
/// assert_eq!(check(&forged, &Limits::default()).unwrap_err().kind(), ErrorKind::Invalid);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Input`] if the text is no certificate, [`ErrorKind::Invalid`] if it is a wrong or
/// damaged one, and [`ErrorKind::Limit`] if a list rule is used on too large a list.
pub fn check(text: &str, limits: &Limits) -> Result<Certificate, Error> {
    Certificate::read(&Source::new("<input>", text), limits)
}

impl Certificate {
    /// A proof from the built-in laws that the kernel has accepted.
    pub(crate) fn of(proved: Proved) -> Certificate {
        Certificate(Box::new(proved), None)
    }

    /// The same, found with a user's `rules` if there are any.
    pub(super) fn found_with(proved: Proved, rules: Option<&RewriteSet>) -> Certificate {
        Certificate(Box::new(proved), rules.map(|rules| rules.laws.clone()))
    }

    pub(crate) fn read(source: &Source, limits: &Limits) -> Result<Certificate, Error> {
        let certificate = kernel::read(source.text(), builtin()).map_err(|error| {
            let kind = if error.after_header { ErrorKind::Invalid } else { ErrorKind::Input };
            Error::located(
                kind,
                source.error(Span { start: error.offset, end: error.offset }, error.to_string()),
            )
        })?;
        kernel::check(&certificate, builtin(), limits.max_actions).map_err(|rejection| {
            match rejection {
                Rejection::Limit(limit) => limit.into(),
                wrong => Error::new(ErrorKind::Invalid, wrong),
            }
        })?;
        Ok(Certificate(Box::new(certificate.into()), None))
    }

    /// What it proves of its two sides: [`Relation::Equal`] or [`Relation::SameLogs`].
    pub fn relation(&self) -> Relation {
        self.0.script.equality.into()
    }

    /// The left side of the equation that it proves.
    pub fn left(&self) -> Expression {
        self.side(self.0.script.left)
    }

    /// The right side of the equation that it proves.
    pub fn right(&self) -> Expression {
        self.side(self.0.script.right)
    }

    /// Whether its right side passes a test which proves that no equal list has fewer branches or
    /// fewer actions: it is a list, and each of its guards is essential. Most minimal forms pass,
    /// but not all.
    ///
    /// # Errors
    ///
    /// If the test reaches a limit.
    pub fn is_shortest(&self, limits: &Limits) -> Result<bool, Error> {
        let (script, mut budget) =
            (&self.0.script, limits.work("the work of the test for a shortest list", 40));
        Ok(kernel::is_shortest(&script.terms, script.right, script.equality, &mut budget)?)
    }

    fn side(&self, root: Expr) -> Expression {
        Expression::copied(&self.0.script.terms, root)
    }

    /// Writes it in the format that [`check`] reads.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        write_certificate(&mut out, &self.0.script, builtin())
    }

    /// The proof as a Coq file with one module of this name. Such files may be put end to end.
    pub(crate) fn coq(&self, module: &str) -> String {
        format!("{COQ_PREAMBLE}\n{}", coq_module(&self.0.script, builtin(), module))
    }

    /// The right side, without the cost of a copy.
    pub(crate) fn right_written(&self, layout: Layout) -> String {
        print(&self.0.script.terms, self.0.script.right, layout)
    }

    /// How many steps the kernel checked.
    pub(crate) fn steps(&self) -> usize {
        self.0.script.steps.len()
    }

    /// The equation as a chain of steps, from its left side to its right.
    ///
    /// ```
    /// use atccs_norm::{Options, normalize};
    ///
    /// let options = Options::default();
    /// let result = normalize(&"wt x.(wt a.rd a.end orElse end)".parse()?, &options)?;
    /// let derivation = result.certificate().derivation(&options.limits)?;
    /// let rules: Vec<&str> = derivation.steps().iter().map(|step| &step.rule[..]).collect();
    /// assert_eq!(rules, ["comm", "absRw"]);
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Limit`] if it is too large to write out.
    pub fn derivation(&self, limits: &Limits) -> Result<Derivation, Error> {
        let chain = match &self.1 {
            Some(laws) => Chain::of(&self.0, builtin(), (laws, false), limits)?,
            None => derivation(&self.0, limits)?,
        };
        Ok(Derivation::of(chain, self.0.script.equality))
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left(), self.relation(), self.right())
    }
}

/// The files of the Coq theory that exports are checked against, each with its name.
pub(crate) fn coq_theory() -> Vec<(&'static str, String)> {
    let written = THEORY.iter().map(|&(name, text)| (name, text.to_owned()));
    written.chain([("Laws.v", coq_laws(&builtin_groups()))]).collect()
}
