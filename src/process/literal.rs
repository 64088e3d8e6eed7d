//! The literal explorer: the paper's rules, on numbered states.

use std::rc::Rc;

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
    let mut out = String::new();
    write_term(&mut out, program, term);
    out
}

fn write_term(out: &mut String, program: &Program, term: &Term) {
    let names = &program.terms.names;
    match term {
        Term::Thread(process) => out.push_str(&print_by_name(program, *process)),
        Term::Parallel(parts) if parts.is_empty() => out.push('0'),
        Term::Parallel(parts) => {
            for (index, part) in parts.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { " | " });
                write_term(out, program, part);
            }
        }
        Term::Hiding(body, hidden) => {
            out.push('(');
            write_term(out, program, body);
            out.extend([
                ")",
                &print_hidden(hidden.iter().map(|&(name, count)| (&names[name], count))),
            ]);
        }
        Term::Running(atom, snapshot, ongoing) => {
            let snapshot = print_state(names, snapshot);
            out.extend([&print_by_name(program, *atom), "<", &snapshot, ": "]);
            write_ongoing(out, program, ongoing);
            out.push('>');
        }
    }
}

fn write_ongoing(out: &mut String, program: &Program, ongoing: &Ongoing) {
    match ongoing {
        Ongoing::Block(expr, log) => out.push_str(&print_block(&program.terms, *expr, &log.0)),
        Ongoing::OrElse(left, right) => {
            out.push('(');
            write_ongoing(out, program, left);
            out.push_str(" orElse ");
            write_ongoing(out, program, right);
            out.push(')');
        }
    }
}
