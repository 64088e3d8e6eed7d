//! Transactions over variables, in their own words: values, and no counts.

use serde_json::{Value as Json, json};

use super::{Report, two_columns};
use crate::api::{Counterexample, Error, Expression, Limits, Outcome, Value, Values, Warning};
use crate::wording::range_error;

fn value_json(value: &Value) -> Json {
    match value {
        &Value::Number(number) => number.into(),
        &Value::Bool(truth) => truth.into(),
        Value::Word(word) => word.clone().into(),
    }
}

pub fn values_json(values: &Values) -> Json {
    values.iter().map(|(name, value)| (name, value_json(value))).collect()
}

fn word(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Commit { .. } => "commit",
        Outcome::Retry => "retry",
        Outcome::RangeError(_) => "error",
    }
}

/// `values` are those after it.
fn outcome_json(outcome: &Outcome, before: &Values) -> Json {
    let mut json = json!({ "outcome": word(outcome), "values": values_json(before) });
    match outcome {
        Outcome::Commit { changes, result } => {
            changes.iter().for_each(|(name, value)| json["values"][name] = value_json(value));
            json["result"] = result.as_ref().map(value_json).into();
        }
        Outcome::Retry => {}
        Outcome::RangeError(error) => {
            (json["error"], json["line"]) = (error.message().into(), error.position().0.into());
        }
    }
    json
}

pub fn summary(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Commit { .. } => format!("commit: {outcome}"),
        Outcome::Retry => "retry".to_owned(),
        Outcome::RangeError(error) => error.message().to_owned(),
    }
}

/// What `transaction` does with these values, or with none for all that matter.
pub fn eval(
    transaction: &Expression,
    values: Option<&Values>,
    limits: &Limits,
) -> Result<Report, Error> {
    match values {
        Some(values) => one_state(transaction, values, limits),
        None => Ok(table(&transaction.outcomes(limits)?)),
    }
}

/// A range error is an error.
fn one_state(transaction: &Expression, values: &Values, limits: &Limits) -> Result<Report, Error> {
    let outcome = transaction.run(values, limits)?;
    let line = match &outcome {
        Outcome::Commit { .. } => outcome.to_string(),
        Outcome::Retry => String::new(),
        Outcome::RangeError(error) => return Err(error.0.clone().into()),
    };
    Ok(Report { verdict: word(&outcome), ..Report::new(line, outcome_json(&outcome, values)) })
}

fn table(rows: &[(Values, Outcome)]) -> Report {
    let entry = |(before, outcome): &(Values, Outcome)| {
        let mut entry = outcome_json(outcome, before);
        entry["before"] = values_json(before);
        entry
    };
    let shown =
        |values: &Values| if values.is_empty() { "any".to_owned() } else { values.to_string() };
    let lines = rows.iter().map(|(before, outcome)| (shown(before), summary(outcome))).collect();
    two_columns(("values", "outcome"), lines)
        .with("table", rows.iter().map(entry).collect::<Json>())
}

/// None if `counterexample` is about plain expressions.
pub fn refutation(counterexample: &Counterexample) -> Option<Report> {
    let (values, outcomes) = counterexample.transactions()?;
    let report = Report::fails(counterexample.setting(Default::default()))
        .with("values", values_json(values))
        .with("left_outcome", outcome_json(&outcomes[0], values))
        .with("right_outcome", outcome_json(&outcomes[1], values));
    Some(Report { detail: counterexample.outcome_lines().into(), ..report })
}

/// The verdict on a claim that is true, though with these `values` a side makes this `error`.
pub fn holding_with(values: &Values, error: &Warning) -> Report {
    let line = error.position().0;
    let json = json!({ "values": values_json(values), "error": error.message(), "line": line });
    Report { line: range_error(values, error), ..Report::holds() }.with("range_error", json)
}
