//! Certificates that the kernel has accepted.

use std::io;

use super::{Expression, check_printable};
use crate::api::{Error, ErrorKind};
use crate::egraph::RewriteSet;
use crate::kernel::{self, Rejection};
use crate::laws::builtin;
use crate::proof::{Chain, Proved, coq_module, write_certificate};
use crate::syntax::{Source, Span};
use crate::term::{Expr, Limits};

/// A proof of an equation. There is no way to get one that the kernel has not accepted.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) Box<Proved>);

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
pub fn check(text: &str, limits: &Limits) -> Result<Certificate, Error> {
    Certificate::read(&Source::new("<input>", text), limits)
}

impl Certificate {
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
        check_printable(&certificate.terms, &[certificate.left, certificate.right], limits)?;
        Ok(Certificate(Box::new(certificate.into())))
    }

    /// The left side of the equation that it proves.
    pub fn left(&self) -> Expression {
        self.side(self.0.certificate.left)
    }

    /// The right side of the equation that it proves.
    pub fn right(&self) -> Expression {
        self.side(self.0.certificate.right)
    }

    fn side(&self, root: Expr) -> Expression {
        Expression::copied(&self.0.certificate.terms, root)
    }

    /// Writes it in the format that [`check`] reads.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        write_certificate(&mut out, &self.0.certificate, builtin())
    }

    /// The proof as a Coq module of this name.
    pub(crate) fn coq(&self, module: &str) -> String {
        coq_module(&self.0.certificate, builtin(), module)
    }

    /// The proof as a chain of steps, shortened with the laws that are in force.
    pub(crate) fn derivation(
        &self,
        rules: Option<&RewriteSet>,
        limits: &Limits,
    ) -> Result<Chain, Error> {
        let shortcuts = rules.map_or((builtin(), true), |rules| (&rules.laws[..], false));
        Ok(Chain::of(&self.0, builtin(), shortcuts, limits)?)
    }
}
