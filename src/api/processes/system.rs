//! Transition systems.

use std::fmt;

use super::as_written::AsWritten;
use super::options::ProcessOptions;
use super::process::Process;
use crate::api::Error;
use crate::process::lts::Lts;
use crate::term::{Limits, on_deep_stack};

/// The labelled steps of a process. Its states are numbered from 0, which is the initial one.
#[derive(Clone)]
pub struct TransitionSystem(Lts, AsWritten);

impl TransitionSystem {
    /// How many states were found.
    pub fn states(&self) -> usize {
        self.0.states
    }

    /// Each step as source, label and target. A label is `tau`, an output `'a`, or the inputs `a`
    /// or `{a, b}`.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        self.0.transitions.iter().map(|&(from, label, to)| {
            (from as usize, &self.0.labels[label as usize][..], to as usize)
        })
    }

    /// False if a limit ended the exploration, so that some states' steps are missing.
    pub fn is_complete(&self) -> bool {
        self.0.truncated.is_none()
    }

    /// The limit that ended the exploration, if one did.
    pub fn truncation(&self) -> Option<Error> {
        self.0.truncated.clone().map(Error::from)
    }

    /// A picture, for Graphviz.
    pub fn to_dot(&self) -> String {
        self.0.dot(&|text| self.1.show(text))
    }

    /// In the Aldebaran format, for mCRL2 and CADP.
    pub fn to_aut(&self) -> String {
        self.0.aut()
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.0.transitions.len()
    }
}

impl fmt::Debug for TransitionSystem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.transitions()).finish()
    }
}

/// Explores `process`, leaving out silent steps that change nothing up to weak bisimilarity.
///
/// ```
/// use atccs_norm::{Limits, Process, explore};
///
/// let process = Process::parse("Pair", "proc Pair = (a & b).c.Pair;")?;
/// let system = explore(&process, &Limits::default())?;
/// assert!(system.is_complete());
/// assert_eq!(system.transitions().collect::<Vec<_>>(), [(0, "{a, b}", 1), (1, "c", 0)]);
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If the process is too large to start. A limit that is reached later only truncates the system.
pub fn explore(process: &Process, limits: &Limits) -> Result<TransitionSystem, Error> {
    explore_with(process, false, &ProcessOptions { limits: *limits, ..ProcessOptions::default() })
}

/// As [`explore`]. With `minimize`, a complete system gets one state for each class of weakly
/// bisimilar ones.
///
/// # Errors
///
/// As for [`explore`], and if minimising reaches a limit.
pub fn explore_with(
    process: &Process,
    minimize: bool,
    options: &ProcessOptions,
) -> Result<TransitionSystem, Error> {
    on_deep_stack(|| {
        let prepared = process.prepare(options)?;
        let system = Lts::explore(&prepared.setting(options), prepared.roots[0], minimize)?;
        Ok(TransitionSystem(system, AsWritten::of(&prepared.program)))
    })?
}
