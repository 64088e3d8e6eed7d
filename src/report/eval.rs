//! What an expression does, in one state or in all.

use serde_json::json;

use super::render::{bag_json, outcome_json};
use super::{Report, two_columns, worded};
use crate::api::{Bag, Commit, Error, Evaluation, TraceStep};

pub fn word(outcome: Option<&Commit>) -> &'static str {
    if outcome.is_some() { "commit" } else { "retry" }
}

pub fn one_state(mut evaluation: Evaluation, state: &Bag, trace: bool) -> Result<Report, Error> {
    let outcome = evaluation.run(state)?;
    let outcome = outcome.as_ref();
    let line = outcome.map_or(String::new(), Commit::to_string);
    let mut report =
        Report { verdict: word(outcome), ..Report::new(line, outcome_json(outcome, state)) };
    match trace.then(|| evaluation.trace(state)) {
        Some(Ok((start, steps))) => {
            report.detail.push(format!("  {:<14}{start}", ""));
            let mut entries = Vec::new();
            for TraceStep { axiom, lifted_by, result } in steps {
                let rules = match &lifted_by {
                    Some(rule) => format!("({axiom}, {rule})"),
                    None => format!("({axiom})"),
                };
                report.detail.push(format!("  {rules:<14}{result}"));
                entries.push(json!({ "rule": axiom, "under": lifted_by, "result": result }));
            }
            report.json["trace"] = entries.into();
        }
        Some(Err(limit)) => {
            report.notes.push(format!("warning: no trace is shown: {}", worded(limit)))
        }
        None => {}
    }
    Ok(report)
}

pub fn table(mut evaluation: Evaluation, is_json: bool) -> Result<Report, Error> {
    let (mut rows, mut entries) = (Vec::new(), Vec::new());
    evaluation.table(|state, outcome| {
        let outcome = outcome.as_ref();
        if is_json {
            let mut entry = outcome_json(outcome, &state);
            entry["before"] = bag_json(&state);
            entries.push(entry);
        } else if let Some(commit) = outcome {
            rows.push((state.to_string(), format!("commit: {commit}")));
        } else {
            rows.push((state.to_string(), word(outcome).to_owned()));
        }
    })?;
    Ok(two_columns(("state", "outcome"), rows).with("table", entries))
}
