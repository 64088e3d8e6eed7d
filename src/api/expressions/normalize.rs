//! Normal forms.

use std::fmt;

use super::certificate::Certificate;
use super::expression::Expression;
use crate::api::Error;
use crate::normalize::{self, Options, Request, Work};
use crate::syntax::Notation;
use crate::term::{Limits, Terms};

/// An expression that equals the input, with the proof. It displays as that expression.
#[derive(Clone, Debug)]
pub struct NormalForm {
    pub(crate) certificate: Certificate,
    pub(crate) work: Work,
}

impl NormalForm {
    /// The result.
    pub fn expression(&self) -> Expression {
        self.certificate.right()
    }

    /// Whether the search for the minimal form ran to its end, and this is what it found. The
    /// search is only tested: [`Certificate::is_shortest`] is a test that is proved.
    pub fn is_minimal(&self) -> bool {
        self.work.minimal
    }

    /// Whether a budget ended the work early. The result still equals the input.
    pub fn is_cut_short(&self) -> bool {
        self.work.spent.is_some()
    }

    /// If the search for the minimal form gave up: a number of branches that it had shown every
    /// equal list to need.
    pub fn lower_bound(&self) -> Option<usize> {
        self.work.fewest_branches
    }

    /// The proof that the input equals the result.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Whether the result is known to read or write, in some state, other than the input does.
    pub(crate) fn changes_a_log(&self, limits: &Limits) -> bool {
        normalize::changes_a_log(&self.certificate.0, limits)
    }
}

impl fmt::Display for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.certificate.right_written(Notation::Text.into()))
    }
}

/// Normalises an expression that has no variables.
///
/// ```
/// use atccs_norm::{Form, Options, normalize};
///
/// let expression = "rd a.wt a.end orElse end".parse()?;
/// let result = normalize(&expression, &Options::default())?;
/// assert_eq!(result.expression().to_string(), "end");
/// assert!(result.is_minimal());
///
/// let mut options = Options::default();
/// options.form = Form::Paper;
/// assert_eq!(normalize(&expression, &options)?.expression(), expression);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If it has variables, the options do not go together, or the result is over a limit.
pub fn normalize(expression: &Expression, options: &Options) -> Result<NormalForm, Error> {
    expression.require_closed("normal form")?;
    normal_form(expression.clone(), &Request { options: *options, ..Request::default() })
}

/// Normalises a closed expression. It takes the expression so that a large one can be freed early.
pub(crate) fn normal_form(expression: Expression, request: &Request) -> Result<NormalForm, Error> {
    request.validate()?;
    let (terms, [root]) = Terms::gather([expression.parts()]);
    drop(expression);
    let (proved, work) = normalize::normal_form(terms, root, request)?;
    Ok(NormalForm { certificate: Certificate::found_with(proved, request.rules), work })
}

impl Request<'_> {
    /// Fails if its parts do not go together.
    pub(super) fn validate(&self) -> Result<(), Error> {
        let Some(what) = self.conflict() else { return Ok(()) };
        Err(Error::input(format!(
            "{what} needs the e-graph, so it cannot be used with the direct engine"
        )))
    }
}
