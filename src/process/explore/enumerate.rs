//! Going through all the states of one process, nearest first.

use super::graph::{Edge, LabelId, Labels};
use super::interpreter::Interpreter;
use crate::process::common::{CountedNames, Label, Origins, StateId, Stop, within_limits};
use crate::process::trace::Trace;
use crate::term::{Limit, Proc, State};

/// How far an enumeration came.
pub struct Extent {
    /// The states that it found. It has visited them all, unless it is truncated.
    pub states: usize,
    pub truncated: Option<Limit>,
}

/// Numbers the states of a process in an open world as it meets them, breadth first from 0.
pub trait Enumerator {
    /// Shows `visit` the steps of each state in turn. A step may come twice.
    fn enumerate(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Extent, Stop>;
    /// Whether enumerating again is better than keeping every step in case it is wanted.
    fn is_quick(&self) -> bool;
    fn labels(&self) -> &Labels;
    fn show(&self, state: StateId) -> String;
    /// For each state, the counts that the reader of `counted` sees.
    fn count_reader<'s>(
        &'s self,
        counted: &'s CountedNames,
    ) -> Box<dyn Fn(StateId) -> Vec<u64> + 's>;

    /// Whether a state has steps, but can only restart transactions for ever.
    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit>;
    /// The steps of `path` from the start, with those that it leaves out.
    fn trace(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Trace, Limit>;
}

/// A enumerator for any process, by an interpreter that has been asked nothing else.
pub struct InterpretedEnumerator<'a> {
    interpreter: Box<dyn Interpreter + 'a>,
    root: Proc,
    labels: Labels,
}

impl<'a> InterpretedEnumerator<'a> {
    pub fn new(interpreter: Box<dyn Interpreter + 'a>, root: Proc) -> InterpretedEnumerator<'a> {
        InterpretedEnumerator { interpreter, root, labels: Labels::from_iter([Label::tau()]) }
    }
}

impl Enumerator for InterpretedEnumerator<'_> {
    fn enumerate(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Extent, Stop> {
        let mut next = self.interpreter.start(self.root, &State::default())?;
        let (mut states, mut edges) = (1, Vec::new());
        while (next as usize) < states {
            let steps = match within_limits(self.interpreter.steps(next))? {
                Ok(steps) => steps,
                Err(limit) => {
                    return Ok(Extent { states, truncated: Some(limit) });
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
        Ok(Extent { states, truncated: None })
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

    fn count_reader<'s>(
        &'s self,
        counted: &'s CountedNames,
    ) -> Box<dyn Fn(StateId) -> Vec<u64> + 's> {
        Box::new(|state| self.interpreter.counts(state, counted))
    }

    fn only_restarts(&mut self, state: StateId) -> Result<bool, Limit> {
        self.interpreter.only_restarts(state)
    }

    fn trace(&mut self, path: &[(Label, StateId)], origins: &Origins) -> Result<Trace, Limit> {
        self.interpreter.trace(self.root, path, origins)
    }
}
