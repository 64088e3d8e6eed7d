//! The literal explorer: the paper's rules, on numbered states.

use std::rc::Rc;

use itertools::Itertools;

use super::rules::{Rules, Term};
use super::semantics::{Expense, Numbering, Semantics};
use super::{Label, StateId, World};
use crate::oracle::Ongoing;
use crate::syntax::{print_block, print_by_name, print_hidden, print_state};
use crate::term::{Bag, Limit, Limits, Proc, Program, State};

pub struct Literal<'a> {
    rules: Rules<'a>,
    world: World,
    states: Numbering<(Rc<Term>, State)>,
}

impl<'a> Literal<'a> {
    pub fn new(program: &'a Program, world: World, limits: &Limits) -> Literal<'a> {
        Literal { rules: Rules::new(program, limits), world, states: Numbering::new(limits) }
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

/// A term as a process. An ongoing block is `atom(M)<σ: A>`.
pub fn show(program: &Program, term: &Term) -> String {
    let names = &program.terms.names;
    match term {
        Term::Thread(process) => print_by_name(program, *process),
        Term::Parallel(parts) if parts.is_empty() => "0".to_owned(),
        Term::Parallel(parts) => parts.iter().map(|part| show(program, part)).join(" | "),
        Term::Hiding(body, hidden) => format!(
            "({}){}",
            show(program, body),
            print_hidden(hidden.iter().map(|&(name, count)| (&names[name], count)))
        ),
        Term::Running(atom, snapshot, ongoing) => {
            let snapshot =
                print_state(snapshot.counts().map(|(name, count)| (&names[name], count)));
            format!(
                "{}<{snapshot}: {}>",
                print_by_name(program, *atom),
                show_ongoing(program, ongoing)
            )
        }
    }
}

fn show_ongoing(program: &Program, ongoing: &Ongoing) -> String {
    match ongoing {
        Ongoing::Block(expr, log) => print_block(&program.terms, *expr, &log.0),
        Ongoing::OrElse(left, right) => {
            format!("({} orElse {})", show_ongoing(program, left), show_ongoing(program, right))
        }
    }
}
