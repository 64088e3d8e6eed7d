//! The pipeline: the one place that joins the engines, the kernel and the oracle.

mod bisimulation;
mod certificate;
mod compare;
mod engines;
mod error;
mod eval;
mod expression;
mod normalize;
mod process;
mod prove;
mod rules;
#[cfg(test)]
mod tests;

pub(crate) use bisimulation::Bisimulation;
pub use certificate::{Certificate, check};
pub(crate) use compare::{Compared, Method, Question, RoundInWords};
pub use error::{Error, ErrorKind};
pub(crate) use eval::Evaluation;
pub use expression::Expression;
pub(crate) use expression::{Syntax, check_printable};
pub use normalize::{Engine, Form, NormalForm, Options, normalize};
pub(crate) use normalize::{Request, Worker, normal_form};
pub(crate) use process::Prepared;
pub use process::{Process, TransitionSystem, explore};
pub use prove::{Counterexample, Verdict, prove};
pub(crate) use prove::{Wanted, answer};
pub(crate) use rules::sound_rules;
