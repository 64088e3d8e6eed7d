//! What must hold of an expanded program: recursion is under a prefix, and so is every summand.

use petgraph::Graph;
use petgraph::algo::kosaraju_scc;

use super::Expander;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Operator, Proc};

impl Expander<'_> {
    /// Fails if some definition can become itself without a step.
    pub(super) fn check_guardedness(&self) -> Result<(), Diagnostic> {
        let program = &self.program;
        if program.processes.is_empty() {
            return Ok(());
        }
        let exposed = |process: Proc| match &program[process] {
            Operator::Call(name) => vec![program.processes[name]],
            form @ (Operator::Parallel(_) | Operator::Sum(_) | Operator::Hiding(..)) => {
                form.parts()
            }
            _ => Vec::new(),
        };
        let edges = (0..program.len()).flat_map(|from| {
            exposed(Proc::at(from)).into_iter().map(move |to| (from as u32, to.index() as u32))
        });
        let graph = Graph::<(), ()>::from_edges(edges);
        let cycles = kosaraju_scc(&graph).into_iter().filter(|component| {
            component.len() > 1 || graph.contains_edge(component[0], component[0])
        });
        // An operator's parts are older than it, so every cycle has a call on it.
        let called = cycles.flatten().filter_map(|node| match &program[Proc::at(node.index())] {
            Operator::Call(name) => Some((program.processes.get_index_of(name)?, *name)),
            _ => None,
        });
        let Some((position, name)) = called.min() else { return Ok(()) };
        let name = &program.terms.names[name];
        let message =
            format!("unguarded recursion: `{name}` can become itself without taking a step");
        let error = self.module.error_at(self.origins[position], message);
        Err(error.help("put the call under an input, `tau` or `atom(M).`"))
    }

    /// Checks the summands that are calls. Recursion must be known to be guarded.
    pub(super) fn check_called_summands(&mut self) -> Result<(), Diagnostic> {
        for (call, frame, span) in std::mem::take(&mut self.summands) {
            self.frame = frame;
            let (mut process, mut calls) = (call, 0);
            while let Operator::Call(name) = self.program[process] {
                (process, calls) = (self.program.processes[&name], calls + 1);
            }
            self.spend(calls, span)?;
            self.check_summand(process, span)?;
        }
        Ok(())
    }

    /// Fails unless `summand` starts with an input or `tau`, or is itself a choice, or is `0`.
    pub(super) fn check_summand(&self, summand: Proc, span: Span) -> Result<(), Diagnostic> {
        if matches!(
            self.program[summand],
            Operator::Input(..) | Operator::Tau(_) | Operator::Sum(_) | Operator::Nil
        ) {
            return Ok(());
        }
        let help = "`+>` also takes outputs and joins, but prefers its left side; \
                    `tau.` before it makes the choice a silent one";
        Err(self.error(span, "expected a summand that starts with an input or `tau`").help(help))
    }
}
