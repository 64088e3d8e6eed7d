//! Evidence in words and in JSON: states, outcomes, counterexamples and derivations.

use itertools::Itertools;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Report, Status};
use crate::laws::Witness;
use crate::oracle::Outcome;
use crate::proof::Chain;
use crate::syntax::{Notation, latex_name, print, print_marked, print_state};
use crate::term::{Law, Names, State};

/// Longer lines do not push the others' rule names to the right.
const MAX_ALIGNED_WIDTH: usize = 100;

pub fn state_json(names: &Names, state: &State) -> Value {
    state.counts().map(|(name, count)| (&names[name], count)).sorted().collect()
}

/// What happens in `state`, as the rest of a sentence.
pub fn outcome_text(names: &Names, outcome: &Outcome, state: &State) -> String {
    let Outcome::Commit(log) = outcome else { return "retries".to_owned() };
    let [reads, writes, after] =
        [log.reads(), log.writes(), log.after(state)].map(|bag| print_state(names, &bag));
    format!("reads {reads} and writes {writes}, leaving {after}")
}

/// A retry reads and writes nothing, and leaves the state as it was.
pub fn outcome_json(names: &Names, outcome: &Outcome, state: &State) -> Value {
    let nothing = crate::oracle::Log::default();
    let (word, log) =
        if let Outcome::Commit(log) = outcome { ("commit", log) } else { ("retry", &nothing) };
    let [reads, writes, after] =
        [log.reads(), log.writes(), log.after(state)].map(|bag| state_json(names, &bag));
    json!({ "outcome": word, "reads": reads, "writes": writes, "state": after })
}

/// Adds what the two sides of `witness` do, under the JSON keys that every counterexample has.
fn with_outcomes(mut report: Report, witness: &Witness) -> Report {
    let (names, state) = (&witness.terms.names, &witness.state);
    for (side, outcome) in ["left", "right"].into_iter().zip(&witness.outcomes) {
        report.detail.push(format!("  the {side} side {}", outcome_text(names, outcome, state)));
        report.json[format!("{side}_outcome")] = outcome_json(names, outcome, state);
    }
    report.with("state", state_json(names, state))
}

/// The verdict on a false claim.
pub fn refutation_report(witness: &Witness, notation: Notation) -> Report {
    let terms = &witness.terms;
    let values: Vec<(&str, String)> = witness
        .substitution
        .iter()
        .map(|&(variable, value)| (&terms.names[variable], print(terms, value, notation)))
        .collect();
    let given = values.iter().map(|(variable, value)| format!("{variable} := {value}")).join(", ");
    let line = format!(
        "in state {}{}{given}",
        print_state(&terms.names, &witness.state),
        if values.is_empty() { "" } else { ", with " }
    );
    let mut report = with_outcomes(Report::fails(line), witness).with("smallest", witness.smallest);
    if !witness.smallest {
        report.notes.push("note: the budget ended before smaller states were ruled out".to_owned());
    }
    if values.is_empty() { report } else { report.with("substitution", Value::from_iter(values)) }
}

/// The verdict on an unsound law.
pub fn unsound_report(law: &Law, witness: &Witness) -> Report {
    let [left, right] = witness.sides.map(|side| print(&witness.terms, side, Notation::Text));
    let mut report =
        Report::verdict(Status::False, "unsound", &law.name).with("law", &law.name[..]);
    report.detail.push(format!(
        "  {left} = {right} fails in state {}",
        print_state(&witness.terms.names, &witness.state)
    ));
    with_outcomes(report.with("left", left).with("right", right), witness)
}

/// One line for the start and one for each step. What the next step rewrites is marked.
pub fn derivation_lines(derivation: &Chain, notation: Notation) -> Vec<String> {
    let Chain { terms, lines, .. } = derivation;
    let show = |index: usize| {
        print_marked(
            terms,
            derivation.before(index),
            notation,
            lines.get(index).map(|next| &next.mark[..]),
        )
    };
    if notation == Notation::Latex {
        let rule = |rule: &str| rule.split(", ").map(latex_name).join(",");
        let steps = lines.iter().zip(1..).map(|(line, index)| {
            format!("  \\simeq & {} & ({}) \\\\", show(index), rule(&line.rule))
        });
        let start = ["\\[\\begin{array}{cll}".to_owned(), format!("  & {} \\\\", show(0))];
        return start.into_iter().chain(steps).chain(["\\end{array}\\]".to_owned()]).collect();
    }
    let shown: Vec<String> = (1..=lines.len()).map(show).collect();
    let width = shown
        .iter()
        .map(|text| text.width())
        .filter(|&width| width <= MAX_ALIGNED_WIDTH)
        .max()
        .unwrap_or(0);
    let steps = shown.iter().zip(lines).map(|(text, line)| {
        format!("= {text}{}  ({})", " ".repeat(width.saturating_sub(text.width())), line.rule)
    });
    std::iter::once(format!("  {}", show(0))).chain(steps).collect()
}

/// The steps, each with its rule and the expression that it gives.
pub fn derivation_json(derivation: &Chain, notation: Notation) -> Value {
    let step = |line: &crate::proof::Line| json!({ "rule": line.rule, "result": print(&derivation.terms, line.expr, notation) });
    derivation.lines.iter().map(step).collect()
}
