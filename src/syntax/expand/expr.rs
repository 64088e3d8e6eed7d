//! Expanding expressions. Calls and nesting go on a vector, so neither can overflow the stack.

use std::ops::Range;

use super::{Expander, Frame, Instance, Value};
use crate::syntax::module::Body;
use crate::syntax::plain::read_plain;
use crate::syntax::tree::{Act, Argument, DefinitionId, ExprId, ExprNode, Verb};
use crate::syntax::{Diagnostic, Lexer};
use crate::term::{Action, Expr, Node};

/// What is left to do. A task that builds takes its operands off the stack of results.
enum Task<'a> {
    Visit(ExprId),
    Prefix(Action),
    /// Joins this many results by `orElse`.
    Alternatives(usize),
    /// Visits the body for each number that is left, and then closes the range.
    Each(Box<(ExprId, Range<i64>)>),
    /// The arguments that are expressions are among the results.
    Call(DefinitionId, &'a [Argument]),
    Return(Box<(Instance, Frame<'a>)>),
}

#[derive(Default)]
struct Work<'a> {
    tasks: Vec<Task<'a>>,
    results: Vec<Expr>,
}

impl Work<'_> {
    fn result(&mut self) -> Expr {
        self.results.pop().expect("every task leaves a result for the one that waits")
    }
}

impl<'a> Expander<'a> {
    /// The expression at `root` of the present text.
    pub fn expr(&mut self, root: ExprId) -> Result<Expr, Diagnostic> {
        self.run(Work { tasks: vec![Task::Visit(root)], results: Vec::new() })
    }

    /// The value of a definition that has no parameters.
    pub fn defined_expr(&mut self, definition: DefinitionId) -> Result<Expr, Diagnostic> {
        let mut work = Work::default();
        self.call(Instance { definition, arguments: Vec::new() }, &mut work)?;
        self.run(work)
    }

    /// Hands `take` the actions that `act` stands for.
    pub(super) fn each_action(
        &mut self,
        act: &Act,
        mut take: impl FnMut(Action),
    ) -> Result<(), Diagnostic> {
        match act.verb {
            Verb::Read => self.each_name(&act.names, |name| take(Action::Rd(name))),
            Verb::Write => self.each_name(&act.names, |name| take(Action::Wt(name))),
            Verb::Any => {
                let written = self.frame.text.source.slice(act.names.word);
                let spelling: String = written.split_whitespace().collect();
                take(Action::Var(self.program.terms.names.intern(&spelling)));
                Ok(())
            }
        }
    }

    fn run(&mut self, mut work: Work<'a>) -> Result<Expr, Diagnostic> {
        self.run_tasks(&mut work).map_err(|error| {
            let open = work.tasks.iter().filter_map(|task| match task {
                Task::Return(returning) => Some(&returning.0),
                _ => None,
            });
            self.in_expression(error, &open.collect::<Vec<_>>())
        })
    }

    fn run_tasks(&mut self, work: &mut Work<'a>) -> Result<Expr, Diagnostic> {
        while let Some(task) = work.tasks.pop() {
            match task {
                Task::Visit(expr) => self.visit(expr, work)?,
                Task::Prefix(action) => {
                    let body = work.result();
                    work.results.push(self.program.terms.prefix(action, body));
                }
                Task::Alternatives(count) => {
                    let first = work.results.len() - count;
                    let joined = self.program.terms.alternatives(&work.results[first..]);
                    work.results.truncate(first);
                    work.results.push(joined);
                }
                Task::Each(mut each) => match each.1.next() {
                    Some(number) => {
                        self.set_variable(number);
                        let body = each.0;
                        work.tasks.extend([Task::Each(each), Task::Visit(body)]);
                    }
                    None => self.close_range(),
                },
                Task::Call(definition, written) => {
                    let instance = self.instance(definition, written, &mut work.results)?;
                    self.call(instance, work)?;
                }
                Task::Return(returning) => {
                    let (instance, caller) = *returning;
                    self.expressions.insert(instance, work.results.last().copied());
                    self.frame = caller;
                }
            }
        }
        Ok(work.result())
    }

    fn visit(&mut self, expr: ExprId, work: &mut Work<'a>) -> Result<(), Diagnostic> {
        let text = self.frame.text;
        let span = text.tree[expr].span;
        self.spend(1, span)?;
        match &text.tree[expr].node {
            ExprNode::End => work.results.push(Expr::END),
            ExprNode::Retry => work.results.push(Expr::RETRY),
            ExprNode::Plain => {
                let lexer = Lexer::within(text.source, span);
                let read = read_plain(lexer, &mut self.program.terms, &mut self.budget);
                work.results.push(read.map_err(|limit| self.refusal(span, limit))?);
            }
            ExprNode::Variable => {
                let variable = self.program.terms.names.intern(text.source.slice(span));
                work.results.push(self.program.terms.add(Node::Var(variable)));
            }
            &ExprNode::Parameter(slot) => match self.frame.values[slot as usize] {
                Value::Expr(value) => work.results.push(value),
                _ => unreachable!("the parser reads an expression for such a parameter"),
            },
            ExprNode::Call(definition, arguments) => {
                work.tasks.push(Task::Call(*definition, arguments));
                for argument in arguments.iter().rev() {
                    if let &Argument::Expr(argument) = argument {
                        work.tasks.push(Task::Visit(argument));
                    }
                }
            }
            ExprNode::Prefix(act, body) => {
                self.each_action(act, |action| work.tasks.push(Task::Prefix(action)))?;
                work.tasks.push(Task::Visit(*body));
            }
            &ExprNode::OrElse(left, right) => {
                work.tasks.extend([Task::Alternatives(2), Task::Visit(right), Task::Visit(left)]);
            }
            ExprNode::Each(binder, body) => {
                let numbers = self.open_range(binder)?;
                work.tasks.push(Task::Alternatives(numbers.size_hint().0));
                work.tasks.push(Task::Each(Box::new((*body, numbers))));
            }
            ExprNode::If(condition, then, otherwise) => {
                let chosen = if self.truth(condition)? { then } else { otherwise };
                work.tasks.push(Task::Visit(*chosen));
            }
        }
        Ok(())
    }

    /// What a call stands for. Arguments that are expressions are taken from the end of `results`.
    pub(super) fn instance(
        &mut self,
        definition: DefinitionId,
        written: &[Argument],
        results: &mut Vec<Expr>,
    ) -> Result<Instance, Diagnostic> {
        let count = written.iter().filter(|argument| matches!(argument, Argument::Expr(_))).count();
        let mut expressions = results.drain(results.len() - count..);
        let value = |argument: &Argument| match argument {
            Argument::Value(formula) => self.value(formula),
            Argument::Expr(_) => Ok(Value::Expr(expressions.next().expect("these were counted"))),
        };
        let arguments = written.iter().map(value).collect::<Result<_, _>>()?;
        let instance = Instance { definition, arguments };
        self.note_call(&instance, written)?;
        Ok(instance)
    }

    fn call(&mut self, instance: Instance, work: &mut Work<'a>) -> Result<(), Diagnostic> {
        let Body::Expression(body) = self.module.bodies[instance.definition].root else {
            unreachable!("the parser calls only expressions from expressions")
        };
        match self.expressions.get(&instance) {
            Some(&Some(known)) => work.results.push(known),
            Some(None) => {
                let name = self.spell(instance.definition, &instance.arguments);
                let message = format!(
                    "expected a finite expression, but `{name}` is defined in terms of itself"
                );
                return Err(self.module.error_at(instance.definition, message));
            }
            None => {
                self.expressions.insert(instance.clone(), None);
                let caller = self.enter(instance.clone())?;
                work.tasks
                    .extend([Task::Return(Box::new((instance, caller))), Task::Visit(body.root)]);
            }
        }
        Ok(())
    }
}
