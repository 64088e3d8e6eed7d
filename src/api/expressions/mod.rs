//! Questions about expressions and laws.

mod branch;
mod certificate;
mod counterexample;
mod derivation;
mod eval;
mod expression;
mod law_set;
mod normalize;
mod prove;
mod sound_laws;
mod transaction;
mod workbench;

pub use branch::Branch;
pub(crate) use certificate::coq_theory;
pub use certificate::{Certificate, check};
pub use counterexample::Counterexample;
pub use derivation::{Derivation, DerivationStep};
pub use eval::Commit;
pub(crate) use eval::{Evaluation, TraceStep};
pub use expression::Expression;
pub use law_set::{Law, LawSet};
pub(crate) use normalize::normal_form;
pub use normalize::{NormalForm, normalize};
pub(crate) use prove::goal;
pub use prove::{Verdict, prove};
pub(crate) use sound_laws::judge_claim;
pub use sound_laws::{SoundLaws, Soundness};
pub use transaction::Outcome;
pub(crate) use transaction::located;
pub(crate) use workbench::Fuzzed;

pub(crate) use crate::discover::{Campaign, Shard};
pub(crate) use crate::laws::SWAP;
pub(crate) use crate::normalize::{Drawing, Request, Worker};
pub use crate::normalize::{Engine, Form, Options};
pub(crate) use crate::syntax::{Notation, Source, latex_bag, latex_breakable, latex_name};
pub use crate::term::{Equality, Relation, Shape};
