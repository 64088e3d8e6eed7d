//! The states in which a run can end.

use itertools::Itertools;

use super::as_written::AsWritten;
use super::options::ProcessOptions;
use super::prepared::Prepared;
use super::process::Process;
use crate::api::{Bag, Error};
use crate::process::common::World;
use crate::process::explore::interpreter;
use crate::process::property::end_states;
use crate::term::on_deep_stack;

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
    on_deep_stack(|| {
        let (prepared, store) = process.prepare_in(state, options)?;
        let Prepared { program, roots, .. } = &prepared;
        let mut steps =
            interpreter(program, roots, options.explorer(), World::Closed, &options.limits)?;
        let (found, truncated) = end_states(&mut *steps, roots[0], &store)?;
        let states = found.iter().map(|state| Bag::of(&program.terms.names, state));
        let states = states.sorted_by_cached_key(|state| (state.len(), state.to_string()));
        Ok(Outcomes {
            states: states.collect(),
            truncation: truncated.map(Error::from),
            written: AsWritten::of(program),
        })
    })?
}
