//! Going through all the states of one process, nearest first.

use super::graph::{Edge, LabelId, Labels};
use crate::process::semantics::{Interpreter, Label, Origins, StateId, Story, Watch};
use crate::term::{Limit, Proc, State, Watcher};

/// How far a sweep came.
pub struct Swept {
    /// The states that it found. It has visited them all, unless it is truncated.
    pub states: usize,
    pub truncated: Option<Limit>,
}

/// Numbers the states of a process in an open world as it meets them, breadth first from 0.
pub trait Sweeper {
    /// Shows `visit` the steps of each state in turn. A step may come twice.
    fn sweep(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Swept, Limit>;
    /// Whether sweeping again is better than keeping every step in case it is wanted.
    fn is_quick(&self) -> bool;
    fn labels(&self) -> &Labels;
    fn show(&self, state: StateId) -> String;
    /// For each state, the counts that the sentry of `watch` sees.
    fn watched<'s>(&'s self, watch: &'s Watch) -> Box<dyn Fn(StateId) -> Vec<u64> + 's>;

    /// Whether a state has steps, but can only restart transactions for ever.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// The steps of `path` from the start, with those that it leaves out.
    fn tell(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Story, Limit>;
}

/// A sweeper for any process, by an interpreter that has been asked nothing else.
pub struct Interpreted<'a> {
    interpreter: Box<dyn Interpreter + 'a>,
    root: Proc,
    labels: Labels,
}

impl<'a> Interpreted<'a> {
    pub fn new(interpreter: Box<dyn Interpreter + 'a>, root: Proc) -> Interpreted<'a> {
        Interpreted { interpreter, root, labels: Labels::from_iter([Label::tau()]) }
    }
}

impl Sweeper for Interpreted<'_> {
    fn sweep(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Swept, Limit> {
        let mut next = self.interpreter.start(self.root, &State::default())?;
        let (mut states, mut edges) = (1, Vec::new());
        while (next as usize) < states {
            let steps = match self.interpreter.steps(next) {
                Ok(steps) => steps,
                Err(limit) => {
                    Watcher::poll()?;
                    return Ok(Swept { states, truncated: Some(limit) });
                }
            };
            edges.clear();
            for (label, to) in steps {
                edges.push(Edge { label: self.labels.insert_full(label).0 as LabelId, to });
                states = states.max(to as usize + 1);
            }
            visit(&edges);
            next += 1;
        }
        Ok(Swept { states, truncated: None })
    }

    fn is_quick(&self) -> bool {
        false
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn show(&self, state: StateId) -> String {
        self.interpreter.show(state)
    }

    fn watched<'s>(&'s self, watch: &'s Watch) -> Box<dyn Fn(StateId) -> Vec<u64> + 's> {
        Box::new(|state| self.interpreter.watched(state, watch))
    }

    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit> {
        self.interpreter.only_restarts(state)
    }

    fn tell(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Story, Limit> {
        self.interpreter.tell(self.root, path, origins)
    }
}
