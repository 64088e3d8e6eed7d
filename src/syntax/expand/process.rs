//! Expanding processes. It recurses as deep as the parser did; calls wait in a queue.

use std::ops::Range;

use super::{Expander, Frame, Value};
use crate::syntax::tree::{Act, Binder, Junction, Mention, ProcId, ProcNode};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Action, Operator, Proc, Summand};

/// What keeping a process is charged, so that the budget bounds memory too.
const PROCESS_COST: usize = 2;

impl Expander<'_> {
    /// The process at `root` of the present text.
    pub fn process(&mut self, root: ProcId) -> Result<Proc, Diagnostic> {
        let tree = self.frame.text.tree;
        let span = tree[root].span;
        self.spend(PROCESS_COST, span)?;
        let form = match &tree[root].node {
            ProcNode::Nil => Operator::Nil,
            ProcNode::Output(names, None) => return self.outputs(names),
            ProcNode::Output(names, then) => Operator::Preemptive {
                summands: vec![self.sending(names, *then)?],
                replicated: false,
            },
            ProcNode::Input(name, then) => {
                Operator::Input(self.name(name)?, self.continuation(*then)?)
            }
            ProcNode::Replicated(name, then) => {
                Operator::Replicated(self.name(name)?, self.continuation(*then)?)
            }
            ProcNode::Tau(then) => Operator::Tau(self.after_keyword("tau").continuation(*then)?),
            ProcNode::Atom(transaction, then) => Operator::Atom(
                self.after_keyword("atom").transaction(transaction.root)?,
                self.continuation(*then)?,
            ),
            &ProcNode::Stm { transaction, binds, then } => {
                Operator::Stm(self.atomic(transaction, binds, then)?.into())
            }
            ProcNode::Join { actions, then, replicated } => Operator::Preemptive {
                summands: vec![self.join(actions, *then)?],
                replicated: *replicated,
            },
            &ProcNode::JoinDefinition(inside) => self.preemptive(&[inside], true)?,
            ProcNode::Junction(Junction::Preemptive, parts) => self.preemptive(parts, false)?,
            ProcNode::Junction(junction, parts) => {
                let parts = parts.iter().map(|&part| self.operand(*junction, part));
                let parts = parts.collect::<Result<_, _>>()?;
                return Ok(self.joined(*junction, parts));
            }
            ProcNode::Each(junction, binder, body) => return self.each(*junction, binder, *body),
            ProcNode::If(condition, then, otherwise) => {
                let chosen = if self.truth(condition)? { then } else { otherwise };
                return self.process(*chosen);
            }
            ProcNode::Copies(body, count) => {
                let copies = self.natural(count, "a count")?;
                self.spend_u64(copies, count.span)?;
                if copies == 0 {
                    return Ok(Proc::NIL);
                }
                let body = self.process(*body)?;
                return Ok(self.program.parallel((0..copies).map(|_| body).collect()));
            }
            ProcNode::Hiding(body, entries) => {
                let hidden = self.hidden_names(entries)?;
                self.open_hiding(&hidden);
                let (covered, body) = (tree[*body].span, self.process(*body)?);
                self.close_hiding(&hidden);
                if hidden.is_empty() {
                    return Ok(body);
                }
                let names = &mut self.program.terms.names;
                let counts = hidden.iter().map(|name| (names.intern(&name.spelling), name.count));
                let counts = counts.collect();
                let hiding = self.program.add(Operator::Hiding(body, counts));
                self.note_hiding(hiding, covered, entries, &hidden);
                return Ok(hiding);
            }
            &ProcNode::Call(definition, ref written) => {
                let instance = self.instance(definition, written, &mut Vec::new())?;
                Operator::Call(self.process_instance(instance))
            }
        };
        Ok(self.program.add(form))
    }

    /// A keyword takes its place among the names where it first stands. That decides the order in
    /// which states print a channel of the same name, and saved bisimulations hold that text.
    fn after_keyword(&mut self, keyword: &str) -> &mut Self {
        self.program.terms.names.intern(keyword);
        self
    }

    pub(super) fn continuation(&mut self, then: Option<ProcId>) -> Result<Proc, Diagnostic> {
        then.map_or(Ok(Proc::NIL), |then| self.process(then))
    }

    fn outputs(&mut self, names: &Mention) -> Result<Proc, Diagnostic> {
        let names = self.names(names)?;
        let outputs =
            names.into_iter().map(|name| self.program.add(Operator::Output(name))).collect();
        Ok(self.program.parallel(outputs))
    }

    fn sending(&mut self, names: &Mention, then: Option<ProcId>) -> Result<Summand, Diagnostic> {
        let join = self.names(names)?.into_iter().map(Action::Wt).collect();
        self.summand(join, names.span(), then)
    }

    fn join(&mut self, actions: &[Act], then: Option<ProcId>) -> Result<Summand, Diagnostic> {
        let mut join = Vec::new();
        for act in actions {
            self.each_action(act, |action| join.push(action))?;
        }
        self.summand(join, actions[0].names.span(), then)
    }

    fn summand(
        &mut self,
        join: Vec<Action>,
        at: Span,
        then: Option<ProcId>,
    ) -> Result<Summand, Diagnostic> {
        if join.is_empty() {
            let help = "use `if` for the case of none, or `atom(rd a^n.end).P`";
            return Err(self
                .error(at, "expected a join of at least one action, found none")
                .help(help));
        }
        Ok(Summand { join, then: self.continuation(then)? })
    }

    fn preemptive(&mut self, parts: &[ProcId], replicated: bool) -> Result<Operator, Diagnostic> {
        let (tree, mut summands) = (self.frame.text.tree, Vec::new());
        for &part in parts {
            if let ProcNode::Output(names @ Mention { suffix: Some(_), .. }, None) =
                &tree[part].node
            {
                summands.push(self.sending(names, None)?);
                continue;
            }
            let process = self.process(part)?;
            match self.program[process] {
                Operator::Nil => {}
                Operator::Input(name, then) => {
                    summands.push(Summand { join: vec![Action::Rd(name)], then })
                }
                Operator::Output(name) => {
                    summands.push(Summand { join: vec![Action::Wt(name)], then: Proc::NIL })
                }
                Operator::Preemptive { summands: ref inner, replicated: false } => {
                    summands.extend_from_slice(inner)
                }
                _ => {
                    let message =
                        "expected a summand that starts with an input, an output or a join";
                    return Err(self.error(tree[part].span, message));
                }
            }
        }
        Ok(if summands.is_empty() {
            Operator::Nil
        } else {
            Operator::Preemptive { summands, replicated }
        })
    }

    fn each(
        &mut self,
        junction: Junction,
        binder: &Binder,
        body: ProcId,
    ) -> Result<Proc, Diagnostic> {
        let mut parts = Vec::new();
        for number in self.open_range(binder)? {
            self.set_variable(number);
            parts.push(self.operand(junction, body)?);
        }
        self.close_range();
        Ok(self.joined(junction, parts))
    }

    /// An operand of `|` or of `+`.
    fn operand(&mut self, junction: Junction, part: ProcId) -> Result<Proc, Diagnostic> {
        let (process, span) = (self.process(part)?, self.frame.text.tree[part].span);
        match (junction, &self.program[process]) {
            (Junction::Parallel, _) => {}
            (_, Operator::Call(_)) => {
                self.spend(super::INSTANCE_COST + self.frame.values.len(), span)?;
                let Frame { text, definition, values, ranges, .. } = &self.frame;
                let (values, ranges) = (values.clone(), ranges.clone());
                let frame = Frame { definition: *definition, values, ranges, ..Frame::of(*text) };
                self.summands.push((process, frame, span));
            }
            _ => self.check_summand(process, span)?,
        }
        Ok(process)
    }

    fn joined(&mut self, junction: Junction, mut parts: Vec<Proc>) -> Proc {
        if junction == Junction::Sum {
            parts.retain(|&part| part != Proc::NIL);
            if parts.len() > 1 {
                return self.program.add(Operator::Sum(parts));
            }
        }
        self.program.parallel(parts)
    }

    /// Gives the variable of `binder` the next slot, and returns the numbers that it will take.
    pub(super) fn open_range(&mut self, binder: &Binder) -> Result<Range<i64>, Diagnostic> {
        let numbers = self.range(&binder.range)?;
        self.frame.values.push(Value::Number(numbers.start));
        self.frame.ranges.push(binder.variable);
        Ok(numbers)
    }

    pub(super) fn set_variable(&mut self, number: i64) {
        *self.frame.values.last_mut().expect("a range is open") = Value::Number(number);
    }

    pub(super) fn close_range(&mut self) {
        self.frame.values.pop();
        self.frame.ranges.pop();
    }
}
