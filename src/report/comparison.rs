//! The verdict on two processes, with the relation, strategy or observer behind it.

use itertools::Itertools;
use serde_json::{Value, json};

use super::judgement::{Evidence, Judgement};
use super::{Report, Status, counted};
use crate::api::{
    AsWritten, Bisimulation, Compared, Comparison, Equivalence, Error, Observation, Process,
    ProcessOptions, Reader, Strategy, StrategyRound, compare,
};

/// Rounds of a strategy that are shown as text.
const MAX_ROUNDS_SHOWN: usize = 20;
/// Larger relations are written out only by `--proof`.
const MAX_PAIRS_SHOWN: usize = 1_000;

/// The verdict on a claim, from what comparing its sides gave. Only a warning depends on whether
/// the claim `is_denied`.
pub fn verdict(
    compared: Result<Compared, Error>,
    (left, comparison, right): (&Process, Comparison, &Process),
    is_denied: bool,
    options: &ProcessOptions,
    reader: &mut Reader,
) -> Result<Judgement, Error> {
    let written = || AsWritten::of(&left.program);
    Report::or_unknown(compared.map(|compared| match compared {
        Compared::Refines(refinement) => {
            if refinement.is_vacuous && !are_plainly_bisimilar(left, right, options) {
                let who = match comparison {
                    Comparison::Refines => "the left side never outputs",
                    Comparison::Equivalent(_) => "neither side ever outputs",
                };
                let help = "a test sees only outputs, such as `'a`; `a` is an input";
                let subject = if is_denied { "what it denies" } else { "this" };
                reader.warn(&format!("{subject} holds only because {who}"), help);
            }
            Report::holds().with("witness", Value::Null).into()
        }
        Compared::Bisimilar(relation) => {
            Judgement::by(relation_report(&relation), Evidence::Bisimulation(relation))
        }
        Compared::Distinguished(strategy) => strategy_report(&strategy, &written()).into(),
        Compared::Observed(observation) => observer_report(observation, &written()).into(),
    }))
}

/// If so, may-testing would hold of them whether they have outputs or not.
fn are_plainly_bisimilar(left: &Process, right: &Process, options: &ProcessOptions) -> bool {
    const FEW_STATES: u64 = 2_000;
    let mut options = *options;
    options.limits.max_states = options.limits.max_states.min(FEW_STATES);
    compare(left, Equivalence::Weak.into(), right, &options).is_ok_and(|compared| compared.holds())
}

fn relation_report(relation: &Bisimulation) -> Report {
    let (pairs, classes) = (relation.pairs().len(), relation.classes());
    let made_of = match classes.map(|classes| counted(classes, "class")) {
        Some(classes) if pairs == 0 => classes,
        Some(classes) => format!("{} of {classes}", counted(pairs, "pair")),
        None => counted(pairs, "pair"),
    };
    let size = pairs + classes.unwrap_or(0);
    let how = match (size, relation.is_up_to_outputs()) {
        (0, false) => "they are the same state".to_owned(),
        (_, false) => format!("a bisimulation of {made_of} relates them"),
        (_, true) => format!("a bisimulation of {made_of}, up to pending outputs, relates them"),
    };
    let is_listed = classes.is_none() && pairs <= MAX_PAIRS_SHOWN;
    let witness = json!({
        "kind": "relation",
        "size": size,
        "pairs": is_listed.then(|| relation.pairs().collect_vec()),
        "classes": classes,
        "up_to_outputs": relation.is_up_to_outputs(),
    });
    Report::verdict(Status::Done, "holds", how).with("witness", witness)
}

fn observer_report(
    Observation { observer, success, passes }: Observation,
    written: &AsWritten,
) -> Report {
    let (observer, fails, passes) = (observer.to_string(), passes.other(), passes.to_string());
    let why = format!(
        "beside the observer {observer}, the {passes} process may output '{success} \
         and the {fails} one cannot"
    );
    let witness =
        json!({ "kind": "observer", "observer": observer, "success": success, "passes": passes });
    Report::fails(written.show(why))
        .with("witness", witness)
        .with("observer", observer)
        .with("success", success)
}

fn strategy_report(Strategy { size, rounds }: &Strategy, written: &AsWritten) -> Report {
    let mut report = Report::fails("these steps lead to one that the other side cannot answer");
    for (round, number) in rounds.iter().take(MAX_ROUNDS_SHOWN).zip(1..) {
        let StrategyRound { left, right, side, label, becomes, answers } = round;
        let later = answers.iter().map(|next| next + 1).join(", ");
        let sequel = match answers.len() {
            0 => "has no answer".to_owned(),
            1 => format!("has one answer, which leads to {later}"),
            _ => format!("has answers that lead to {later}"),
        };
        report.detail.extend(
            [
                format!("{number:>3}. left:  {left}"),
                format!("     right: {right}"),
                format!("     The {side} side does {label} and becomes {becomes}"),
                format!("     The {} side {sequel}.", side.other()),
            ]
            .map(|line| written.show(line)),
        );
    }
    if *size > MAX_ROUNDS_SHOWN {
        let (more, in_json) = (counted(size - MAX_ROUNDS_SHOWN, "more position"), rounds.len());
        report.detail.push(format!("     ... and {more}; --json shows {in_json}"));
    }
    let positions: Value = rounds.iter().map(round_json).collect();
    report.with("witness", json!({ "kind": "strategy", "size": size, "positions": positions }))
}

fn round_json(
    StrategyRound { left, right, side, label, becomes, answers }: &StrategyRound,
) -> Value {
    json!({
        "left": left,
        "right": right,
        "side": side.to_string(),
        "label": label,
        "becomes": becomes,
        "answers": answers,
    })
}
