//! The trusted checker. It compares syntax and counts names: it does not evaluate or search, and
//! shares no logic with the engines whose proofs it checks. `docs/certificates.md` states each rule.

mod instances;
mod lists;
mod reader;
#[cfg(test)]
mod tests;

pub use instances::{is_instance, is_swap, matching};
pub use reader::{HEADER, read};

use crate::term::{Budget, Expr, Law, Limit, LimitField, Node, Terms};

/// The position of a step in its certificate.
pub type StepId = usize;

/// Why a step's two sides are equal. The numbers in the list rules are hints that spare the
/// kernel a search; it tests every one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    Refl,
    Sym(StepId),
    Trans(StepId, StepId),
    /// Congruence under one action.
    Prefix(StepId),
    /// Congruence on both operands.
    OrElse(StepId, StepId),
    /// An instance, left to right, of the law at this position in the table.
    Law(usize),
    /// An instance of the schema `swap`, with the number of reads in A.
    Swap(usize),
    /// Both sides have the same branches.
    Flatten,
    /// Parts of the left side are `retry` on the right; for each, the branch that shadows it.
    Shadow(Vec<u32>),
    /// The positions of the branches that the right side lacks.
    Refine(Vec<u32>),
    /// Exchanges of neighbours, in order: the first one's position, and that of a branch which
    /// covers their join. The second number is ignored when their effects are equal.
    Exchange(Vec<(u32, u32)>),
}

impl Rule {
    /// The rule's word in a certificate.
    pub fn keyword(&self) -> &'static str {
        match self {
            Rule::Refl => "refl",
            Rule::Sym(_) => "sym",
            Rule::Trans(..) => "trans",
            Rule::Prefix(_) => "prefix",
            Rule::OrElse(..) => "orElse",
            Rule::Law(_) => "law",
            Rule::Swap(_) => "swap",
            Rule::Flatten => "flatten",
            Rule::Shadow(_) => "shadow",
            Rule::Refine(_) => "refine",
            Rule::Exchange(_) => "exchange",
        }
    }
}

/// The claim `left = right`, and its reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub left: Expr,
    pub right: Expr,
    pub rule: Rule,
}

/// A proof of `left = right`: steps that cite earlier ones, the last of which is the goal.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub terms: Terms,
    pub steps: Vec<Step>,
    pub left: Expr,
    pub right: Expr,
}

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

/// How one step fails.
#[derive(Debug)]
enum Fault {
    Wrong(&'static str),
    Limit(Limit),
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Fault::Limit(limit)
    }
}

fn require(condition: bool, reason: &'static str) -> Result<(), Fault> {
    if condition { Ok(()) } else { Err(Fault::Wrong(reason)) }
}

/// Accepts `certificate` if every step is right and the last is its goal. The goal is then true,
/// provided that `laws` are. Shared terms can stand for exponential trees, so the list rules may
/// do work only in proportion to `max_actions`.
pub fn check(certificate: &Certificate, laws: &[Law], max_actions: u64) -> Result<(), Rejection> {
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
        match check_step(&certificate.terms, &certificate.steps[..index], step, laws, &mut budget) {
            Ok(()) => total -= allowed - budget.left(),
            Err(Fault::Limit(limit)) => return Err(Rejection::Limit(limit)),
            Err(Fault::Wrong(reason)) => {
                let rule = match step.rule {
                    Rule::Law(law) if law < laws.len() => format!("law {}", laws[law].name),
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
    terms: &Terms,
    earlier: &[Step],
    step: &Step,
    laws: &[Law],
    budget: &mut Budget,
) -> Result<(), Fault> {
    let (left, right) = (step.left, step.right);
    let premise = |id: StepId| match earlier.get(id) {
        Some(step) => Ok((step.left, step.right)),
        None => Err(Fault::Wrong("it cites a step that does not come before it")),
    };
    match step.rule {
        Rule::Refl => require(left == right, "the two sides differ"),
        Rule::Sym(id) => {
            require(premise(id)? == (right, left), "the premise is not this equation reversed")
        }
        Rule::Trans(first, second) => {
            let (first, second) = (premise(first)?, premise(second)?);
            require(first.1 == second.0, "the premises do not meet")?;
            require((first.0, second.1) == (left, right), "the premises prove another equation")
        }
        Rule::Prefix(id) => match (terms[left], terms[right]) {
            (Node::Prefix(a, m), Node::Prefix(b, n)) if a == b => {
                require(premise(id)? == (m, n), "the premise does not equate the bodies")
            }
            _ => Err(Fault::Wrong("the sides do not start with the same action")),
        },
        Rule::OrElse(first, second) => match (terms[left], terms[right]) {
            (Node::OrElse(m1, m2), Node::OrElse(n1, n2)) => require(
                premise(first)? == (m1, n1) && premise(second)? == (m2, n2),
                "the premises do not equate the operands",
            ),
            _ => Err(Fault::Wrong("a side is not an orElse")),
        },
        Rule::Law(law) => {
            let law = laws.get(law).ok_or(Fault::Wrong("there is no such law"))?;
            require(
                is_instance(law, terms, left, right),
                "the equation is not an instance of the law",
            )
        }
        Rule::Swap(reads) => require(
            is_swap(terms, left, right, reads, budget)?,
            "the equation is not an instance of the schema",
        ),
        Rule::Flatten => lists::flatten(terms, left, right, budget),
        Rule::Shadow(ref hints) => lists::shadow(terms, left, right, hints, budget),
        Rule::Refine(ref dropped) => lists::refine(terms, left, right, dropped, budget),
        Rule::Exchange(ref moves) => lists::exchange(terms, left, right, moves, budget),
    }
}
