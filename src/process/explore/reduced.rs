//! The reduced explorer, on numbered states.

use super::interpreter::{Cost, Interpreter, Numbering, Semantics};
use crate::process::common::{ByName, CountedNames, Label, Origins, StateId};
use crate::process::reduced::{History, ReducedRules, ReducedState, Tracer};
use crate::process::trace::Trace;
use crate::term::{Bag, Limit, Limits, Name, Proc, State};

pub struct Reduced<'a> {
    rules: ReducedRules<'a>,
    by_name: ByName<'a>,
    names: Vec<Name>,
    states: Numbering<Box<[u8]>>,
}

/// Numbers a state that is in canonical form, and took `steps` to make.
pub(super) fn number(
    states: &mut Numbering<Box<[u8]>>,
    state: &ReducedState,
    steps: u64,
) -> Result<StateId, Limit> {
    let packed = state.pack();
    let cost = Cost { parts: state.parts(), steps, bytes: packed.len() };
    states.number(packed, cost)
}

impl<'a> Reduced<'a> {
    pub fn new(rules: ReducedRules<'a>, limits: &Limits) -> Reduced<'a> {
        let program = rules.program;
        let (names, states) =
            (program.terms.names.iter().collect(), Numbering::new(program, limits));
        Reduced { rules, by_name: ByName::new(program), names, states }
    }

    fn state(&self, id: StateId) -> ReducedState {
        ReducedState::unpack(&self.states[id], &self.rules.compiled, &self.names)
    }

    fn number_normalised(&mut self, mut state: ReducedState) -> Result<StateId, Limit> {
        let (_, work) = self.rules.finish(Label::tau(), &mut state)?;
        number(&mut self.states, &state, work)
    }
}

impl Semantics for Reduced<'_> {
    fn steps(&mut self, from: StateId) -> Result<Vec<(Label, StateId)>, Limit> {
        let (state, mut steps) = (self.state(from), Vec::new());
        self.rules.successors(&state, &mut |label, mut next| {
            let (label, work) = self.rules.finish(label, &mut next)?;
            steps.push((label, number(&mut self.states, &next, work)?));
            Ok(())
        })?;
        Ok(steps)
    }

    fn with_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut state = self.state(from);
        self.rules.add(&mut state, names.iter().map(|&name| self.rules.program.output(name)))?;
        self.number_normalised(state)
    }

    fn limit_work(&mut self, steps: Option<u64>) {
        self.states.limit_work(steps);
    }

    fn show(&self, id: StateId) -> String {
        self.state(id).show(&self.by_name, &self.rules.compiled)
    }

    fn pending(&self, id: StateId) -> Bag {
        let mut names = Vec::new();
        for thread in self.state(id).threads {
            if let Some(name) = self.rules.free_output(&thread) {
                names.extend(std::iter::repeat_n(name, thread.copies as usize));
            }
        }
        names.into_iter().collect()
    }

    /// What is left is not normalised again, so that it is exactly the rest of the state.
    fn without_outputs(&mut self, from: StateId, names: &Bag) -> Result<StateId, Limit> {
        let mut state = self.state(from);
        for (name, count) in names.counts() {
            let mut threads = state.threads.iter_mut();
            let output = threads.find(|thread| self.rules.free_output(thread) == Some(name));
            output.expect("the names are pending").copies -= u64::from(count);
        }
        state.threads.retain(|thread| thread.copies > 0);
        state.canonicalise();
        number(&mut self.states, &state, state.parts() as u64)
    }
}

impl Interpreter for Reduced<'_> {
    fn start(&mut self, process: Proc, store: &State) -> Result<StateId, Limit> {
        let mut state = ReducedState { store: store.clone(), ..ReducedState::default() };
        self.rules.add(&mut state, [process].into_iter())?;
        self.states.expect_parts(state.parts());
        self.number_normalised(state)
    }

    fn store(&self, id: StateId) -> State {
        self.state(id).store
    }

    fn counts(&self, id: StateId, counted: &CountedNames) -> Vec<u64> {
        let state = self.state(id);
        let channels = counted.channels(state.threads.iter(), &self.rules.compiled);
        channels.into_iter().map(|channel| state.counts[channel]).collect()
    }

    /// A transaction that would retry takes no step here.
    fn only_restarts(&mut self, _: StateId) -> Result<bool, Limit> {
        Ok(false)
    }

    /// Takes the steps again with a history, which a tracer then follows.
    fn trace(
        &mut self,
        root: Proc,
        path: &[(Label, StateId)],
        origins: &Origins,
    ) -> Result<Trace, Limit> {
        let mut state =
            ReducedState { history: Some(Box::<History>::default()), ..ReducedState::default() };
        self.rules.add(&mut state, [root].into_iter())?;
        self.rules.finish(Label::tau(), &mut state)?;
        let take_events = |state: &mut ReducedState| {
            std::mem::take(&mut state.history.as_mut().expect("a step keeps the history").events)
        };
        let mut events = take_events(&mut state);
        for (wanted, to) in path {
            let mut found = None;
            self.rules.successors(&state, &mut |label, mut next| {
                if found.is_none() && self.rules.finish(label, &mut next)?.0 == *wanted {
                    found = (next.pack() == self.states[*to]).then_some(next);
                }
                Ok(())
            })?;
            state = found.expect("a path is made of steps");
            events.extend(take_events(&mut state));
        }
        Tracer::trace(&self.rules, origins, root, &events)
    }
}
