//! text → term → saturate → extract → finish, if need be → kernel → answer

use std::fmt;

use super::certificate::Certificate;
use super::engines::Normalising;
use super::expression::Expression;
use super::options::{Drawing, Engine, Form, Options, Request, Worker};
use crate::api::Error;
use crate::branches::equate;
use crate::egraph::{self, StageReport};
use crate::laws::{builtin, checked, ground};
use crate::proof::Proof;
use crate::syntax::Notation;
use crate::term::{Equality, Expr, Limit, Limits, Terms, on_deep_stack};

/// An expression that equals the input, with the proof. It displays as that expression.
#[derive(Clone, Debug)]
pub struct NormalForm {
    pub(crate) certificate: Certificate,
    pub(crate) minimal: bool,
    pub(crate) worker: Worker,
    pub(crate) stages: Vec<StageReport>,
    /// The budget that kept the result from the form that was asked for, if one did.
    pub(crate) spent: Option<Limit>,
    fewest_branches: Option<usize>,
    /// For Graphviz, as the request asked. There are none if no stage ran.
    pub(crate) pictures: Vec<String>,
}

impl NormalForm {
    /// The result.
    pub fn expression(&self) -> Expression {
        self.certificate.right()
    }

    /// Whether the search for the minimal form ran to its end, and this is what it found. The
    /// search is only tested: [`Certificate::is_shortest`] is a test that is proved.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// Whether a budget ended the work early. The result still equals the input.
    pub fn is_cut_short(&self) -> bool {
        self.spent.is_some()
    }

    /// If the search for the minimal form gave up: a number of branches that it had shown every
    /// equal list to need.
    pub fn lower_bound(&self) -> Option<usize> {
        self.fewest_branches
    }

    /// The proof that the input equals the result.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// Whether the result is known to read or write, in some state, other than the input does.
    pub(crate) fn changes_a_log(&self, limits: &Limits) -> bool {
        let proved = &self.certificate.0.script;
        let mut proof = Proof::new(proved.terms.clone(), Equality::Logs);
        matches!(equate(&mut proof, proved.left, proved.right, limits), Ok(Err(_)))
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
    let Options { form, engine, equality, limits } = request.options;
    let mut run = Normalising {
        proof: Proof::new(terms, equality),
        request,
        stages: Vec::new(),
        fewest_branches: None,
    };
    let mut reached = match (engine, form) {
        (_, Form::Factored) => run.factored(root)?,
        _ if engine == Engine::Egraph || request.rules.is_some() => run.egraph_alone(root)?,
        (Engine::Auto, _) => run.auto(root)?,
        _ => run.direct(root)?,
    };
    reached.minimal &= form == Form::Minimal;
    let result = reached.equation.right;
    let pictures = pictures(request.drawing, &run.proof.terms, &run.stages, result)?;
    let mut proved = run.proof.finish(reached.equation);
    if let Some(rules) = request.rules {
        proved = ground(proved, &rules.laws, &limits)?;
    }
    let proved = Box::new(checked(proved, (root, result), builtin(), &limits)?);
    let certificate = Certificate(proved, request.rules.map(|rules| rules.laws.clone()));
    Ok(NormalForm {
        certificate,
        minimal: reached.minimal,
        worker: reached.worker,
        stages: run.stages,
        spent: reached.spent,
        fewest_branches: run.fewest_branches.filter(|_| form == Form::Minimal),
        pictures,
    })
}

fn pictures(
    drawing: Drawing,
    terms: &Terms,
    stages: &[StageReport],
    result: Expr,
) -> Result<Vec<String>, Limit> {
    let alone = |stage: &StageReport| {
        egraph::draw(terms, std::slice::from_ref(stage), stage.result.unwrap_or(result))
    };
    match drawing {
        Drawing::Merged if !stages.is_empty() => {
            on_deep_stack(|| vec![egraph::draw(terms, stages, result)])
        }
        Drawing::EachStage => on_deep_stack(|| stages.iter().map(alone).collect()),
        Drawing::Merged | Drawing::None => Ok(Vec::new()),
    }
}
