//! The trusted checker. It compares syntax and counts names: it does not evaluate or search, and
//! shares no logic with the engines whose proofs it checks. `docs/certificates.md` has each rule.

mod fault;
mod instances;
mod lists;
mod reader;
mod script;
mod shortest;
#[cfg(test)]
mod tests;

pub use instances::{is_instance, is_swap, matching};
pub use reader::{HEADER, read};
pub use script::{Inference, Script, Step, StepId};
pub use shortest::is_shortest;

use self::fault::{Fault, require};
use crate::term::{Budget, Equality, Law, Limit, LimitField, Node};

/// The built-in laws that hold for `===` too: all but `absRw`.
const LAWS_OF_LOGS: [&str; 11] = [
    "comm", "dist", "ass", "idem", "absRt1", "absRt2l", "absRt2r", "absEnd", "absWt", "absPre",
    "dup",
];

/// Why a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    #[error("step s{step} ({rule}): {reason}")]
    Step { step: StepId, rule: String, reason: &'static str },
    #[error("the last step does not prove the goal")]
    Goal,
    /// Neither valid nor invalid.
    #[error(transparent)]
    Limit(Limit),
}

/// Accepts `certificate` if every step is right and the last is its goal. The goal is then true,
/// provided that `laws` are. Shared terms can stand for exponential trees, so the list rules may
/// do work only in proportion to `max_actions`.
pub fn check(certificate: &Script, laws: &[Law], max_actions: u64) -> Result<(), Rejection> {
    let limit = Limit::new(
        "the size of the certificate's branch lists",
        max_actions,
        LimitField::MaxActions,
    );
    let per_step = max_actions.saturating_mul(4).saturating_add(100_000_000);
    let mut total = per_step.saturating_mul(4);
    for (index, step) in certificate.steps.iter().enumerate() {
        let allowed = per_step.min(total);
        let mut budget = Budget::of(allowed, limit.clone());
        match check_step(certificate, index, laws, &mut budget) {
            Ok(()) => total -= allowed - budget.left(),
            Err(Fault::Limit(limit)) => return Err(Rejection::Limit(limit)),
            Err(Fault::Wrong(reason)) => {
                let rule = match step.rule {
                    Inference::Law(law) if law < laws.len() => format!("law {}", laws[law].name),
                    _ => step.rule.keyword().to_owned(),
                };
                return Err(Rejection::Step { step: index, rule, reason });
            }
        }
    }
    match certificate.steps.last() {
        Some(last) if (last.left, last.right) == (certificate.left, certificate.right) => Ok(()),
        _ => Err(Rejection::Goal),
    }
}

fn check_step(
    certificate: &Script,
    index: StepId,
    laws: &[Law],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let Script { equality, terms, steps, .. } = certificate;
    let (earlier, step) = (&steps[..index], &steps[index]);
    let logs_may_change = *equality == Equality::Effects;
    let (left, right) = (step.left, step.right);
    let premise = |id: StepId| match earlier.get(id) {
        Some(step) => Ok((step.left, step.right)),
        None => Err(Fault::Wrong("it cites a step that does not come before it")),
    };
    match step.rule {
        Inference::Refl => require(left == right, "the two sides differ"),
        Inference::Sym(id) => {
            require(premise(id)? == (right, left), "the premise is not this equation reversed")
        }
        Inference::Trans(first, second) => {
            let (first, second) = (premise(first)?, premise(second)?);
            require(first.1 == second.0, "the premises do not meet")?;
            require((first.0, second.1) == (left, right), "the premises prove another equation")
        }
        Inference::Prefix(id) => match (terms[left], terms[right]) {
            (Node::Prefix(a, m), Node::Prefix(b, n)) if a == b => {
                require(premise(id)? == (m, n), "the premise does not equate the bodies")
            }
            _ => Err(Fault::Wrong("the sides do not start with the same action")),
        },
        Inference::OrElse(first, second) => match (terms[left], terms[right]) {
            (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) => require(
                premise(first)? == (m1, n1) && premise(second)? == (m2, n2),
                "the premises do not equate the operands",
            ),
            _ => Err(Fault::Wrong("a side is not an orElse")),
        },
        Inference::Law(law) => {
            let law = laws.get(law).ok_or(Fault::Wrong("there is no such law"))?;
            require(
                logs_may_change || LAWS_OF_LOGS.contains(&&law.name[..]),
                "the law changes logs",
            )?;
            require(
                is_instance(law, terms, left, right),
                "the equation is not an instance of the law",
            )
        }
        Inference::Swap(reads) => require(
            is_swap(terms, left, right, reads, budget)?,
            "the equation is not an instance of the schema",
        ),
        Inference::Flatten => lists::flatten(terms, left, right, budget),
        Inference::Shadow(ref hints) => lists::shadow(terms, left, right, hints, budget),
        Inference::Refine(ref dropped) => {
            require(logs_may_change, "the rule changes logs")?;
            lists::refine(terms, left, right, dropped, budget)
        }
        Inference::Exchange(ref moves) => {
            lists::exchange(terms, left, right, moves, logs_may_change, budget)
        }
    }
}
