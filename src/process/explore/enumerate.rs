//! Going through all the states of one process, nearest first.

use std::ops::ControlFlow;

use super::graph::{Edge, LabelId, Labels};
use super::interpreter::Interpreter;
use crate::process::common::{CountedNames, Label, Origins, StateId, Stop, within_limits};
use crate::process::trace::Trace;
use crate::term::{Limit, Proc, State};

/// How far an enumeration came.
pub struct Extent {
    /// The states that it found. It has visited them all, unless it ended early.
    pub states: usize,
    pub truncated: Option<Limit>,
}

/// Shows `visit` each state with its steps, nearest first, until it breaks off. The interpreter
/// must have started one process, and been asked nothing else.
pub fn breadth_first(
    interpreter: &mut dyn Interpreter,
    mut visit: impl FnMut(
        &mut dyn Interpreter,
        StateId,
        Vec<(Label, StateId)>,
    ) -> Result<ControlFlow<()>, Limit>,
) -> Result<Extent, Stop> {
    // States are numbered as they are met, so the frontier is a range of numbers.
    let mut frontier = 0..1;
    let mut search = || {
        while let Some(state) = frontier.next() {
            let steps = interpreter.steps(state)?;
            frontier.end = steps.iter().fold(frontier.end, |end, &(_, to)| end.max(to + 1));
            if visit(interpreter, state, steps)?.is_break() {
                break;
            }
        }
        Ok::<(), Limit>(())
    };
    let truncated = within_limits(search())?.err();
    Ok(Extent { states: frontier.end as usize, truncated })
}

/// Takes the steps of the next state.
pub type Visitor<'v> = &'v mut dyn FnMut(&[Edge]) -> Result<(), Limit>;

/// Numbers the states of a process in an open world as it meets them, breadth first from 0.
pub trait Enumerator {
    /// Shows `visit` the steps of each state in turn, until it gives a limit. A step may come twice.
    fn enumerate_while(&mut self, visit: Visitor) -> Result<Extent, Stop>;

    /// The same for every state.
    fn enumerate(&mut self, visit: &mut dyn FnMut(&[Edge])) -> Result<Extent, Stop> {
        self.enumerate_while(&mut |edges| {
            visit(edges);
            Ok(())
        })
    }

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

/// An enumerator for any process, by an interpreter that has been asked nothing else.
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
    fn enumerate_while(&mut self, visit: Visitor) -> Result<Extent, Stop> {
        self.interpreter.start(self.root, &State::default())?;
        let mut edges = Vec::new();
        breadth_first(&mut *self.interpreter, |_, _, steps| {
            let edge =
                |(label, to)| Edge { label: self.labels.insert_full(label).0 as LabelId, to };
            edges.clear();
            edges.extend(steps.into_iter().map(edge));
            visit(&edges).map(ControlFlow::Continue)
        })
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
