//! Questions about expressions and laws.

mod certificate;
mod engines;
mod eval;
mod expression;
mod normalize;
mod prove;
mod rules;
#[cfg(test)]
mod tests;

pub use certificate::{Certificate, check};
pub(crate) use eval::Evaluation;
pub use expression::Expression;
pub(crate) use expression::check_printable;
pub use normalize::{Engine, Form, NormalForm, Options, normalize};
pub(crate) use normalize::{Request, Worker, normal_form};
pub use prove::{Counterexample, Verdict, prove};
pub(crate) use prove::{Wanted, answer};
pub(crate) use rules::sound_rules;

pub use crate::term::Relation;
