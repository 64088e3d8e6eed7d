//! Runs: their steps, the counts after each, the threads that are left, and their pictures.

use std::fmt;

use crate::api::Bag;
use crate::process::property::Witness;
use crate::process::trace::{Remaining, TraceStep};
use crate::syntax::{AsWritten, escape_dot, shorten};
use crate::term::{Names, Program, State};

/// The characters of one line in a picture.
const MAX_IN_PICTURE: usize = 120;

/// One step of one thread. It displays what the thread does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RunStep {
    /// The definition that the thread started as, or else its text.
    pub thread: String,
    /// `tau`, an output `'a`, or the inputs `a` or `{a, b}`.
    pub label: String,
    /// The paper's rule, for a literal step. Otherwise `atSt` if a transaction only chooses its
    /// branch, and `atFail` if it only starts again.
    pub rule: Option<&'static str>,
    /// All that it takes, hidden or not.
    pub reads: Bag,
    /// The messages that arrive with it.
    pub writes: Bag,
}

/// A thread at the end of a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RemainingThread {
    /// As in a [`RunStep`].
    pub thread: String,
    /// What is left of it.
    pub process: String,
    /// For each way in which it could go on, the messages that it lacks. None if it can move.
    pub waits_for: Option<Vec<Bag>>,
}

impl RunStep {
    pub(super) fn of(
        TraceStep { thread, label, rule, reads, writes, .. }: TraceStep,
        names: &Names,
    ) -> RunStep {
        let (reads, writes) = (Bag::spelled(names, &reads), Bag::spelled(names, &writes));
        RunStep { thread, label: label.show(names), rule, reads, writes }
    }

    /// What it does, if it also starts the `pending` messages.
    fn in_words(&self, pending: &Bag) -> String {
        let (RunStep { label, rule, reads, writes, .. }, mut effects) = (self, Vec::new());
        if !reads.is_empty() && reads.in_brief() != *label {
            effects.push(format!("takes {}", reads.in_brief()));
        }
        if !writes.is_empty() && !label.starts_with('\'') {
            effects.push(format!("sends {}", writes.in_brief()));
        }
        if !pending.is_empty() {
            effects.push(format!("will send {}", pending.in_brief()));
        }
        effects.extend(rule.map(|rule| match rule {
            "atSt" => "takes a snapshot (atSt)".to_owned(),
            "atFail" => "fails to commit (atFail)".to_owned(),
            _ => format!("by ({rule})"),
        }));
        if effects.is_empty() { label.clone() } else { format!("{label}: {}", effects.join(", ")) }
    }
}

impl fmt::Display for RunStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.in_words(&Bag::new()))
    }
}

impl RemainingThread {
    pub(super) fn of(
        Remaining { thread, process, lacks }: Remaining,
        names: &Names,
    ) -> RemainingThread {
        let spell = |ways: Vec<_>| ways.iter().map(|way| Bag::spelled(names, way)).collect();
        RemainingThread { thread, process, waits_for: lacks.map(spell) }
    }
}

/// A run, with the counts of the process's outermost hidden names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CountedRun {
    /// The counts before the first step.
    pub start: Bag,
    /// Its steps, silent or not.
    pub steps: Vec<CountedStep>,
    /// The threads that are left.
    pub threads: Vec<RemainingThread>,
    /// Whether it is known that no run with fewer steps would do.
    pub is_shortest: bool,
    pub(crate) written: AsWritten,
}

/// One step of a [`CountedRun`]. It displays what its thread does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CountedStep {
    /// Who moves, and what it takes and delivers.
    pub step: RunStep,
    /// The writes and outputs that it starts, which have yet to arrive.
    pub pending: Bag,
    /// The counts after it.
    pub state: Bag,
}

impl CountedRun {
    pub(super) fn of(
        Witness { trace, counts, is_shortest }: Witness,
        program: &Program,
    ) -> CountedRun {
        let names = &program.terms.names;
        let step = |(step, counts): (TraceStep, &State)| CountedStep {
            pending: Bag::spelled(names, &step.pending),
            step: RunStep::of(step, names),
            state: Bag::of(names, counts),
        };
        let threads = trace.remaining.into_iter().map(|left| RemainingThread::of(left, names));
        CountedRun {
            start: Bag::of(names, &counts[0]),
            steps: trace.steps.into_iter().zip(&counts[1..]).map(step).collect(),
            threads: threads.collect(),
            is_shortest,
            written: AsWritten::of(program),
        }
    }

    /// The last counts.
    pub fn state(&self) -> &Bag {
        self.steps.last().map_or(&self.start, |step| &step.state)
    }

    /// A picture, for Graphviz. Its first and last counts are filled, and silent steps are dashed.
    pub fn to_dot(&self) -> String {
        let text = |text: &dyn fmt::Display| {
            escape_dot(&shorten(&self.written.show(text), MAX_IN_PICTURE))
        };
        let font = "fontname=Helvetica, fontsize=12";
        let mut lines = vec![
            "digraph run {".to_owned(),
            format!("  node [shape=box, style=\"rounded,filled\", {font}]; edge [{font}];"),
        ];
        let states = std::iter::once(&self.start).chain(self.steps.iter().map(|step| &step.state));
        for (number, state) in states.enumerate() {
            let colour = match number {
                _ if number == self.steps.len() => "gold",
                0 => "palegreen",
                _ => "white",
            };
            lines.push(format!("  {number} [label=\"{}\", fillcolor={colour}];", text(state)));
        }
        for (from, step) in self.steps.iter().enumerate() {
            let style = if step.step.label == "tau" { "dashed" } else { "solid" };
            let label = format!(" {}\\l {}\\l", text(&step.step.thread), text(step));
            lines.push(format!("  {from} -> {} [label=\"{label}\", style={style}];", from + 1));
        }
        lines.push("}".to_owned());
        lines.join("\n")
    }
}

impl fmt::Display for CountedStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.step.in_words(&self.pending))
    }
}
