//! Why a search of the states had no answer.

use crate::api::Error;
use crate::process::common::{Origins, Stop};
use crate::process::explore::Setting;
use crate::process::property::what_grows;
use crate::syntax::AsWritten;
use crate::term::{LimitField, Proc};

/// The error for `stop`. If `root` has no end of states, it says so and advises no higher limit.
pub(super) fn explained(stop: Stop, setting: &Setting, root: Proc, origins: &Origins) -> Error {
    let error = Error::from(stop);
    if error.limit() != Some(LimitField::MaxStates) {
        return error;
    }
    match what_grows(setting, root, origins) {
        Ok(Some(grows)) => error.with_no_end(&AsWritten::of(setting.program).show(grows)),
        Ok(None) => error,
        Err(stop) => stop.into(),
    }
}
