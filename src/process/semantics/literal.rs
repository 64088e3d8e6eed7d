//! The literal explorer: the paper's rules, on numbered states.

use std::rc::Rc;

use super::interface::{Label, Semantics, StateId, World};
use super::numbering::{Expense, Numbering};
use super::rules::PaperRules;
use super::tree::{Term, show};
use crate::term::{Bag, Limit, Limits, Proc, Program, State};

pub struct Literal<'a> {
    rules: PaperRules<'a>,
    world: World,
    states: Numbering<(Rc<Term>, State)>,
}

impl<'a> Literal<'a> {
    pub fn new(program: &'a Program, world: World, limits: &Limits) -> Literal<'a> {
        Literal { rules: PaperRules::new(program, limits), world, states: Numbering::new(limits) }
    }

    fn number(&mut self, term: Rc<Term>, store: State) -> Result<StateId, Limit> {
        let parts = term.size();
        self.states.number((term, store), Expense { parts, steps: 2 * parts, bytes: 8 * parts })
    }
}

impl Semantics for Literal<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let term = self.rules.start(process)?;
        // A running transaction has more parts than one that has not started.
        self.states.expect_parts(4 * term.size());
        self.number(term, store.clone())
    }

    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (term, store) = &self.states[from];
        let steps = self.rules.steps(term, store, self.world)?;
        let is_open = self.world == World::Open;
        steps
            .into_iter()
            .map(|(step, store)| {
                Ok((
                    if is_open { step.label } else { Label::tau() },
                    self.number(step.next, store)?,
                ))
            })
            .collect()
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let (term, store) = self.states[from].clone();
        self.number(self.rules.with_outputs(term, names.iter().copied()), store)
    }

    fn store(&self, state: StateId) -> State {
        self.states[state].1.clone()
    }

    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit> {
        let (term, store) = &self.states[state];
        self.rules.is_settled(term, store)
    }

    fn show(&self, state: StateId) -> String {
        show(self.rules.program, &self.states[state].0)
    }
}
