//! A claim about the counts of a process, and the runs that decide one.

use crate::process::common::{CountedNames, Explorer, Label, Origins};
use crate::process::explore::Setting;
use crate::process::trace::Trace;
use crate::term::{Condition, Limit, Modality, Proc, Program, State};

/// A property of a process whose names are [counted](CountedNames).
#[derive(Clone, Copy)]
pub struct Property<'a> {
    pub program: &'a Program,
    /// The process with the reader of those names, and for the plain rules.
    pub with_reader: Proc,
    pub plain: Proc,
    pub counted: &'a CountedNames,
    pub origins: &'a Origins,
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
        self.counted.satisfy(&self.condition.predicate, counts, self.program)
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
        let is_wanted = |state: &State| {
            let counts: Vec<u64> = self.counted.names.iter().map(|&it| state.count(it)).collect();
            is_wanted(&counts)
        };
        let counts = trace.replay(self.program, self.plain, is_wanted, &setting.limits)?;
        Ok(counts.map(|counts| Witness { trace, counts, is_shortest: false }))
    }
}
