//! Why a search of the states had no answer.

use crate::api::Error;
use crate::process::common::{Origins, Stop};
use crate::process::explore::Setting;
use crate::process::property::what_grows;
use crate::syntax::AsWritten;
use crate::term::{LimitField, Proc};

/// The error for `stop`. If one of `roots` has no end of states, it says so and advises no higher
/// limit.
pub(super) fn explained(stop: Stop, setting: &Setting, roots: &[Proc], origins: &Origins) -> Error {
    let error = Error::from(stop);
    if error.limit() != Some(LimitField::MaxStates) {
        return error;
    }
    match roots.iter().find_map(|&root| what_grows(setting, root, origins).transpose()) {
        Some(Ok(grows)) => error.with_no_end(&AsWritten::of(setting.program).show(grows)),
        Some(Err(stop)) => stop.into(),
        None => error,
    }
}
