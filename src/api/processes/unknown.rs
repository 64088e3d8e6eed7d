//! Why a search of the states had no answer, or only part of one.

use crate::api::Error;
use crate::process::common::{Explorer, Origins, Stop};
use crate::process::explore::Setting;
use crate::process::property::what_grows;
use crate::syntax::AsWritten;
use crate::term::{LimitField, Proc, State};

/// The error for a `stop` in deciding a claim about `roots`.
pub(super) fn explained(stop: Stop, setting: &Setting, roots: &[Proc], origins: &Origins) -> Error {
    // Free outputs that pile up do not keep a claim from being decided.
    let explorer = match setting.explorer {
        Explorer::Reduced => Explorer::Draining,
        other => other,
    };
    let setting = Setting { explorer, ..*setting };
    with_growth(stop.into(), &setting, (roots, None), origins).unwrap_or_else(Error::from)
}

/// If `error` is the limit on states, and one of `roots` has no end of them beside the `store`, it
/// says so and advises no higher limit.
pub(super) fn with_growth(
    error: Error,
    setting: &Setting,
    (roots, store): (&[Proc], Option<&State>),
    origins: &Origins,
) -> Result<Error, Stop> {
    if error.limit() == Some(LimitField::MaxStates) {
        for &root in roots {
            if let Some(grows) = what_grows(setting, (root, store), origins)? {
                return Ok(error.with_no_end(&AsWritten::of(setting.program).show(grows)));
            }
        }
    }
    Ok(error)
}
