//! Evidence in words and in JSON: states, outcomes, counterexamples and derivations.

use serde_json::{Value, json};

use super::{Report, worded};
use crate::api::{
    Bag, Commit, Counterexample, Derivation, DerivationStep, Equality, Error, ErrorKind, Layout,
    Limits, Notation, latex_bag, latex_breakable, latex_name,
};

const SIDES: [&str; 2] = ["left", "right"];

pub fn bag_json(bag: &Bag) -> Value {
    bag.iter().collect()
}

/// A retry reads and writes nothing, and leaves the state as it was.
pub fn outcome_json(outcome: Option<&Commit>, before: &Bag) -> Value {
    let nothing = Bag::new();
    let (word, bags) = match outcome {
        Some(commit) => ("commit", [&commit.reads, &commit.writes, &commit.state]),
        None => ("retry", [&nothing, &nothing, before]),
    };
    let [reads, writes, after] = bags.map(bag_json);
    json!({ "outcome": word, "reads": reads, "writes": writes, "state": after })
}

/// Adds what the two sides do, under the JSON keys that every counterexample has.
pub(super) fn with_outcomes(mut report: Report, counterexample: &Counterexample) -> Report {
    let state = counterexample.bag();
    for (side, outcome) in SIDES.into_iter().zip(counterexample.outcomes()) {
        report.json[format!("{side}_outcome")] = outcome_json(outcome.as_ref(), &state);
    }
    report.with("state", bag_json(&state))
}

/// The verdict on a false claim.
pub fn refutation_report(
    counterexample: &Counterexample,
    notation: Notation,
    limits: &Limits,
) -> Result<Report, Error> {
    let (values, is_latex) = (counterexample.substitution(), notation == Notation::Latex);
    let in_line = if is_latex { Notation::Text } else { notation };
    let detail = counterexample.outcome_lines().into();
    let report = Report { detail, ..Report::fails(counterexample.setting(in_line)) };
    let mut report =
        with_outcomes(report, counterexample).with("smallest", counterexample.is_smallest());
    if !counterexample.is_smallest() {
        report.notes.push("note: the budget ended before smaller states were ruled out".to_owned());
    }
    if !values.is_empty() {
        let written = values.iter().map(|(name, value)| (name, value.written(notation)));
        report.json["substitution"] = written.collect();
    }
    if counterexample.equality() == Equality::Logs {
        add_processes(&mut report, counterexample, limits)?;
    }
    if is_latex {
        report.verdict = "% fails";
        report.detail.iter_mut().for_each(|line| line.insert(0, '%'));
        report.detail.extend(latex_refutation(counterexample));
    }
    Ok(report)
}

/// The claim is false whether or not they can be run, so a limit costs only them.
fn add_processes(
    report: &mut Report,
    counterexample: &Counterexample,
    limits: &Limits,
) -> Result<(), Error> {
    match counterexample.processes(limits) {
        Ok(processes) => {
            report.detail.push("  from that state, these have different outcomes:".to_owned());
            for (side, process) in SIDES.into_iter().zip(processes) {
                report.detail.push(format!("    {process}"));
                report.json[format!("{side}_process")] = process.to_string().into();
            }
        }
        Err(limit) if limit.kind() == ErrorKind::Limit => {
            report.notes.push(format!("warning: no processes are shown: {}", worded(limit)));
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

fn latex_refutation(counterexample: &Counterexample) -> Vec<String> {
    let bag = |bag: &Bag| format!("${}$", latex_bag(bag.iter()));
    let values = counterexample.substitution().into_iter().map(|(name, value)| {
        let value = latex_breakable(&value.written(Notation::Latex), "\n");
        format!("${} := {value}$", latex_name(&name))
    });
    let [left, right] =
        counterexample.outcomes().map(|outcome| Commit::worded(outcome.as_ref(), bag));
    let setting = Counterexample::setting_of(&bag(&counterexample.bag()), values);
    vec![
        "\\begin{flushleft}".to_owned(),
        format!("The two sides differ {setting}:\\par"),
        format!("\\quad the left side {left};\\par"),
        format!("\\quad the right side {right}."),
        "\\end{flushleft}".to_owned(),
    ]
}

/// The steps, each with its rule and the expression that it gives.
pub fn derivation_json(derivation: &Derivation, layout: Layout) -> Value {
    let entry =
        |step: &DerivationStep| json!({ "rule": step.rule, "result": step.result.written(layout) });
    derivation.steps().iter().map(entry).collect()
}
