//! What saved evidence proves.

use serde_json::json;

use super::{Report, Status, worded};
use crate::api::{Stated, Unproved};

/// Longer sides are shown in full only in JSON.
const MAX_SHOWN: usize = 400;

pub fn valid(file: &str, stated: Stated) -> Report {
    let line = format!("{file}: {}", stated.shortened(MAX_SHOWN));
    let detail = stated.shown_definitions().map(|definition| format!("  {definition}")).collect();
    let json = json!({
        "valid": true,
        "left": stated.left,
        "right": stated.right,
        "relation": format!("{}{}", stated.relation, stated.manner),
        "claim": stated.to_string(),
        "definitions": stated.definitions,
    });
    Report { verdict: "valid", detail, ..Report::new(line, json) }
}

/// The verdict on evidence whose check ended with `status`, and the JSON key `valid`.
pub fn rejection(status: Status) -> (&'static str, Option<bool>) {
    // A limit leaves the question open, which `false` would not say.
    if status == Status::Unknown { ("unknown", None) } else { ("invalid", Some(false)) }
}

/// Why a property has no proof of safety, as what follows `since`.
pub fn unproved(why: &Unproved) -> String {
    match why {
        Unproved::RestsOnRun => "this verdict rests on a run, and not on invariants".to_owned(),
        Unproved::AlwaysReaches => "invariants cannot prove `always reaches`".to_owned(),
        Unproved::Literal => "a `literal` claim is only explored".to_owned(),
        Unproved::NoInvariants => {
            "no invariants of the process's net prove this verdict".to_owned()
        }
        Unproved::GivenUp(limit) => {
            format!("the search for a proof was given up: {}", worded(limit.clone()))
        }
    }
}
