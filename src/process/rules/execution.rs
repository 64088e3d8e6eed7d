//! One run of a process, a reduction at a time.

use std::rc::Rc;

use super::term::{Term, show};
use super::{Move, PaperRules};
use crate::process::common::{ByName, World, admit_parts};
use crate::term::{Limit, Limits, Proc, Program, State};

/// A configuration `P ; σ`, and the rules that move it.
pub struct Execution<'a> {
    rules: PaperRules<'a>,
    by_name: ByName<'a>,
    term: Rc<Term>,
    pub store: State,
}

/// A reduction that an [`Execution`] can take.
pub struct Reduction {
    step: Move,
    pub store: State,
}

impl Reduction {
    /// The rule that does the work.
    pub fn rule(&self) -> &'static str {
        self.step.rules[0]
    }

    /// For (atPass), the ongoing expression's axiom.
    pub fn inner_rule(&self) -> Option<String> {
        self.step.inner.first().map(|rule| format!("{rule:?}"))
    }

    /// Every rule in its derivation, from the axiom outward.
    pub fn derivation(&self) -> Vec<String> {
        self.step
            .inner
            .iter()
            .map(|rule| format!("{rule:?}"))
            .chain(self.step.rules.iter().map(|&rule| rule.to_owned()))
            .collect()
    }
}

impl<'a> Execution<'a> {
    pub fn new(
        program: &'a Program,
        process: Proc,
        store: State,
        limits: &Limits,
    ) -> Result<Execution<'a>, Limit> {
        let rules = PaperRules::new(program, limits);
        Ok(Execution { term: rules.start(process)?, rules, by_name: ByName::new(program), store })
    }

    pub fn program(&self) -> &'a Program {
        self.rules.program
    }

    /// The process as it is now.
    pub fn show(&self) -> String {
        show(&self.by_name, &self.term)
    }

    /// The process as it would be after `reduction`.
    pub fn show_after(&self, reduction: &Reduction) -> String {
        show(&self.by_name, &reduction.step.next)
    }

    /// What can happen next.
    pub fn reductions(&mut self) -> Result<Vec<Reduction>, Limit> {
        let steps = self.rules.steps(&self.term, &self.store, World::Closed)?;
        Ok(steps.into_iter().map(|(step, store)| Reduction { step, store }).collect())
    }

    /// Whether nothing can happen but restarts, for ever.
    pub fn has_ended(&mut self) -> Result<bool, Limit> {
        self.rules.has_ended(&self.term, &self.store)
    }

    pub fn take(&mut self, reduction: &Reduction) -> Result<(), Limit> {
        admit_parts(reduction.step.next.size())?;
        (self.term, self.store) = (reduction.step.next.clone(), reduction.store.clone());
        Ok(())
    }
}
