//! The verdict on a property, with its run or its invariants.

use std::fmt;

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::rows::{name_width, rows, thread_text};
use super::{Worded, counted, denial};
use crate::api::{
    AsWritten, CountedRun, Grounds, Judgement, Modality, PropertyVerdict, RemainingThread, Remark,
    SafetyProof,
};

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

fn verdict(PropertyVerdict { holds, grounds, modality, written }: &PropertyVerdict) -> Worded {
    let (line, detail) = match grounds {
        Grounds::Run(run) => by_run(run, *modality),
        Grounds::Proof(proof) => by_proof(proof, written),
        Grounds::Explored { states } => (by_states(*states, *modality), Vec::new()),
    };
    Worded { holds: *holds, line, detail }
}

fn by_states(states: usize, modality: Modality) -> String {
    let what = match modality {
        Modality::Always => "the condition is true in every state",
        Modality::Reaches => "the condition is true in no state",
        Modality::AlwaysReaches => "the condition can come true from every state",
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
        detail.push(format!("  ... {} more; --json shows all", invariants.len() - MAX_INVARIANTS));
    }
    (line, detail)
}

fn by_run(run: &CountedRun, modality: Modality) -> (String, Vec<String>) {
    let when = match run.steps.len() {
        0 => "at the start".to_owned(),
        steps => format!("after {}", counted(steps, "step")),
    };
    let what = match modality {
        Modality::Always => "is false",
        Modality::Reaches => "is true",
        Modality::AlwaysReaches => "can no longer come true",
    };
    let values = run.last_values().only(|name| run.in_condition.iter().any(|it| it == name));
    let with = (!values.is_empty()).then(|| format!(", with {values}"));
    let state = run.shows_counts().then(|| format!(", in {}", run.written.show(run.state())));
    let line =
        format!("the condition {what} {when}{}", String::from_iter(with.into_iter().chain(state)));
    (line, run_lines(run, relevant_threads(run, modality)))
}

/// The steps of `run` if it has any, and then these `threads`.
fn run_lines(run: &CountedRun, threads: &[RemainingThread]) -> Vec<String> {
    let (written, shows_counts) = (&run.written, run.shows_counts());
    let movers = run.steps.iter().map(|counted| &counted.step.thread);
    let width = name_width(movers.chain(threads.iter().map(|left| &left.thread)), written);
    let lengths = run.steps.iter().map(|step| written.show(step).width());
    let column = lengths.filter(|&length| length <= MAX_ALIGNED).max().unwrap_or(0);
    let mut detail = Vec::new();
    if !run.steps.is_empty() {
        let comma = if run.is_shortest { "" } else { "," };
        detail.push(format!("  {}{comma} from {}:", kind_of(run), start(run)));
        detail.extend(rows(&run.steps, width, written, |counted| {
            let text = written.show(counted);
            if !shows_counts {
                return (&counted.step.thread, text);
            }
            let gap = " ".repeat(column.saturating_sub(text.width()));
            (&counted.step.thread, format!("{text}{gap}  {}", written.show(&counted.state)))
        }));
    }
    detail.extend((!threads.is_empty()).then(|| "  The threads there:".to_owned()));
    detail.extend(rows(threads, width, written, |left| (&left.thread, thread_text(left, written))));
    detail
}

fn start(run: &CountedRun) -> String {
    run.moments().next().expect("a run has a start")
}

pub fn kind_of(run: &CountedRun) -> &'static str {
    if run.is_shortest { "A shortest run" } else { "A run, perhaps not a shortest" }
}

/// The threads that `run` leaves, where they explain the verdict.
pub fn relevant_threads(run: &CountedRun, modality: Modality) -> &[RemainingThread] {
    if modality == Modality::AlwaysReaches { &run.threads } else { &[] }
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
        f.write_str(run_lines(self, &[]).join("\n").trim_start())
    }
}
