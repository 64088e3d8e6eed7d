//! Questions about expressions and laws.

mod certificate;
mod engines;
mod eval;
mod expression;
mod normalize;
mod options;
mod prove;
mod rules;
#[cfg(test)]
mod tests;

pub use certificate::{Certificate, check};
pub(crate) use eval::Evaluation;
pub use expression::Expression;
pub(crate) use expression::check_printable;
pub(crate) use normalize::normal_form;
pub use normalize::{NormalForm, normalize};
pub use options::{Engine, Form, Options};
pub(crate) use options::{Request, Worker};
pub use prove::{Counterexample, Verdict, prove};
pub(crate) use prove::{Wanted, answer};
pub(crate) use rules::sound_rules;

pub use crate::term::Relation;
