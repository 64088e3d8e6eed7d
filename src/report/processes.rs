//! Verdicts about processes: their words, with their evidence in JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use super::Report;
use super::render::bag_json;
use super::transaction::values_json;
use crate::api::{
    Bisimulation, Compared, CountedRun, CountedStep, Deadlock, Ending, Grounds, Judgement,
    Liveness, Observation, PropertyVerdict, RemainingThread, Remark, RunStep, Strategy,
    StrategyRound, Values,
};
use crate::wording;

/// Larger relations are written out only by `--proof`.
const MAX_PAIRS_SHOWN: usize = 1_000;

/// The verdict on an assertion that affirms or denies a property.
pub fn property(judgement: &Judgement, claimed: &PropertyVerdict) -> Report {
    let report = Report::from(wording::property::asserted(judgement, claimed));
    let report = match &claimed.grounds {
        Grounds::Run(run) => with_run(report, run),
        Grounds::Proof(proof) => {
            report.with("invariants", proof.invariant_lines()).with("markings", proof.markings())
        }
        Grounds::Explored { states } => report.with("states", *states),
    };
    match judgement.remark {
        Some(Remark::HoldsSerially) => report.with("holds_serially", true),
        _ => report,
    }
}

pub fn with_run(report: Report, run: &CountedRun) -> Report {
    let mut report = report
        .with("run", run.steps.iter().map(counted_step_json).collect::<Value>())
        .with("start", bag_json(&run.start))
        .with("state", bag_json(run.state()))
        .with("shortest", run.is_shortest)
        .with("threads", run.threads.iter().map(thread_json).collect::<Value>());
    run.cycle.into_iter().for_each(|cycle| report.json["cycle"] = cycle.into());
    add_values(&mut report.json, "start_values", &run.values);
    add_values(&mut report.json, "values", run.last_values());
    report
}

/// A process without variables has no such key.
fn add_values(json: &mut Value, key: &str, values: &Values) {
    if !values.is_empty() {
        json[key] = values_json(values);
    }
}

pub fn deadlock(liveness: &Liveness) -> Report {
    let mut report = Report::from(wording::deadlock::verdict(liveness));
    let Deadlock { trace, process, run, ending, threads, values, is_shortest, .. } = match liveness
    {
        Liveness::Live { states } => return report.with("states", *states),
        Liveness::Deadlocks(found) => found,
    };
    add_values(&mut report.json, "values", values);
    let end = match ending {
        Ending::Finished => "finished",
        Ending::Stuck => "stuck",
        Ending::Looping => "looping",
    };
    report
        .with("trace", &trace[..])
        .with("process", &process[..])
        .with("run", run.iter().map(step_json).collect::<Value>())
        .with("end", end)
        .with("shortest", *is_shortest)
        .with("threads", threads.iter().map(thread_json).collect::<Value>())
}

pub fn comparison(compared: &Compared) -> Report {
    let report = Report::from(wording::comparison::verdict(compared));
    match compared {
        Compared::Refines(_) => report.with("witness", Value::Null),
        Compared::Bisimilar(relation) => report.with("witness", relation_json(relation)),
        Compared::Distinguished(Strategy { size, rounds, .. }) => {
            let positions: Value = rounds.iter().map(round_json).collect();
            report.with(
                "witness",
                json!({ "kind": "strategy", "size": size, "positions": positions }),
            )
        }
        Compared::Observed(Observation { observer, success, passes, .. }) => {
            let (observer, passes) = (observer.to_string(), passes.to_string());
            let witness = json!({
                "kind": "observer", "observer": observer, "success": success, "passes": passes
            });
            report.with("witness", witness).with("observer", observer).with("success", &success[..])
        }
    }
}

fn relation_json(relation: &Bisimulation) -> Value {
    let (pairs, classes) = (relation.pairs().len(), relation.classes());
    let is_listed = classes.is_none() && pairs <= MAX_PAIRS_SHOWN;
    json!({
        "kind": "relation",
        "size": pairs + classes.unwrap_or(0),
        "pairs": is_listed.then(|| relation.pairs().collect_vec()),
        "classes": classes,
        "up_to_outputs": relation.is_up_to_outputs(),
    })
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

fn counted_step_json(CountedStep { step, pending, state }: &CountedStep) -> Value {
    let mut json = step_json(step);
    (json["pending"], json["state"]) = (bag_json(pending), bag_json(state));
    json
}

fn step_json(RunStep { thread, label, rule, reads, writes, values, .. }: &RunStep) -> Value {
    let (reads, writes) = (bag_json(reads), bag_json(writes));
    let mut json =
        json!({ "thread": thread, "label": label, "reads": reads, "writes": writes, "rule": rule });
    add_values(&mut json, "values", values);
    json
}

fn thread_json(
    RemainingThread { thread, process, waits_for, blocked_at, blocked_after }: &RemainingThread,
) -> Value {
    let waits_for = waits_for.as_ref().map(|ways| ways.iter().map(bag_json).collect::<Value>());
    let mut json = json!({ "thread": thread, "process": process, "waits_for": waits_for });
    blocked_at.iter().for_each(|place| json["blocked_at"] = place.clone().into());
    blocked_after.iter().for_each(|&steps| json["blocked_after"] = steps.into());
    json
}
