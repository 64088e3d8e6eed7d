//! Runs with the counts after each step, and their pictures.

use std::fmt;

use super::as_written::AsWritten;
use super::deadlock::{RemainingThread, RunStep};
use crate::api::Bag;
use crate::process::property::Witness;
use crate::process::trace::TraceStep;
use crate::syntax::{escape_dot, shorten};
use crate::term::{Program, State};

/// The characters of one line in a picture.
const MAX_IN_PICTURE: usize = 120;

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
