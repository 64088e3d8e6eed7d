//! The verdict on a property, with its run or its invariants.

use std::fmt;

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::rows::{name_width, rows, thread_text};
use super::{Worded, counted, denial, in_json};
use crate::api::{
    AsWritten, CountedRun, CountedStep, Grounds, Judgement, Modality, PropertyVerdict,
    RemainingThread, Remark, SafetyProof, Triggered,
};

pub const NONE_LEFT: &str = "Then no thread is left.";

/// More invariants are shown only in JSON.
const MAX_INVARIANTS: usize = 20;

/// A step that is longer than this does not move the column of the counts.
const MAX_ALIGNED: usize = 56;

/// The verdict on an assertion that affirms or denies a property, from that on the property.
pub fn asserted(judgement: &Judgement, claimed: &PropertyVerdict) -> Worded {
    let Worded { mut line, detail, .. } = verdict(claimed);
    // That no run makes the condition true is just what the denial of `reaches` says.
    if judgement.is_negated && (claimed.holds || claimed.modality != Modality::Reaches) {
        line = denial(claimed.holds, &line);
    }
    if let Some(Remark::HoldsSerially) = judgement.remark {
        line.push_str("; it holds with `serial`");
    }
    Worded { holds: judgement.holds, line, detail }
}

fn verdict(verdict: &PropertyVerdict) -> Worded {
    let (line, detail) = match &verdict.grounds {
        Grounds::Run(run) => by_run(run, verdict),
        Grounds::Proof(proof) => by_proof(proof, &verdict.written),
        Grounds::Explored { states } => (by_states(*states, verdict), Vec::new()),
    };
    Worded { holds: verdict.holds, line, detail }
}

fn by_states(states: usize, verdict: &PropertyVerdict) -> String {
    let what = match (verdict.modality, verdict.triggered) {
        (_, Some(Triggered::Nowhere)) => "the first condition is true in no state",
        (_, Some(Triggered::Somewhere)) => {
            "on every fair run, the second condition follows the first"
        }
        (Modality::Always, _) => "the condition is true in every state",
        (Modality::Reaches, _) => "the condition is true in no state",
        (Modality::AlwaysReaches, _) => "the condition can come true from every state",
        (Modality::AlwaysEventually, _) => {
            "on every fair run, the condition is true again and again"
        }
    };
    format!("{what} ({} explored)", counted(states, "state"))
}

fn by_proof(proof: &SafetyProof, written: &AsWritten) -> (String, Vec<String>) {
    let (invariants, markings) = (proof.invariant_lines(), proof.markings());
    let value = if proof.modality() == Modality::Reaches { "true" } else { "false" };
    let parts = [(invariants.len(), "invariant"), (markings, "unreachable marking")];
    let parts = parts.into_iter().filter(|&(count, _)| count > 0);
    let line = match parts.map(|(count, noun)| counted(count, noun)).join(" and ") {
        parts if parts.is_empty() => format!("no counts at all make the condition {value}"),
        parts if proof.serial_invariants().is_some() => {
            format!("no serial run makes the condition {value}, by {parts}")
        }
        parts => format!("no run makes the condition {value}, by {parts}"),
    };
    let mut detail = invariants
        .iter()
        .take(MAX_INVARIANTS)
        .map(|it| format!("  {}", written.show(it)))
        .collect_vec();
    if invariants.len() > MAX_INVARIANTS {
        detail.push(format!("  ... {} more{}", invariants.len() - MAX_INVARIANTS, in_json("all")));
    }
    (line, detail)
}

fn by_run(run: &CountedRun, verdict: &PropertyVerdict) -> (String, Vec<String>) {
    let when = match run.decisive {
        0 => "at the start".to_owned(),
        steps => format!("after {}", counted(steps, "step")),
    };
    let (what, then) = match (verdict.modality, verdict.triggered) {
        (_, Some(_)) => ("first condition is true", ", and on a fair run the second never follows"),
        (Modality::Always, _) => ("condition is false", ""),
        (Modality::Reaches, _) => ("condition is true", ""),
        (Modality::AlwaysReaches, _) => ("condition can no longer come true", ""),
        (Modality::AlwaysEventually, _) => {
            ("condition is false", ", and on a fair run it stays so")
        }
    };
    let (values, counts) = run.after(run.decisive);
    let values = values.only(|name| run.in_condition.iter().any(|it| it == name));
    let with = (!values.is_empty()).then(|| format!(", with {values}"));
    let state = run.shows_counts().then(|| format!(", in {}", run.written.show(counts)));
    let line =
        format!("the {what} {when}{}{then}", String::from_iter(with.into_iter().chain(state)));
    (line, run_lines(run, relevant_threads(run, verdict.modality)))
}

/// The steps of `run` if it has any, its cycle if it has one, and then these `threads`.
fn run_lines(run: &CountedRun, threads: &[RemainingThread]) -> Vec<String> {
    let (written, shows_counts) = (&run.written, run.shows_counts());
    let movers = run.steps.iter().map(|counted| &counted.step.thread);
    let width = name_width(movers.chain(threads.iter().map(|left| &left.thread)), written);
    let lengths = run.steps.iter().map(|step| written.show(step).width());
    let column = lengths.filter(|&length| length <= MAX_ALIGNED).max().unwrap_or(0);
    let step_rows = |steps: &[CountedStep]| {
        rows(steps, width, written, |counted| {
            let text = written.show(counted);
            if !shows_counts {
                return (&counted.step.thread, text);
            }
            let gap = " ".repeat(column.saturating_sub(text.width()));
            (&counted.step.thread, format!("{text}{gap}  {}", written.show(&counted.state)))
        })
    };
    let (stem, cycle) = run.steps.split_at(run.cycle.unwrap_or(run.steps.len()));
    let mut detail = Vec::new();
    if !stem.is_empty() {
        let comma = if run.is_shortest || run.cycle.is_some() { "" } else { "," };
        detail.push(format!("  {}{comma} from {}:", kind_of(run), start(run)));
        detail.extend(step_rows(stem));
    }
    if !cycle.is_empty() {
        detail.push(match stem {
            [] => format!("  A cycle, for ever, from {}:", start(run)),
            _ => "  Then this cycle, for ever:".to_owned(),
        });
        detail.extend(step_rows(cycle));
    }
    if !threads.is_empty() {
        detail.push(format!("  {}:", threads_title(run)));
    } else if run.cycle.is_some() && cycle.is_empty() {
        detail.push(format!("  {NONE_LEFT}"));
    }
    detail.extend(rows(threads, width, written, |left| (&left.thread, plight(left, run))));
    detail
}

pub fn threads_title(run: &CountedRun) -> &'static str {
    match run.cycle {
        None => "The threads there",
        Some(cycle) if cycle == run.steps.len() => "Then no thread can move",
        Some(_) => "These threads never move again",
    }
}

/// What a thread that `run` leaves is doing and, in a cycle, when.
fn plight(left: &RemainingThread, run: &CountedRun) -> String {
    let doing = thread_text(left, &run.written);
    match left.blocked_after.zip(run.cycle).filter(|&(_, cycle)| cycle < run.steps.len()) {
        None => doing,
        Some((steps, cycle)) if steps == cycle => format!("as the cycle starts, {doing}"),
        Some((steps, cycle)) => format!("after step {} of the cycle, {doing}", steps - cycle),
    }
}

fn start(run: &CountedRun) -> String {
    run.moments().next().expect("a run has a start")
}

pub fn kind_of(run: &CountedRun) -> &'static str {
    match run.cycle {
        Some(_) => "A run",
        None if run.is_shortest => "A shortest run",
        None => "A run, perhaps not a shortest",
    }
}

/// The threads that `run` leaves, where they explain the verdict.
pub fn relevant_threads(run: &CountedRun, modality: Modality) -> &[RemainingThread] {
    if modality == Modality::AlwaysReaches || run.cycle.is_some() { &run.threads } else { &[] }
}

impl fmt::Display for PropertyVerdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        verdict(self).fmt(f)
    }
}

impl fmt::Display for CountedRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.steps.is_empty() {
            return write!(f, "A run of no steps, from {}", start(self));
        }
        let starved = if self.cycle.is_some() { &self.threads[..] } else { &[] };
        f.write_str(run_lines(self, starved).join("\n").trim_start())
    }
}
