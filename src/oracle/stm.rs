//! What a transaction over variables does, by running its code on their values. It confirms what
//! is found through the translation, so it is plain, and knows nothing of counts or tables.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::term::stm::{
    Argument, Assignment, Call, Callee, Domain, Formula, FormulaNode, Infix, Library, MAX_NESTING,
    Quantifier, Range, Reference, Root, Site, Statement, StatementNode, Subscript, Value, Values,
};
use crate::term::{Budget, Limit, with_index};

/// How a transaction ends.
#[derive(Clone, Debug)]
pub enum Ending {
    Commit {
        after: Values,
        result: Option<Value>,
    },
    /// By the `retry` or the `check` that ran last.
    Retry(Site),
    RangeError(RangeError),
}

#[derive(Clone, Debug)]
pub struct RangeError {
    pub site: Site,
    pub message: String,
}

/// Where two endings arose does not count.
impl PartialEq for Ending {
    fn eq(&self, other: &Ending) -> bool {
        match (self, other) {
            (Ending::Commit { after, result }, Ending::Commit { after: values, result: value }) => {
                after == values && result == value
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// A transaction's ending, and the variables that it read or assigned on the way.
#[derive(Clone, Debug)]
pub struct Execution {
    pub ending: Ending,
    pub touched: BTreeSet<String>,
}

/// Why code has no ending.
#[derive(Clone, Debug)]
pub enum Failure {
    Limit(Limit),
    /// It mixes kinds of values, overflows or nests too deep. The translation refuses such code.
    Malformed(Site),
}

enum Stop {
    Retry(Site),
    RangeError(RangeError),
    Failure(Failure),
}

/// What a slot holds.
#[derive(Clone)]
enum Binding<'p> {
    Value(Value),
    /// A variable, with the indices that it has been given.
    Variable(usize, Vec<i64>),
    Transaction(&'p Statement, Rc<Vec<Binding<'p>>>),
}

/// The last assignment to a variable.
#[derive(Clone)]
struct Write<'p> {
    value: Value,
    variable: usize,
    site: &'p Site,
}

struct Interpreter<'p> {
    library: &'p Library,
    before: &'p Values,
    count: &'p dyn Fn(&str) -> u64,
    writes: BTreeMap<String, Write<'p>>,
    touched: BTreeSet<String>,
    nesting: usize,
    budget: &'p mut Budget,
}

/// Runs `code`. Call it on a deep stack.
pub fn run(
    library: &Library,
    code: &Statement,
    before: &Values,
    budget: &mut Budget,
) -> Result<Execution, Failure> {
    let mut interpreter = Interpreter::new(library, before, &|_| 0, budget);
    let ending = match interpreter.statement(code, &[]).and_then(|it| interpreter.commit(it)) {
        Ok(commit) => commit,
        Err(Stop::Retry(site)) => Ending::Retry(site),
        Err(Stop::RangeError(error)) => Ending::RangeError(error),
        Err(Stop::Failure(failure)) => return Err(failure),
    };
    Ok(Execution { ending, touched: interpreter.touched })
}

/// Evaluates a condition, where the hidden names have this `count`. Call it on a deep stack.
pub fn is_true(
    library: &Library,
    condition: &Formula,
    (values, count): (&Values, &dyn Fn(&str) -> u64),
    budget: &mut Budget,
) -> Result<Result<bool, RangeError>, Failure> {
    match Interpreter::new(library, values, count, budget).truth(condition, &[]) {
        Ok(truth) => Ok(Ok(truth)),
        Err(Stop::RangeError(error)) => Ok(Err(error)),
        Err(Stop::Retry(site)) => Err(Failure::Malformed(site)),
        Err(Stop::Failure(failure)) => Err(failure),
    }
}

fn malformed(site: &Site) -> Stop {
    Stop::Failure(Failure::Malformed(site.clone()))
}

fn range_error(site: &Site, message: String) -> Stop {
    Stop::RangeError(RangeError { site: site.clone(), message })
}

fn with<'p>(slots: &[Binding<'p>], number: i64) -> Vec<Binding<'p>> {
    [slots, &[Binding::Value(Value::Number(number))]].concat()
}

impl<'p> Interpreter<'p> {
    fn new(
        library: &'p Library,
        before: &'p Values,
        count: &'p dyn Fn(&str) -> u64,
        budget: &'p mut Budget,
    ) -> Interpreter<'p> {
        let (writes, touched) = Default::default();
        Interpreter { library, before, count, writes, touched, nesting: 0, budget }
    }

    fn commit(&self, result: Option<Value>) -> Result<Ending, Stop> {
        let mut after = self.before.clone();
        for (name, Write { value, variable, site }) in &self.writes {
            let domain = &self.library.variables[*variable].domain;
            let is_inside = match (domain, value) {
                (Domain::Numbers { least, most }, Value::Number(it)) => least <= it && it <= most,
                (Domain::Nat, Value::Number(number)) => *number >= 0,
                (Domain::Bool, Value::Bool(_)) => true,
                (Domain::Words(words), Value::Word(word)) => words.contains(word),
                _ => return Err(malformed(site)),
            };
            if !is_inside {
                let message = format!("`{name}` would be {value}, which is outside `{domain}`");
                return Err(range_error(site, message));
            }
            after.0.insert(name.clone(), value.clone());
        }
        Ok(Ending::Commit { after, result })
    }

    fn nested<T>(
        &mut self,
        site: &Site,
        inside: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.budget.spend(1).map_err(|limit| Stop::Failure(Failure::Limit(limit)))?;
        if self.nesting == MAX_NESTING {
            return Err(malformed(site));
        }
        self.nesting += 1;
        let outcome = inside(self);
        self.nesting -= 1;
        outcome
    }

    fn statement(
        &mut self,
        code: &'p Statement,
        slots: &[Binding<'p>],
    ) -> Result<Option<Value>, Stop> {
        self.nested(&code.site, |this| match &code.node {
            StatementNode::Block(items) => this.block(items, slots.to_vec()),
            StatementNode::Let(_) => Err(malformed(&code.site)),
            StatementNode::OrElse(alternatives) => {
                this.first_of(alternatives.iter().map(|it| (it, slots.to_vec())), &code.site)
            }
            StatementNode::OrElseEach(range, body) => {
                let numbers = this.range(range, slots)?;
                this.first_of(numbers.map(|number| (&**body, with(slots, number))), &code.site)
            }
            StatementNode::Check(condition) if this.truth(condition, slots)? => Ok(None),
            StatementNode::Check(_) | StatementNode::Retry => Err(Stop::Retry(code.site.clone())),
            StatementNode::Return(formula) => this.value(formula, slots).map(Some),
            StatementNode::Assign(target, how, formula) => {
                this.assign((target, *how, formula), &code.site, slots).map(|()| None)
            }
            StatementNode::Call(call) => this.call(call, &code.site, slots),
            StatementNode::If(condition, then, _) if this.truth(condition, slots)? => {
                this.statement(then, slots)
            }
            StatementNode::If(_, _, Some(otherwise)) => this.statement(otherwise, slots),
            StatementNode::If(_, _, None) => Ok(None),
            StatementNode::For(range, body) => {
                for number in this.range(range, slots)? {
                    this.statement(body, &with(slots, number))?;
                }
                Ok(None)
            }
        })
    }

    fn block(
        &mut self,
        items: &'p [Statement],
        mut slots: Vec<Binding<'p>>,
    ) -> Result<Option<Value>, Stop> {
        let mut result = None;
        for item in items {
            result = if let StatementNode::Let(formula) = &item.node {
                slots.push(Binding::Value(self.value(formula, &slots)?));
                None
            } else {
                self.statement(item, &slots)?
            };
        }
        Ok(result)
    }

    fn first_of(
        &mut self,
        alternatives: impl Iterator<Item = (&'p Statement, Vec<Binding<'p>>)>,
        site: &Site,
    ) -> Result<Option<Value>, Stop> {
        let mut blocked_at = site.clone();
        for (alternative, slots) in alternatives {
            let earlier = self.writes.clone();
            match self.statement(alternative, &slots) {
                Err(Stop::Retry(site)) => (self.writes, blocked_at) = (earlier, site),
                ended => return ended,
            }
        }
        Err(Stop::Retry(blocked_at))
    }

    /// `x[i] += E` is `x[i] := x[i] + E`, with the index found once, and first.
    fn assign(
        &mut self,
        (target, how, formula): (&'p Reference, Assignment, &'p Formula),
        site: &'p Site,
        slots: &[Binding<'p>],
    ) -> Result<(), Stop> {
        let (variable, indices) = self.variable(target, slots)?;
        let name = self.name(variable, &indices, &target.site)?;
        let old = self.read(&name);
        let new = self.value(formula, slots)?;
        let value = match how {
            Assignment::Set => new,
            Assignment::Add => operate(old, Infix::Plus, new, site)?,
            Assignment::Subtract => operate(old, Infix::Minus, new, site)?,
        };
        self.writes.insert(name, Write { value, variable, site });
        Ok(())
    }

    fn call(
        &mut self,
        call: &'p Call,
        site: &Site,
        slots: &[Binding<'p>],
    ) -> Result<Option<Value>, Stop> {
        let mut arguments = Vec::new();
        for argument in &call.arguments {
            arguments.push(match argument {
                Argument::Value(formula) => Binding::Value(self.value(formula, slots)?),
                Argument::Variable(reference) => {
                    let (variable, indices) = self.variable(reference, slots)?;
                    Binding::Variable(variable, indices)
                }
                Argument::Transaction(code) => Binding::Transaction(code, slots.to_vec().into()),
            });
        }
        match call.callee {
            Callee::Defined(id) => self.statement(&self.library.definitions[id], &arguments),
            Callee::Parameter(slot) => match &slots[slot] {
                Binding::Transaction(code, slots) => self.statement(code, slots),
                _ => Err(malformed(site)),
            },
        }
    }

    /// The variable that `reference` starts with, and the indices that it has before its own.
    fn root(&self, reference: &Reference, slots: &[Binding]) -> Result<(usize, Vec<i64>), Stop> {
        match reference.root {
            Root::Variable(variable) => Ok((variable, Vec::new())),
            Root::Parameter(slot) if let Binding::Variable(variable, indices) = &slots[slot] => {
                Ok((*variable, indices.clone()))
            }
            _ => Err(malformed(&reference.site)),
        }
    }

    fn variable(
        &mut self,
        reference: &'p Reference,
        slots: &[Binding<'p>],
    ) -> Result<(usize, Vec<i64>), Stop> {
        let (variable, mut indices) = self.root(reference, slots)?;
        for subscript in &reference.subscripts {
            let Subscript::One(index) = subscript else { return Err(malformed(&reference.site)) };
            indices.push(self.number(index, slots)?);
            self.check_indices(variable, &indices, &reference.site)?;
        }
        Ok((variable, indices))
    }

    fn check_indices(&self, variable: usize, indices: &[i64], site: &Site) -> Result<(), Stop> {
        let variable = &self.library.variables[variable];
        for (index, dimension) in indices.iter().zip(&variable.dimensions) {
            if !dimension.contains(index) {
                let name = &variable.name;
                let message = format!("the index {index} is outside `{name}[{dimension:?}]`");
                return Err(range_error(site, message));
            }
        }
        Ok(())
    }

    fn name(&self, variable: usize, indices: &[i64], site: &Site) -> Result<String, Stop> {
        self.check_indices(variable, indices, site)?;
        let mut name = self.library.variables[variable].name.clone();
        name.extend(indices.iter().map(|index| format!("[{index}]")));
        if self.before.get(&name).is_some() { Ok(name) } else { Err(malformed(site)) }
    }

    fn read(&mut self, name: &str) -> Value {
        self.touched.insert(name.to_owned());
        self.writes.get(name).map_or(&self.before.0[name], |write| &write.value).clone()
    }

    /// The count of a hidden name, or else the value of a variable, with further `indices`.
    fn element(
        &mut self,
        reference: &Reference,
        indices: &[i64],
        slots: &[Binding],
    ) -> Result<Value, Stop> {
        if let Root::Channel(stem) = &reference.root {
            let name = indices.iter().fold(stem.clone(), |stem, &index| with_index(&stem, index));
            let count = (self.count)(&name).try_into().map_err(|_| malformed(&reference.site))?;
            return Ok(Value::Number(count));
        }
        let (variable, earlier) = self.root(reference, slots)?;
        let name = self.name(variable, &[&earlier, indices].concat(), &reference.site)?;
        Ok(self.read(&name))
    }

    /// One element after these `indices` or, where a subscript is a range, their sum.
    fn elements(
        &mut self,
        reference: &'p Reference,
        indices: &[i64],
        slots: &[Binding<'p>],
    ) -> Result<Value, Stop> {
        match reference.subscripts.get(indices.len()) {
            None => self.element(reference, indices, slots),
            Some(Subscript::One(index)) => {
                let indices = [indices, &[self.number(index, slots)?]].concat();
                if let Ok((variable, earlier)) = self.root(reference, slots) {
                    self.check_indices(
                        variable,
                        &[&earlier, &indices[..]].concat(),
                        &reference.site,
                    )?;
                }
                self.elements(reference, &indices, slots)
            }
            Some(Subscript::Each(range)) => {
                let mut sum = Value::Number(0);
                for index in self.range(range, slots)? {
                    self.budget.spend(1).map_err(|limit| Stop::Failure(Failure::Limit(limit)))?;
                    let part = self.elements(reference, &[indices, &[index]].concat(), slots)?;
                    sum = operate(sum, Infix::Plus, part, &reference.site)?;
                }
                Ok(sum)
            }
        }
    }

    fn range(
        &mut self,
        range: &'p Range,
        slots: &[Binding<'p>],
    ) -> Result<std::ops::Range<i64>, Stop> {
        let (from, to) = (self.number(&range.from, slots)?, self.number(&range.to, slots)?);
        let end = to.checked_add(range.is_inclusive.into());
        Ok(from..end.ok_or_else(|| malformed(&range.to.site))?)
    }

    fn number(&mut self, formula: &'p Formula, slots: &[Binding<'p>]) -> Result<i64, Stop> {
        match self.value(formula, slots)? {
            Value::Number(number) => Ok(number),
            _ => Err(malformed(&formula.site)),
        }
    }

    fn truth(&mut self, formula: &'p Formula, slots: &[Binding<'p>]) -> Result<bool, Stop> {
        match self.value(formula, slots)? {
            Value::Bool(truth) => Ok(truth),
            _ => Err(malformed(&formula.site)),
        }
    }

    fn value(&mut self, formula: &'p Formula, slots: &[Binding<'p>]) -> Result<Value, Stop> {
        let site = &formula.site;
        self.nested(site, |this| match &formula.node {
            FormulaNode::Value(value) => Ok(value.clone()),
            &FormulaNode::Local(slot) => match &slots[slot] {
                Binding::Value(value) => Ok(value.clone()),
                _ => Err(malformed(site)),
            },
            FormulaNode::Read(reference) => this.elements(reference, &[], slots),
            FormulaNode::Call(call) => this.call(call, site, slots)?.ok_or_else(|| malformed(site)),
            FormulaNode::Negative(inner) => {
                operate(Value::Number(0), Infix::Minus, this.value(inner, slots)?, site)
            }
            FormulaNode::Not(inner) => Ok(Value::Bool(!this.truth(inner, slots)?)),
            FormulaNode::Chain(first, rest) => {
                let mut left = this.value(first, slots)?;
                for (operator, right) in rest {
                    left = match (&left, operator) {
                        (Value::Bool(true), Infix::Or) | (Value::Bool(false), Infix::And) => break,
                        (Value::Bool(_), Infix::Or | Infix::And) => {
                            Value::Bool(this.truth(right, slots)?)
                        }
                        _ => operate(left, *operator, this.value(right, slots)?, site)?,
                    };
                }
                Ok(left)
            }
            FormulaNode::Quantified(quantifier, range, body) => {
                let decisive = *quantifier == Quantifier::Any;
                for number in this.range(range, slots)? {
                    if this.truth(body, &with(slots, number))? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
        })
    }
}

fn operate(left: Value, operator: Infix, right: Value, site: &Site) -> Result<Value, Stop> {
    let is_alike = std::mem::discriminant(&left) == std::mem::discriminant(&right);
    let (a, b) = match (&left, operator, &right) {
        (_, Infix::Equal, _) if is_alike => return Ok(Value::Bool(left == right)),
        (_, Infix::Unequal, _) if is_alike => return Ok(Value::Bool(left != right)),
        (&Value::Number(a), _, &Value::Number(b)) => (a, b),
        _ => return Err(malformed(site)),
    };
    let value = match operator {
        Infix::Less => Some(Value::Bool(a < b)),
        Infix::AtMost => Some(Value::Bool(a <= b)),
        Infix::Greater => Some(Value::Bool(a > b)),
        Infix::AtLeast => Some(Value::Bool(a >= b)),
        Infix::Quotient | Infix::Remainder if b == 0 => {
            return Err(range_error(site, format!("{a} would be divided by 0")));
        }
        Infix::Plus => a.checked_add(b).map(Value::Number),
        Infix::Minus => a.checked_sub(b).map(Value::Number),
        Infix::Times => a.checked_mul(b).map(Value::Number),
        Infix::Quotient => a.checked_div_euclid(b).map(Value::Number),
        Infix::Remainder => Some(Value::Number(a.wrapping_rem_euclid(b))),
        Infix::Or | Infix::And | Infix::Equal | Infix::Unequal => None,
    };
    value.ok_or_else(|| malformed(site))
}
