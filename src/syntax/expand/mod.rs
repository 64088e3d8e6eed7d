//! From the surface tree to the calculus: counts, constants, arguments, indices, ranges and `if`.
//!
//! A definition is expanded once for each list of arguments that occurs, and only if the item
//! reaches it. So unused definitions cost nothing and change nothing. Nothing below this pass
//! knows of parameters: an instance is a definition that is called `Phil(3)`.

mod capture;
mod condition;
mod constants;
mod endless;
mod expr;
mod formula;
mod guardedness;
mod names;
mod places;
mod process;
#[cfg(test)]
mod tests;
mod transaction;
mod variables;

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::capture::{Hidden, Suspect};
use self::condition::Counting;
pub use self::places::{HidingEntry, Place, PlaceKey, Places, Reversed};
pub use self::transaction::Translation;
use super::heads::Sort;
use super::module::Body;
use super::tree::{ClaimNode, DefinitionId, Text};
use super::{Diagnostic, Module, Span};
use crate::term::stm::Transaction;
use crate::term::{
    Budget, Comparison, Condition, Expr, Limit, LimitField, Limits, Modality, Name, Proc, Program,
    Progress, Relation, Terms,
};
use crate::translate::Keep;

/// What keeping an instance is charged, so that the budget bounds memory too.
const INSTANCE_COST: usize = 12;
/// Text that is written out in full costs less than this for each of its bytes.
const STEPS_PER_BYTE: u64 = 4;
const INSTANCES_BETWEEN_REPORTS: usize = 4_096;

/// What a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Value {
    Number(i64),
    Name(Name),
    Expr(Expr),
}

/// A claim about terms in the expander's program.
#[derive(Clone, Debug)]
pub enum Expanded {
    Expressions(Expr, Relation, Expr),
    Transactions(Translation, Relation, Translation),
    Processes(Proc, Comparison, Proc),
    DeadlockFree(Proc),
    Property(Proc, Modality, Condition),
}

/// A definition with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Instance {
    definition: DefinitionId,
    arguments: Vec<Value>,
}

/// The body that is being expanded.
#[derive(Clone)]
struct Frame<'a> {
    text: Text<'a>,
    /// None in an item.
    definition: Option<DefinitionId>,
    /// For each slot in scope: the arguments, and then the variables of the open ranges.
    values: Vec<Value>,
    /// Where those variables are bound.
    ranges: Vec<Span>,
    hidden: Hidden,
}

/// Expands texts into one [`Program`]. Expand processes on a deep stack.
pub struct Expander<'a> {
    module: &'a Module,
    program: Program,
    budget: Budget,
    frame: Frame<'a>,
    /// None while the instance is being expanded.
    expressions: FxHashMap<Instance, Option<Expr>>,
    /// The instances of processes that have no body yet, each with its position in the program.
    pending: VecDeque<(usize, Instance)>,
    /// For each process in the program, its definition.
    origins: Vec<DefinitionId>,
    /// And the position of the one that called it first, if an item did not.
    callers: Vec<Option<usize>>,
    /// The position of the process that is getting its body.
    expanding: Option<usize>,
    /// Calls that are summands, to be checked once they have bodies.
    summands: Vec<(Proc, Frame<'a>, Span)>,
    /// Conditions, whose names are likewise checked later.
    countings: Vec<Counting<'a>>,
    /// Arguments that a hiding may capture, likewise.
    suspects: Vec<Suspect>,
    places: Places<'a>,
    /// Each transaction over variables so far, by its text.
    transactions: FxHashMap<(String, Keep), Arc<Transaction>>,
}

/// What expanding a text of so many `bytes` may take.
pub fn expansion_budget(limits: &Limits, bytes: u64) -> Budget {
    let what = "the expansion of counts, ranges and parameters, in steps,";
    let limit = Limit::new(what, limits.max_expansion, LimitField::MaxExpansion);
    Budget::of(limits.max_expansion.saturating_add(STEPS_PER_BYTE * bytes), limit)
}

impl<'a> Frame<'a> {
    fn of(text: Text<'a>) -> Frame<'a> {
        Frame {
            text,
            definition: None,
            values: Vec::new(),
            ranges: Vec::new(),
            hidden: Hidden::default(),
        }
    }
}

impl<'a> Expander<'a> {
    /// An expander that stands in `text`.
    pub fn new(module: &'a Module, text: Text<'a>, limits: &Limits) -> Expander<'a> {
        let sources = module.sources().iter().chain([text.source]);
        let written: u64 = sources.map(|source| source.text().len() as u64).sum();
        Expander {
            module,
            program: Program::default(),
            budget: expansion_budget(limits, written),
            frame: Frame::of(text),
            expressions: FxHashMap::default(),
            pending: VecDeque::new(),
            origins: Vec::new(),
            callers: Vec::new(),
            expanding: None,
            summands: Vec::new(),
            countings: Vec::new(),
            suspects: Vec::new(),
            places: Places::default(),
            transactions: FxHashMap::default(),
        }
    }

    /// Moves to another text.
    pub fn stand_in(&mut self, text: Text<'a>) {
        self.frame = Frame::of(text);
    }

    /// Expands those of `definitions` that have no parameters, in this order. The order of a
    /// program's parts decides how its states print, and saved bisimulations hold that text.
    pub fn define(&mut self, definitions: &[DefinitionId]) -> Result<(), Diagnostic> {
        let heads = &self.module.heads;
        let plain = |sort| {
            let is_plain = move |id: &DefinitionId| {
                heads[*id].sort == sort && heads[*id].parameters.is_empty()
            };
            definitions.iter().copied().filter(is_plain)
        };
        for definition in plain(Sort::Expression) {
            self.defined_expr(definition)?;
        }
        for definition in plain(Sort::Process) {
            self.process_instance(Instance { definition, arguments: Vec::new() });
        }
        self.drain()
    }

    pub fn claim(&mut self, claim: ClaimNode) -> Result<Expanded, Diagnostic> {
        Ok(match claim {
            ClaimNode::Expressions(left, relation, right) => {
                Expanded::Expressions(self.expr(left)?, relation, self.expr(right)?)
            }
            ClaimNode::Transactions(left, relation, right) => {
                let keep = if relation == Relation::Above { Keep::Blocking } else { Keep::Results };
                Expanded::Transactions(
                    self.translation(left, keep)?,
                    relation,
                    self.translation(right, keep)?,
                )
            }
            ClaimNode::Processes(left, comparison, right) => {
                Expanded::Processes(self.process(left)?, comparison, self.process(right)?)
            }
            ClaimNode::DeadlockFree(process) => Expanded::DeadlockFree(self.process(process)?),
            ClaimNode::Property(process, modality, condition) => {
                let (process, tree) = (self.process(process)?, self.frame.text.tree);
                let condition = self.condition(tree.condition(condition), Some(process))?;
                Expanded::Property(process, modality, condition)
            }
        })
    }

    /// Has `expand` build in `terms`.
    pub fn within<T>(mut self, terms: &mut Terms, expand: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.program.terms, terms);
        let built = expand(&mut self);
        std::mem::swap(&mut self.program.terms, terms);
        built
    }

    /// The program, with a body for every instance that it calls.
    pub fn finish(self) -> Result<Program, Diagnostic> {
        self.finish_with_places().map(|(program, _)| program)
    }

    /// The same, with where its parts were written.
    pub fn finish_with_places(mut self) -> Result<(Program, Places<'a>), Diagnostic> {
        self.drain()?;
        self.check_captures()?;
        self.check_guardedness()?;
        self.check_called_summands()?;
        self.check_counted_names()?;
        Ok((self.program, self.places))
    }

    /// The name of `instance`, which will get its body later if it is new.
    fn process_instance(&mut self, instance: Instance) -> Name {
        let spelling = self.spell(instance.definition, &instance.arguments);
        let name = self.program.terms.names.intern(&spelling);
        if !self.program.processes.contains_key(&name) {
            self.program.processes.insert(name, Proc::NIL);
            self.origins.push(instance.definition);
            self.callers.push(self.expanding);
            self.pending.push_back((self.origins.len() - 1, instance));
        }
        name
    }

    fn drain(&mut self) -> Result<(), Diagnostic> {
        while let Some((position, instance)) = self.pending.pop_front() {
            let Body::Process(body) = self.module.bodies[instance.definition].root else {
                unreachable!("the parser calls only processes from processes")
            };
            self.expanding = Some(position);
            let expanded =
                self.enter(instance).and_then(|caller| Ok((caller, self.process(body)?)));
            let (caller, process) = expanded.map_err(|error| self.in_process(error, position))?;
            (self.program.processes[position], self.expanding) = (process, None);
            if position % INSTANCES_BETWEEN_REPORTS == INSTANCES_BETWEEN_REPORTS - 1 {
                let reported = Progress::report("instances", position as u64, None);
                reported.map_err(|limit| self.refusal(self.frame.text.tree[body].span, limit))?;
            }
            self.frame = caller;
        }
        Ok(())
    }

    /// Stands in the body of `instance`, and returns the frame to go back to.
    fn enter(
        &mut self,
        Instance { definition, arguments }: Instance,
    ) -> Result<Frame<'a>, Diagnostic> {
        let (_, head) = self.module.head(definition);
        let frame = Frame {
            definition: Some(definition),
            values: arguments,
            ..Frame::of(self.module.text(head.file))
        };
        let caller = std::mem::replace(&mut self.frame, frame);
        self.spend(INSTANCE_COST + self.frame.values.len(), head.span)?;
        Ok(caller)
    }

    /// An instance as the user would write it.
    fn spell(&self, definition: DefinitionId, arguments: &[Value]) -> String {
        let (name, _) = self.module.head(definition);
        if arguments.is_empty() {
            return name.to_owned();
        }
        format!("{name}({})", arguments.iter().map(|&value| self.show(value)).format(", "))
    }

    fn show(&self, value: Value) -> String {
        match value {
            Value::Number(number) => number.to_string(),
            Value::Name(name) => self.program.terms.names[name].to_owned(),
            Value::Expr(_) => "…".to_owned(),
        }
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<(), Diagnostic> {
        self.spend_u64(steps as u64, span)
    }

    fn spend_u64(&mut self, steps: u64, span: Span) -> Result<(), Diagnostic> {
        self.budget.spend_u64(steps).map_err(|limit| self.refusal(span, limit))
    }

    fn refusal(&self, span: Span, limit: Limit) -> Diagnostic {
        self.error(span, limit.to_string()).caused_by(limit)
    }

    /// An error in the present body, which says for what values it arose.
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.in_context(self.frame.text.source.error(span, message))
    }

    fn in_context(&self, error: Diagnostic) -> Diagnostic {
        const LONGEST: usize = 200;
        let Frame { text, definition, values, ranges, .. } = &self.frame;
        let (arguments, variables) = values.split_at(values.len() - ranges.len());
        let instance = definition
            .filter(|_| !arguments.is_empty())
            .map(|id| format!("in `{}`", self.spell(id, arguments)));
        let variables = ranges.iter().zip(variables).map(|(&variable, &value)| {
            format!("with {} = {}", text.source.slice(variable), self.show(value))
        });
        let context = instance.into_iter().chain(variables).join(", ");
        if context.is_empty() { error } else { error.arising(super::shorten(&context, LONGEST)) }
    }
}
