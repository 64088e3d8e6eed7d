//! How to explore.

use crate::process::common::Explorer;
use crate::term::Limits;

/// How to answer a question about processes.
///
/// ```
/// let mut options = atccs_norm::ProcessOptions::default();
/// options.limits.max_states = 10_000;
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ProcessOptions {
    /// Follow the paper exactly as printed, with no reduction of the state space.
    pub literal: bool,
    /// Run each transaction as one step, whose writes to hidden names and to the state land at
    /// once. [`compare`](crate::compare) refuses it.
    pub serial: bool,
    /// The most threads to use, or by default one for each core. The answer does not depend on it.
    pub threads: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

impl ProcessOptions {
    pub(super) fn explorer(&self) -> Explorer {
        Explorer::literal_if(self.literal)
    }
}
