//! All that a process can do: its transition system, and the states in which its runs end.

use std::fmt;

use itertools::Itertools;

use super::range_errors::unless_range_error;
use super::unknown::with_growth;
use crate::api::{Bag, Error, Process, ProcessOptions};
use crate::process::common::World;
use crate::process::explore::interpreter;
use crate::process::lts::Lts;
use crate::process::prepared::Prepared;
use crate::process::property::end_states;
use crate::syntax::AsWritten;
use crate::term::{Limit, Limits, on_deep_stack};

/// The labelled steps of a process. Its states are numbered from 0, which is the initial one.
#[derive(Clone)]
pub struct TransitionSystem {
    lts: Lts,
    truncation: Option<Error>,
    written: AsWritten,
}

impl TransitionSystem {
    /// How many states were found.
    pub fn states(&self) -> usize {
        self.lts.states
    }

    /// Each step as source, label and target. A label is `tau`, an output `'a`, or the inputs `a`
    /// or `{a, b}`.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        self.lts.transitions.iter().map(|&(from, label, to)| {
            (from as usize, &self.lts.labels[label as usize][..], to as usize)
        })
    }

    /// False if a limit ended the exploration, so that some states' steps are missing.
    pub fn is_complete(&self) -> bool {
        self.truncation.is_none()
    }

    /// The limit that ended the exploration, if one did.
    pub fn truncation(&self) -> Option<Error> {
        self.truncation.clone()
    }

    /// A picture, for Graphviz.
    pub fn to_dot(&self) -> String {
        self.lts.dot(&|text| self.written.show(text))
    }

    /// In the Aldebaran format, for mCRL2 and CADP.
    pub fn to_aut(&self) -> String {
        self.lts.aut()
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.lts.transitions.len()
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
    let ask = || {
        on_deep_stack(|| {
            let prepared = Prepared::of(process, options)?;
            let Prepared { program, roots, origins, .. } = &prepared;
            let setting = prepared.setting(options);
            let lts = Lts::explore(&setting, roots[0], minimize)?;
            let explain =
                |limit: Limit| with_growth(limit.into(), &setting, (roots, None), origins);
            let truncation = lts.truncated.clone().map(explain).transpose()?;
            Ok(TransitionSystem { lts, truncation, written: AsWritten::of(program) })
        })?
    };
    unless_range_error((process, None), options, ask, |_| Ok(None))
}

/// What [`outcomes`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcomes {
    /// Each state in which some run ends, the smallest first.
    pub states: Vec<Bag>,
    /// The limit that ended the search, if one did. There may then be more outcomes.
    pub truncation: Option<Error>,
    pub(crate) written: AsWritten,
}

/// The states in which a run of `process` beside `state` can go no further, or can only restart
/// transactions for ever.
///
/// ```
/// use atccs_norm::{ProcessOptions, outcomes};
///
/// let found = outcomes(&"a.'x + a.'y".parse()?, &"{a}".parse()?, &ProcessOptions::default())?;
/// assert_eq!(found.states, ["{x}".parse()?, "{y}".parse()?]);
/// assert!(found.truncation.is_none());
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If the process is too large to start.
pub fn outcomes(
    process: &Process,
    state: &Bag,
    options: &ProcessOptions,
) -> Result<Outcomes, Error> {
    let ask = || {
        on_deep_stack(|| {
            let (prepared, store) = process.prepare_in(state, options)?;
            let Prepared { program, roots, origins, .. } = &prepared;
            let mut steps =
                interpreter(program, roots, options.explorer(), World::Closed, &options.limits)?;
            let (found, truncated) = end_states(&mut *steps, roots[0], &store)?;
            let states = found.iter().map(|state| Bag::of(&program.terms.names, state));
            let states = states.sorted_by_cached_key(|state| (state.len(), state.to_string()));
            let (setting, start) = (prepared.setting(options), (&roots[..], Some(&store)));
            let explain = |limit: Limit| with_growth(limit.into(), &setting, start, origins);
            Ok(Outcomes {
                states: states.collect(),
                truncation: truncated.map(explain).transpose()?,
                written: AsWritten::of(program),
            })
        })?
    };
    unless_range_error((process, None), options, ask, |_| Ok(None))
}
