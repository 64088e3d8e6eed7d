//! What saved evidence proves.

use serde_json::json;

use super::{Report, Status, worded};
use crate::api::{
    Compared, Evidence, Grounds, Judgement, Proof, PropertyVerdict, Stated, Unproved, Verdict,
};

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
        Unproved::Unsuited(words) => format!("invariants cannot prove `{words}`"),
        Unproved::Literal => "a `literal` claim is only explored".to_owned(),
        Unproved::NoInvariants => {
            "no invariants of the process's net prove this verdict".to_owned()
        }
        Unproved::GivenUp(limit) => {
            format!("the search for a proof was given up: {}", worded(limit.clone()))
        }
    }
}

/// The proof of an assertion, or else why it has none to save, as what follows `since`.
pub fn proof_of(judgement: Option<Judgement>) -> Result<Proof, String> {
    let why = match judgement {
        None => "the verdict is unknown",
        // Its evidence may be a proof, but of the opposite.
        Some(Judgement { holds: false, .. }) => "the assertion fails",
        Some(Judgement { unproved: Some(why), .. }) => return Err(unproved(&why)),
        Some(Judgement { evidence, .. }) => match evidence {
            Evidence::Expressions(Verdict::Holds(proof)) => return Ok(Proof::Certificate(proof)),
            Evidence::Processes(Compared::Bisimilar(proof)) => {
                return Ok(Proof::Bisimulation(proof));
            }
            Evidence::Property(PropertyVerdict { grounds: Grounds::Proof(proof), .. }) => {
                return Ok(Proof::Safety(proof));
            }
            Evidence::Processes(Compared::Refines(_)) => "may-testing has no proof that is saved",
            Evidence::DeadlockFree(_) => "a verdict on deadlock has no proof that is saved",
            _ => "this verdict rests on a counterexample",
        },
    };
    Err(why.to_owned())
}
