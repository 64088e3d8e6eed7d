//! What a certificate says, as data.

use crate::term::{Equality, Expr, Terms};

/// The position of a step in its certificate.
pub type StepId = usize;

/// Why a step's two sides are equal. The numbers in the list rules are hints that spare the
/// kernel a search; it tests every one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Inference {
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

impl Inference {
    /// The rule's word in a certificate.
    pub fn keyword(&self) -> &'static str {
        match self {
            Inference::Refl => "refl",
            Inference::Sym(_) => "sym",
            Inference::Trans(..) => "trans",
            Inference::Prefix(_) => "prefix",
            Inference::OrElse(..) => "orElse",
            Inference::Law(_) => "law",
            Inference::Swap(_) => "swap",
            Inference::Flatten => "flatten",
            Inference::Shadow(_) => "shadow",
            Inference::Refine(_) => "refine",
            Inference::Exchange(_) => "exchange",
        }
    }
}

/// The claim `left = right`, and its reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub left: Expr,
    pub right: Expr,
    pub rule: Inference,
}

/// A proof of `left = right`: steps that cite earlier ones, the last of which is the goal.
#[derive(Clone, Debug)]
pub struct Script {
    /// What `=` means in every step, and in the goal.
    pub equality: Equality,
    pub terms: Terms,
    pub steps: Vec<Step>,
    pub left: Expr,
    pub right: Expr,
}
