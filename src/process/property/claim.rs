//! A claim about the counts of a process, and the runs that decide one.

use crate::process::common::{CountedProcess, Explorer, Label};
use crate::process::explore::Setting;
use crate::process::trace::Trace;
use crate::term::{Condition, Limit, Modality, State};

#[derive(Clone, Copy)]
pub struct Property<'a> {
    pub process: &'a CountedProcess,
    pub modality: Modality,
    /// Its names are the counted ones, in the order of their spellings.
    pub condition: &'a Condition,
}

/// A trace that the plain rules have replayed. It refutes `always` or `always reaches`, or proves
/// `reaches`.
pub struct Witness {
    pub trace: Trace,
    /// The outermost counts at its start, and after each step.
    pub counts: Vec<State>,
    pub is_shortest: bool,
}

impl Property<'_> {
    /// Whether the condition is true of these counts of the counted names.
    pub(super) fn is_true(&self, counts: &[u64]) -> bool {
        self.process.satisfies(&self.condition.predicate, counts)
    }

    /// `trace`, if the plain rules can follow it to counts of the counted names that are wanted.
    pub(super) fn witness(
        &self,
        setting: &Setting,
        mut trace: Trace,
        is_wanted: impl Fn(&[u64]) -> bool,
    ) -> Result<Option<Witness>, Limit> {
        if setting.explorer != Explorer::Literal {
            // Nothing waits for the environment to take an output.
            trace.steps.retain(|step| !matches!(step.label, Label::Output(_)));
        }
        let process = self.process;
        let is_wanted = |state: &State| is_wanted(&process.counts_in(state));
        let counts = trace.replay(&process.program, process.plain, is_wanted, &setting.limits)?;
        Ok(counts.map(|counts| Witness { trace, counts, is_shortest: false }))
    }
}
