//! One run by the paper's rules, with the steps that a caller chooses.

use super::range_errors::unless_range_error;
use crate::api::{Bag, Error, Process, ProcessOptions};
use crate::process::rules::{Execution, Reduction};
use crate::syntax::AsWritten;
use crate::term::{Budget, State};

/// `P ; σ`
pub(crate) struct Configuration {
    pub process: String,
    pub state: Bag,
}

/// A reduction, in words.
pub(crate) struct TakenStep {
    /// The rule that does the work, and for (atPass) the ongoing expression's axiom.
    pub rule: &'static str,
    pub inner_rule: Option<String>,
    /// Every rule, from the axiom outward.
    pub derivation: Vec<String>,
    pub after: Configuration,
}

pub(crate) struct Stepper<'a> {
    execution: Execution<'a>,
    /// What [`count_choices`](Self::count_choices) last counted.
    choices: Vec<Reduction>,
    printed: Budget,
    pub written: AsWritten,
}

/// Calls `run` with `process` at its start, beside `state`. Call it on a deep stack.
pub(crate) fn stepping<T>(
    process: &Process,
    state: &Bag,
    options: &ProcessOptions,
    run: impl FnOnce(&mut Stepper) -> Result<T, Error>,
) -> Result<T, Error> {
    let (prepared, store) = process.prepare_in(state, options)?;
    let limits = &options.limits;
    let execution = Execution::new(&prepared.program, prepared.roots[0], store, limits)?;
    let size = limits.actions("the size of the printed run");
    let printed = Budget::of(limits.max_actions.saturating_mul(4), size);
    let written = AsWritten::of(&prepared.program);
    let mut stepper = Stepper { execution, choices: Vec::new(), printed, written };
    let options = ProcessOptions { literal: false, ..*options };
    unless_range_error((process, None), &options, || run(&mut stepper), |_| Ok(None))
}

impl Stepper<'_> {
    fn bag(&self, state: &State) -> Bag {
        Bag::of(&self.execution.program().terms.names, state)
    }

    pub fn now(&self) -> Configuration {
        Configuration { process: self.execution.show(), state: self.bag(&self.execution.store) }
    }

    /// Whether nothing can happen but restarts, for ever.
    pub fn has_ended(&mut self) -> Result<bool, Error> {
        Ok(self.execution.has_ended()?)
    }

    /// Finds the steps that can come next. They are numbered from 0.
    pub fn count_choices(&mut self) -> Result<usize, Error> {
        self.choices = self.execution.reductions()?;
        Ok(self.choices.len())
    }

    pub fn preview(&self, choice: usize) -> TakenStep {
        let reduction = &self.choices[choice];
        let process = self.execution.show_after(reduction);
        TakenStep {
            rule: reduction.rule(),
            inner_rule: reduction.inner_rule(),
            derivation: reduction.derivation(),
            after: Configuration { process, state: self.bag(&reduction.store) },
        }
    }

    pub fn take(&mut self, choice: usize) -> Result<TakenStep, Error> {
        let step = self.preview(choice);
        let state_size: usize = step.after.state.iter().map(|(name, _)| name.len() + 2).sum();
        self.printed.spend(step.after.process.len() + state_size + 8 * step.derivation.len())?;
        self.execution.take(&self.choices[choice])?;
        Ok(step)
    }
}
