//! The pipeline for expressions, which joins the two engines and the kernel:
//!
//! term → saturate → extract → finish, if need be → kernel → answer
//!
//! Every proof that leaves here has been accepted by the kernel.

mod engines;
mod options;
mod prove;
mod smallest;
#[cfg(test)]
mod tests;
pub mod transactions;

pub use options::{Drawing, Engine, Form, Options, Request, Worker};
pub use prove::{Undecided, Wanted, decide_claim};
pub use smallest::{Shrinking, smallest_tree};

use self::engines::Normalising;
use crate::branches::equate;
use crate::egraph::{self, StageReport};
use crate::laws::{Unanswered, builtin, checked, ground};
use crate::proof::{Proof, Proved};
use crate::term::{Equality, Expr, Limit, Limits, Terms, on_deep_stack};

/// How a normal form was reached.
#[derive(Clone, Debug)]
pub struct Work {
    /// Whether the search for the minimal form ran to its end.
    pub minimal: bool,
    pub worker: Worker,
    pub stages: Vec<StageReport>,
    /// The budget that kept the result from the form that was asked for, if one did.
    pub spent: Option<Limit>,
    /// The lower bound of a search for the minimal form that gave up.
    pub fewest_branches: Option<usize>,
    /// For Graphviz, as the request asked. There are none if no stage ran.
    pub pictures: Vec<String>,
}

/// Proves the closed expression `root` equal to its normal form. `terms` are from [`Terms::gather`].
pub fn normal_form(
    terms: Terms,
    root: Expr,
    request: &Request,
) -> Result<(Proved, Work), Unanswered> {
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
    let work = Work {
        minimal: reached.minimal,
        worker: reached.worker,
        stages: run.stages,
        spent: reached.spent,
        fewest_branches: run.fewest_branches.filter(|_| form == Form::Minimal),
        pictures,
    };
    Ok((checked(proved, (root, result), builtin(), &limits)?, work))
}

/// Whether the two sides of `proved` are known to read or write differently in some state.
pub fn changes_a_log(proved: &Proved, limits: &Limits) -> bool {
    let script = &proved.script;
    let mut proof = Proof::new(script.terms.clone(), Equality::Logs);
    matches!(equate(&mut proof, script.left, script.right, limits), Ok(Err(_)))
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
