//! The two ways in which a question ends without an answer.

use crate::kernel::Rejection;
use crate::oracle::Stuck;
use crate::term::Limit;

/// Why a question got no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unanswered {
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The evidence for an answer failed its check, so the answer is withheld.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

impl From<Rejection> for Unanswered {
    fn from(rejection: Rejection) -> Unanswered {
        match rejection {
            Rejection::Limit(limit) => Unanswered::Limit(limit),
            wrong => Unanswered::Internal(format!("the kernel rejected a proof: {wrong}")),
        }
    }
}

impl From<Stuck> for Unanswered {
    fn from(stuck: Stuck) -> Unanswered {
        match stuck {
            Stuck::Limit(limit) => Unanswered::Limit(limit),
            Stuck::Open => Unanswered::Internal(stuck.to_string()),
        }
    }
}
