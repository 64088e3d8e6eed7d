//! The verdict on a property, with its run or its invariants.

use itertools::Itertools;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::judgement::{Evidence, Judgement};
use super::render::bag_json;
use super::trace::{name_width, rows, step_json, thread_json, thread_text};
use super::{DENIED_AND_FALSE, DENIED_BUT_TRUE, Report, Status, counted, worded};
use crate::api::{
    AsWritten, Assertion, Claim, Condition, CountedRun, CountedStep, Error, ErrorKind, Grounds,
    Invariant, Modality, Process, ProcessOptions, PropertyVerdict, RemainingThread, SafetyProof,
    check_property, prove_safety,
};

/// Whether a claim that fails would hold serially is only asked of so many states.
const STATES_FOR_A_HINT: u64 = 200_000;

/// More invariants are shown only in JSON.
const MAX_INVARIANTS: usize = 20;

/// A step that is longer than this does not move the column of the counts.
const MAX_ALIGNED: usize = 56;

/// The verdict on an assertion that affirms or denies a property.
pub fn judge(assertion: &Assertion, options: &ProcessOptions) -> Result<Judgement, Error> {
    let (process, modality, condition) = property_of(assertion);
    let verdict = check_property(process, modality, condition, options);
    Report::or_unknown(verdict.and_then(|verdict| judgement(assertion, verdict, options)))
}

/// The same, for a user who wants a proof to save. If there is none, it also says why.
pub fn judge_for_proof(
    assertion: &Assertion,
    options: &ProcessOptions,
) -> Result<(Judgement, Option<String>), Error> {
    let claim @ (process, modality, condition) = property_of(assertion);
    let mut verdict = match check_property(process, modality, condition, options) {
        Ok(verdict) => verdict,
        Err(error) => {
            let unknown = Report::or_unknown(Err(error))?;
            return Ok((unknown, Some("the verdict is unknown".to_owned())));
        }
    };
    let lack = match verdict.grounds {
        Grounds::Proof(_) => None,
        Grounds::Run(_) => Some("this verdict rests on a run, and not on invariants".to_owned()),
        _ if modality == Modality::AlwaysReaches => {
            Some("invariants cannot prove `always reaches`".to_owned())
        }
        _ if options.literal => Some("a `literal` claim is only explored".to_owned()),
        Grounds::Explored { .. } => match prove_safety(claim, options) {
            Ok(Some(proof)) => {
                verdict.grounds = Grounds::Proof(proof.into());
                None
            }
            Ok(None) => Some("no invariants of the process's net prove this verdict".to_owned()),
            Err(limit) if limit.kind() == ErrorKind::Limit => {
                Some(format!("the search for a proof was given up: {}", worded(limit)))
            }
            Err(error) => return Err(error),
        },
    };
    Ok((judgement(assertion, verdict, options)?, lack))
}

fn property_of(assertion: &Assertion) -> (&Process, Modality, &Condition) {
    let Claim::Property(process, modality, condition) = assertion.claim() else {
        unreachable!("that is what was read")
    };
    (process, *modality, condition)
}

fn judgement(
    assertion: &Assertion,
    PropertyVerdict { holds, grounds }: PropertyVerdict,
    options: &ProcessOptions,
) -> Result<Judgement, Error> {
    let claim @ (process, modality, _) = property_of(assertion);
    let mut report =
        if holds == assertion.is_negated() { Report::fails("") } else { Report::holds() };
    report = match &grounds {
        Grounds::Run(run) => with_run(report, run, modality),
        Grounds::Proof(proof) => with_proof(report, proof, &AsWritten::of(&process.program)),
        Grounds::Explored { states } => with_states(report, *states, modality),
    };
    if assertion.is_negated() {
        report = as_denial(report, modality);
    }
    if report.status == Status::False
        && !options.serial
        && serial_verdict(claim, options)? == Some(!holds)
    {
        report.line.push_str("; it holds with `serial`");
        report.json["holds_serially"] = true.into();
    }
    let evidence = match grounds {
        Grounds::Run(run) => Some(Evidence::Run(run)),
        Grounds::Proof(proof) => Some(Evidence::Safety(proof)),
        Grounds::Explored { .. } => None,
    };
    Ok(Judgement { report, evidence })
}

/// The reason in `report` is about a claim. This says how it bears on the claim's denial.
fn as_denial(report: Report, modality: Modality) -> Report {
    match modality {
        _ if report.status == Status::False => report.about(DENIED_BUT_TRUE),
        // That no run makes the condition true is just what the denial says.
        Modality::Reaches => report,
        Modality::Always | Modality::AlwaysReaches => report.about(DENIED_AND_FALSE),
    }
}

fn serial_verdict(
    (process, modality, condition): (&Process, Modality, &Condition),
    options: &ProcessOptions,
) -> Result<Option<bool>, Error> {
    let mut options = ProcessOptions { serial: true, literal: false, ..*options };
    options.limits.max_states = options.limits.max_states.min(STATES_FOR_A_HINT);
    match check_property(process, modality, condition, &options) {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        verdict => Ok(Some(verdict?.holds)),
    }
}

fn with_states(report: Report, states: usize, modality: Modality) -> Report {
    let what = match modality {
        Modality::Always => "the condition is true in every state",
        Modality::Reaches => "the condition is true in no state",
        Modality::AlwaysReaches => "the condition can come true from every state",
    };
    let line = format!("{what} ({} explored)", counted(states, "state"));
    Report { line, ..report }.with("states", states)
}

fn with_proof(report: Report, proof: &SafetyProof, written: &AsWritten) -> Report {
    let (invariants, markings) = (proof.invariants(), proof.markings());
    let value = if proof.modality() == Modality::Reaches { "true" } else { "false" };
    let parts = [(invariants.len(), "invariant"), (markings, "unreachable marking")];
    let parts = parts.into_iter().filter(|&(count, _)| count > 0);
    let line = match parts.map(|(count, noun)| counted(count, noun)).join(" and ") {
        parts if parts.is_empty() => format!("no counts at all make the condition {value}"),
        parts => format!("no run makes the condition {value}, by {parts}"),
    };
    let mut detail = invariants
        .iter()
        .take(MAX_INVARIANTS)
        .map(|it| format!("  {}", written.show(it)))
        .collect_vec();
    if invariants.len() > MAX_INVARIANTS {
        detail.push(format!("  ... {} more; --json shows all", invariants.len() - MAX_INVARIANTS));
    }
    let invariants = invariants.iter().map(Invariant::to_string).collect_vec();
    Report { line, detail, ..report }.with("invariants", invariants).with("markings", markings)
}

fn with_run(report: Report, run: &CountedRun, modality: Modality) -> Report {
    let when = match run.steps.len() {
        0 => "at the start".to_owned(),
        steps => format!("after {}", counted(steps, "step")),
    };
    let what = match modality {
        Modality::Always => "is false",
        Modality::Reaches => "is true",
        Modality::AlwaysReaches => "can no longer come true",
    };
    let written = &run.written;
    let line = format!("the condition {what} {when}, in {}", written.show(run.state()));
    let threads = relevant_threads(run, modality);
    let movers = run.steps.iter().map(|counted| &counted.step.thread);
    let width = name_width(movers.chain(threads.iter().map(|left| &left.thread)), written);
    let lengths = run.steps.iter().map(|step| written.show(step).width());
    let column = lengths.filter(|&length| length <= MAX_ALIGNED).max().unwrap_or(0);
    let mut detail = Vec::new();
    if !run.steps.is_empty() {
        let comma = if run.is_shortest { "" } else { "," };
        detail.push(format!("  {}{comma} from {}:", kind_of(run), written.show(&run.start)));
        detail.extend(rows(&run.steps, width, written, |counted| {
            let text = written.show(counted);
            let gap = " ".repeat(column.saturating_sub(text.width()));
            (&counted.step.thread, format!("{text}{gap}  {}", written.show(&counted.state)))
        }));
    }
    detail.extend((!threads.is_empty()).then(|| "  The threads there:".to_owned()));
    detail.extend(rows(threads, width, written, |left| (&left.thread, thread_text(left, written))));
    Report { line, detail, ..report }
        .with("run", run.steps.iter().map(counted_step_json).collect::<Value>())
        .with("start", bag_json(&run.start))
        .with("state", bag_json(run.state()))
        .with("shortest", run.is_shortest)
        .with("threads", run.threads.iter().map(thread_json).collect::<Value>())
}

pub fn kind_of(run: &CountedRun) -> &'static str {
    if run.is_shortest { "A shortest run" } else { "A run, perhaps not a shortest" }
}

/// The threads that `run` leaves, where they explain the verdict.
pub fn relevant_threads(run: &CountedRun, modality: Modality) -> &[RemainingThread] {
    if modality == Modality::AlwaysReaches { &run.threads } else { &[] }
}

fn counted_step_json(CountedStep { step, pending, state }: &CountedStep) -> Value {
    let mut json = step_json(step);
    (json["pending"], json["state"]) = (bag_json(pending), bag_json(state));
    json
}
