//! Running an expression by the paper's rules.

use itertools::Itertools;

use super::Expression;
use crate::api::Error;
use crate::oracle::{self, Machine, Outcome, Rule};
use crate::syntax::{Lexer, Source, parse_state, print_block};
use crate::term::{Budget, Expr, Limits, State, Terms};

/// A closed expression, ready to run.
pub(crate) struct Evaluation {
    pub terms: Terms,
    root: Expr,
    limits: Limits,
    budget: Budget,
}

/// One step of a trace: the axiom, the rule that lifted it if any, and the ongoing expression after it.
pub(crate) type TraceStep = (Rule, Option<Rule>, String);

impl Evaluation {
    pub fn new(expression: &Expression, limits: &Limits) -> Evaluation {
        let (terms, [root]) = Terms::gather([expression.parts()]);
        Evaluation {
            terms,
            root,
            limits: *limits,
            budget: limits.work("the number of steps in the evaluation", 4),
        }
    }

    /// Reads a state.
    pub fn state(&mut self, source: &Source) -> Result<State, Error> {
        Ok(Lexer::whole(source, |lexer| parse_state(lexer, &mut self.terms.names))?)
    }

    /// Every state that matters to the expression, smallest first.
    pub fn states(&mut self) -> Result<Vec<State>, Error> {
        let limit = self.limits.states("the number of states in the table");
        let most = oracle::most_reads(&self.terms, &[self.root], &mut self.budget)?;
        Ok(oracle::states(&most, limit)?)
    }

    pub fn run(&mut self, state: &State) -> Result<Outcome, Error> {
        Ok(oracle::run(&self.terms, self.root, state, &mut self.budget)?)
    }

    /// The ongoing expression at the start, and every step from there.
    pub fn trace(&self, state: &State) -> Result<(String, Vec<TraceStep>), Error> {
        let (sizes, mut budget) =
            (self.terms.sizes(), Budget::new(self.limits.actions("the size of the trace")));
        let mut show = |machine: &Machine| {
            for (expr, log) in machine.blocks() {
                budget.spend((sizes[expr.index()] as usize).saturating_add(log.len()))?;
            }
            let blocks = machine.blocks().map(|(expr, log)| print_block(&self.terms, expr, log));
            Ok::<_, Error>(blocks.format(" orElse ").to_string())
        };
        let mut machine = Machine::new(&self.terms, self.root, state);
        let (start, mut steps) = (show(&machine)?, Vec::new());
        while let Some((axiom, lifted_by)) = machine.step()? {
            steps.push((axiom, lifted_by, show(&machine)?));
        }
        Ok((start, steps))
    }
}
