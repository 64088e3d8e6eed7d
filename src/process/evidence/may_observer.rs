//! The paper's observers, and testing a process with one by plain reduction.

use std::ops::ControlFlow;

use crate::process::common::{Explorer, Label, Stop, World};
use crate::process::explore::{Interpreter, breadth_first, interpreter};
use crate::syntax::MAX_DEPTH;
use crate::term::{Limit, Limits, Name, Operator, Proc, Program, State};

/// A process that succeeds by an output on `success`.
#[derive(Clone, Copy)]
pub struct Observer {
    pub process: Proc,
    pub success: Name,
}

impl Observer {
    /// O(s): it supplies the trace's inputs and awaits its outputs, in order, and then succeeds.
    pub fn of(program: &mut Program, trace: &[Label]) -> Result<Observer, Limit> {
        Limit::fixed("the length of the distinguishing trace", MAX_DEPTH as u64 / 2)
            .admit(trace.len() as u64)?;
        let success = program.terms.names.fresh("w");
        program.add_outputs();
        let mut parts = vec![program.output(success)];
        for label in trace.iter().rev() {
            parts = match label {
                Label::Input(bag) => {
                    bag.iter().map(|&name| program.output(name)).chain(parts).collect()
                }
                Label::Output(name) => {
                    let then = program.parallel(parts);
                    vec![program.add(Operator::Input(*name, then))]
                }
            };
        }
        Ok(Observer { process: program.parallel(parts), success })
    }

    /// Whether `process | observer`, from the empty state, can come to output the success name.
    pub fn may_pass(
        &self,
        program: &mut Program,
        process: Proc,
        explorer: Explorer,
        limits: &Limits,
    ) -> Result<bool, Stop> {
        let test = program.parallel(vec![process, self.process]);
        let mut interpreter = interpreter(program, &[test], explorer, World::Closed, limits)?;
        let succeeds =
            |interpreter: &dyn Interpreter, state| interpreter.store(state).count(self.success) > 0;
        let start = interpreter.start(test, &State::default())?;
        if succeeds(&*interpreter, start) {
            return Ok(true);
        }
        let mut passes = false;
        let extent = breadth_first(&mut *interpreter, |interpreter, from, steps| {
            passes = steps.iter().any(|&(_, to)| to > from && succeeds(interpreter, to));
            Ok(if passes { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        extent.truncated.map_or(Ok(passes), |limit| Err(limit.into()))
    }
}
