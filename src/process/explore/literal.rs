//! The literal explorer: the paper's rules, on numbered states.

use std::rc::Rc;

use super::interpreter::{Cost, Interpreter, Numbering, Semantics};
use crate::process::common::{ByName, CountedNames, Explorer, Label, Origins, StateId, World};
use crate::process::reduced::{ReducedRules, Tracer};
use crate::process::rules::{PaperRules, Term, show};
use crate::process::trace::{ReplayHint, Trace, TraceStep};
use crate::term::{Bag, Limit, Limits, Proc, Program, State};

pub struct Literal<'a> {
    rules: PaperRules<'a>,
    by_name: ByName<'a>,
    limits: Limits,
    world: World,
    states: Numbering<(Rc<Term>, State)>,
}

impl<'a> Literal<'a> {
    pub fn new(program: &'a Program, world: World, limits: &Limits) -> Literal<'a> {
        Literal {
            rules: PaperRules::new(program, limits),
            by_name: ByName::new(program),
            limits: *limits,
            world,
            states: Numbering::new(program, limits),
        }
    }

    /// A state whose steps are wanted. Only the work on states that have grown adds up.
    fn visit(&mut self, state: StateId) -> (Rc<Term>, State) {
        let (term, store) = self.states[state].clone();
        if self.states.is_ordinary(term.size()) {
            self.rules.renew_budget();
        }
        (term, store)
    }

    fn number(&mut self, term: Rc<Term>, store: State) -> Result<StateId, Limit> {
        let parts = term.size();
        self.states.number((term, store), Cost { parts, steps: 2 * parts as u64, bytes: 8 * parts })
    }
}

impl Semantics for Literal<'_> {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (term, store) = self.visit(from);
        let steps = self.rules.steps(&term, &store, self.world)?;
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

    fn limit_work(&mut self, steps: Option<u64>) {
        self.states.limit_work(steps);
    }

    fn show(&self, state: StateId) -> String {
        show(&self.by_name, &self.states[state].0)
    }
}

impl Interpreter for Literal<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let term = self.rules.start(process)?;
        // A running transaction has more parts than one that has not started.
        self.states.expect_parts(4 * term.size());
        self.number(term, store.clone())
    }

    fn store(&self, state: StateId) -> State {
        self.states[state].1.clone()
    }

    fn counts(&self, state: StateId, counted: &CountedNames) -> Vec<u64> {
        let counts = self.states[state].0.outermost_counts();
        counted.names.iter().map(|&name| counts.count(name)).collect()
    }

    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit> {
        let (term, store) = self.visit(state);
        self.rules.has_ended(&term, &store)
    }

    fn trace(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Trace, Limit> {
        let (mut term, mut steps) = (self.rules.start(root)?, Vec::new());
        for (label, to) in path {
            let moves = self.rules.steps(&term, &State::default(), World::Open)?;
            let (step, _) = moves
                .into_iter()
                .find(|(step, _)| step.label == *label && step.next == self.states[*to].0)
                .expect("a path is made of steps");
            let (thread, own_label) = step.mover;
            let (reads, writes) = match own_label {
                Label::Input(reads) => (reads, step.landed),
                Label::Output(name) => (Bag::default(), Bag::from_iter([name])),
            };
            let thread = self.by_name.print_source(thread, origins);
            steps.push(TraceStep {
                thread,
                label: step.label,
                rule: Some(step.rules[0]),
                reads,
                writes,
                pending: Bag::default(),
                hints_done: steps.len() + 1,
            });
            term = step.next;
        }
        let rules = ReducedRules::new(
            self.rules.program,
            &[root],
            Explorer::Reduced,
            World::Open,
            &self.limits,
        )?;
        let remaining = Tracer::of_tree(&rules, origins, &term).remaining();
        let reached = path.iter().map(|&(_, to)| ReplayHint::Reach(self.states[to].0.clone()));
        Ok(Trace { steps, remaining, hints: reached.collect(), initial_hints: 0 })
    }
}
