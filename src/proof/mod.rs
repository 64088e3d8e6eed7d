//! Building and rendering certificates. Nothing here is trusted: the kernel checks the result.

mod builder;
mod chain;
mod coq;
mod position;
mod text;
mod theory;

pub use builder::{Equation, Proof, Proved};
pub use chain::Chain;
pub use coq::{COQ_PREAMBLE, coq_laws, coq_module};
pub use position::one_step;
pub use text::write_certificate;
pub use theory::THEORY;
