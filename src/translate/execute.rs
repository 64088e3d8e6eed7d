//! Running code on one box of states.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Refusal;
use super::boxes::{Boxes, MAX_COUNT, Tests, too_large};
use super::linear::Linear;
use crate::term::stm::{
    Argument, Assignment, Call, Callee, Domain, Effect, Formula, FormulaNode, Infix, Library,
    MAX_NESTING, Quantifier, Range, Reference, Root, Site, Statement, StatementNode, Subscript,
    Value,
};
use crate::term::with_index;

/// A value on a box. Only a number may differ between its states.
#[derive(Clone)]
pub enum Symbolic<'p> {
    Number(Linear),
    Bool(bool),
    Word(&'p str),
}

impl Symbolic<'_> {
    fn kind(&self) -> &'static str {
        match self {
            Symbolic::Number(_) => "a number",
            Symbolic::Bool(_) => "a Boolean",
            Symbolic::Word(_) => "a word",
        }
    }
}

/// Why a run ends early.
pub enum Halt<'p> {
    Retry(&'p Site),
    RangeError,
    Refused(Box<Refusal>),
}

impl From<Refusal> for Halt<'_> {
    fn from(refusal: Refusal) -> Self {
        Halt::Refused(refusal.into())
    }
}

fn refused<'p>(site: &Site, message: String, help: Option<&str>) -> Halt<'p> {
    Refusal::Code { site: site.clone(), message, help: help.map(str::to_owned) }.into()
}

fn mixed<'p>(site: &Site, expected: &str, found: &Symbolic) -> Halt<'p> {
    refused(site, format!("expected {expected}, found {}", found.kind()), None)
}

/// A variable, or the part of an array that some indices pick.
#[derive(Clone, Copy)]
pub struct Part {
    variable: usize,
    indices: usize,
    /// Among the parts with as many indices.
    position: usize,
}

#[derive(Clone)]
pub enum Slot<'p> {
    Value(Symbolic<'p>),
    Variable(Part),
    Transaction(&'p Statement, Rc<[Slot<'p>]>),
}

pub type Slots<'p> = Vec<Slot<'p>>;
/// The result of a statement, with the `return` that gave it.
type Returned<'p> = Option<(Symbolic<'p>, &'p Site)>;
type Write<'p> = (Symbolic<'p>, &'p Site);

pub struct Execution<'p, 'b, 'a> {
    library: &'p Library,
    boxes: &'b mut Boxes<'a>,
    writes: IndexMap<usize, Write<'p>, FxBuildHasher>,
    /// For each assignment so far, its cell and the write that it replaced.
    undo: Vec<(usize, Option<Write<'p>>)>,
    nesting: usize,
}

impl<'p, 'b, 'a> Execution<'p, 'b, 'a> {
    pub fn new(library: &'p Library, boxes: &'b mut Boxes<'a>) -> Self {
        Execution { library, boxes, writes: IndexMap::default(), undo: Vec::new(), nesting: 0 }
    }

    /// The count that each assigned cell would be committed with, unless one is outside its range.
    pub fn counts(&mut self) -> Result<Vec<(usize, Linear, &'p Site)>, Halt<'p>> {
        let writes = std::mem::take(&mut self.writes).into_iter();
        writes
            .map(|(cell, (value, site))| Ok((cell, self.count_for(cell, value, site)?, site)))
            .collect()
    }

    /// The effect of committing what has been run.
    pub fn commit(&mut self, result: Returned<'p>) -> Result<Effect, Halt<'p>> {
        let mut changes = Vec::new();
        for (cell, count, site) in self.counts()? {
            let change = self.boxes.exact(&count.plus(-1, &Linear::count(cell, 0)), site)?;
            if change.abs() > MAX_COUNT {
                return Err(too_large(site).into());
            }
            changes.extend((change != 0).then_some((cell, change as i64)));
        }
        changes.sort_unstable();
        let result = match result {
            Some((Symbolic::Number(number), site)) => {
                Some(Value::Number(self.exact(&number, site)?))
            }
            Some((Symbolic::Bool(truth), _)) => Some(Value::Bool(truth)),
            Some((Symbolic::Word(word), _)) => Some(Value::Word(word.to_owned())),
            None => None,
        };
        Ok(Effect::Commit { changes, result })
    }

    /// The count that stands for `value` in `cell`.
    fn count_for(&mut self, cell: usize, value: Symbolic, site: &Site) -> Result<Linear, Halt<'p>> {
        let domain = self.library.domain(cell);
        let count = match (domain, value) {
            (&Domain::Numbers { least, .. }, Symbolic::Number(it)) => {
                it.shifted(-i128::from(least))
            }
            (Domain::Words(words), Symbolic::Word(word)) => {
                let position = words.iter().position(|known| known == word);
                Linear::constant(position.ok_or(Halt::RangeError)? as u64)
            }
            (_, Symbolic::Number(number)) => number,
            (_, Symbolic::Bool(truth)) => Linear::constant(truth),
            (_, Symbolic::Word(_)) => unreachable!("an assignment checks the kind of its value"),
        };
        let end = domain.last().map(|last| i128::from(last) + 1);
        self.require_within(&count, 0, end, site)?;
        Ok(count)
    }

    fn require_within(
        &mut self,
        number: &Linear,
        start: i128,
        end: Option<i128>,
        site: &Site,
    ) -> Result<(), Halt<'p>> {
        let is_above = |this: &mut Self| {
            end.map_or(Ok(false), |end| this.boxes.is_at_least(number, end, site))
        };
        if is_above(self)? || !self.boxes.is_at_least(number, start, site)? {
            return Err(Halt::RangeError);
        }
        Ok(())
    }

    fn exact(&mut self, number: &Linear, site: &Site) -> Result<i64, Halt<'p>> {
        self.boxes.exact(number, site)?.try_into().map_err(|_| overflow(site))
    }

    fn enter(&mut self, site: &Site) -> Result<(), Halt<'p>> {
        self.boxes.spend(1)?;
        if self.nesting == MAX_NESTING {
            let message =
                format!("this recursion seems never to end: it nests over {MAX_NESTING} deep");
            let help =
                "it must end for all values of the variables, and a `nat` has endlessly many";
            return Err(refused(site, message, Some(help)));
        }
        self.nesting += 1;
        Ok(())
    }

    pub fn statement(
        &mut self,
        code: &'p Statement,
        slots: &mut Slots<'p>,
    ) -> Result<Returned<'p>, Halt<'p>> {
        let in_scope = slots.len();
        self.enter(&code.site)?;
        let outcome = self.perform(code, slots);
        self.nesting -= 1;
        slots.truncate(in_scope);
        outcome
    }

    fn perform(
        &mut self,
        code: &'p Statement,
        slots: &mut Slots<'p>,
    ) -> Result<Returned<'p>, Halt<'p>> {
        let site = &code.site;
        match &code.node {
            StatementNode::Block(items) => return self.block(items, slots),
            StatementNode::Let(_) => unreachable!("it stands only in a block"),
            StatementNode::OrElse(alternatives) => {
                for alternative in alternatives {
                    if let Some(result) = self.attempt(alternative, slots)? {
                        return Ok(result);
                    }
                }
                return Err(Halt::Retry(site));
            }
            StatementNode::OrElseEach(range, body) => {
                let mut attempt = |this: &mut Self, slots: &mut _| this.attempt(body, slots);
                return self.find(range, slots, &mut attempt)?.ok_or(Halt::Retry(site));
            }
            StatementNode::Check(condition) if self.truth(condition, slots)? => {}
            StatementNode::Check(_) | StatementNode::Retry => return Err(Halt::Retry(site)),
            StatementNode::Return(formula) => {
                return Ok(Some((self.value(formula, slots)?, &formula.site)));
            }
            StatementNode::Assign(target, how, value) => {
                self.assign((target, *how, value), site, slots)?
            }
            StatementNode::Call(call) => return self.call(call, slots),
            StatementNode::If(condition, then, otherwise) => {
                let chosen =
                    if self.truth(condition, slots)? { Some(then) } else { otherwise.as_ref() };
                return chosen.map_or(Ok(None), |chosen| self.statement(chosen, slots));
            }
            StatementNode::For(range, body) => {
                self.find::<()>(range, slots, &mut |this, slots| {
                    this.statement(body, slots).map(|_| None)
                })?;
            }
        }
        Ok(None)
    }

    fn block(
        &mut self,
        items: &'p [Statement],
        slots: &mut Slots<'p>,
    ) -> Result<Returned<'p>, Halt<'p>> {
        let mut result = None;
        for item in items {
            if let StatementNode::Let(formula) = &item.node {
                let value = self.value(formula, slots)?;
                slots.push(Slot::Value(value));
                result = None;
            } else {
                result = self.statement(item, slots)?;
            }
        }
        Ok(result)
    }

    /// None if `code` retries. Its assignments are then undone.
    fn attempt(
        &mut self,
        code: &'p Statement,
        slots: &mut Slots<'p>,
    ) -> Result<Option<Returned<'p>>, Halt<'p>> {
        let earlier = self.undo.len();
        match self.statement(code, slots) {
            Err(Halt::Retry(_)) => {}
            ended => return ended.map(Some),
        }
        for (cell, replaced) in self.undo.drain(earlier..).rev() {
            match replaced {
                Some(write) => self.writes[&cell] = write,
                None => _ = self.writes.pop(),
            }
        }
        Ok(None)
    }

    /// Tries `body` with each number of `range` in the next slot, until it gives something.
    fn find<T>(
        &mut self,
        range: &'p Range,
        slots: &mut Slots<'p>,
        body: &mut impl FnMut(&mut Self, &mut Slots<'p>) -> Result<Option<T>, Halt<'p>>,
    ) -> Result<Option<T>, Halt<'p>> {
        for number in self.range(range, slots)? {
            slots.push(Slot::Value(Symbolic::Number(Linear::constant(number))));
            let found = body(self, slots);
            slots.pop();
            if !matches!(found, Ok(None)) {
                return found;
            }
        }
        Ok(None)
    }

    pub fn range(
        &mut self,
        range: &'p Range,
        slots: &mut Slots<'p>,
    ) -> Result<std::ops::Range<i64>, Halt<'p>> {
        let (from, to) = (self.number(&range.from, slots)?, self.number(&range.to, slots)?);
        let end = to.shifted(range.is_inclusive.into());
        Ok(self.exact(&from, &range.from.site)?..self.exact(&end, &range.to.site)?)
    }

    fn assign(
        &mut self,
        (target, how, formula): (&'p Reference, Assignment, &'p Formula),
        site: &'p Site,
        slots: &mut Slots<'p>,
    ) -> Result<(), Halt<'p>> {
        if self.boxes.tests() == Tests::OfSums {
            return Err(refused(site, "a condition may assign nothing".to_owned(), None));
        }
        let part = self.part(target, slots)?;
        let cell = self.cell(part, &target.site)?;
        let value = if how == Assignment::Set {
            self.value(formula, slots)?
        } else {
            let (old, by) = (self.read(cell, &target.site)?, self.value(formula, slots)?);
            let operator = if how == Assignment::Add { Infix::Plus } else { Infix::Minus };
            self.operate((old, &target.site), operator, (by, &formula.site), site)?
        };
        let expected = match self.library.domain(cell) {
            Domain::Numbers { .. } | Domain::Nat => Symbolic::Number(Linear::default()),
            Domain::Bool => Symbolic::Bool(false),
            Domain::Words(_) => Symbolic::Word(""),
        };
        if value.kind() != expected.kind() {
            return Err(mixed(&formula.site, expected.kind(), &value));
        }
        let replaced = self.writes.insert(cell, (value, site));
        self.undo.push((cell, replaced));
        Ok(())
    }

    fn call(&mut self, call: &'p Call, slots: &mut Slots<'p>) -> Result<Returned<'p>, Halt<'p>> {
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(match argument {
                Argument::Value(formula) => Slot::Value(self.value(formula, slots)?),
                Argument::Variable(reference) => Slot::Variable(self.part(reference, slots)?),
                Argument::Transaction(code) => {
                    self.boxes.spend(slots.len())?;
                    Slot::Transaction(code, slots[..].into())
                }
            });
        }
        match call.callee {
            Callee::Defined(id) => self.statement(&self.library.definitions[id], &mut arguments),
            Callee::Parameter(slot) => {
                let Slot::Transaction(code, captured) = &slots[slot] else {
                    unreachable!("a capitalised parameter is given a transaction")
                };
                self.boxes.spend(captured.len())?;
                self.statement(code, &mut captured.to_vec())
            }
        }
    }

    fn root(&self, reference: &Reference, slots: &[Slot]) -> Part {
        match reference.root {
            Root::Variable(variable) => Part { variable, indices: 0, position: 0 },
            Root::Parameter(slot) if let Slot::Variable(part) = slots[slot] => part,
            _ => unreachable!("a `var` parameter is given a variable, and a count is only read"),
        }
    }

    /// What `reference`, which has no range, picks.
    fn part(&mut self, reference: &'p Reference, slots: &mut Slots<'p>) -> Result<Part, Halt<'p>> {
        let mut part = self.root(reference, slots);
        for subscript in &reference.subscripts {
            let Subscript::One(index) = subscript else { unreachable!("only a read has a range") };
            let number = self.number(index, slots)?;
            part = self.indexed(part, &number, &index.site)?;
        }
        Ok(part)
    }

    fn indexed(&mut self, part: Part, index: &Linear, site: &Site) -> Result<Part, Halt<'p>> {
        let variable = &self.library.variables[part.variable];
        let Some(dimension) = variable.dimensions.get(part.indices) else {
            return Err(refused(site, format!("`{}` has no further index", variable.name), None));
        };
        self.require_within(index, dimension.start.into(), Some(dimension.end.into()), site)?;
        let index = self.exact(index, site)?;
        if !dimension.contains(&index) {
            // Tests of sums can contradict each other. No state is in such a box.
            return Err(Halt::RangeError);
        }
        let (size, offset) = (dimension.end - dimension.start, index - dimension.start);
        let position = part.position * size as usize + offset as usize;
        Ok(Part { indices: part.indices + 1, position, ..part })
    }

    fn cell(&self, part: Part, site: &Site) -> Result<usize, Halt<'p>> {
        let variable = &self.library.variables[part.variable];
        if part.indices < variable.dimensions.len() {
            let message = format!("expected a further index for the array `{}`", variable.name);
            return Err(refused(site, message, None));
        }
        Ok(variable.first_cell + part.position)
    }

    fn read(&mut self, cell: usize, site: &Site) -> Result<Symbolic<'p>, Halt<'p>> {
        if let Some((value, _)) = self.writes.get(&cell) {
            return Ok(value.clone());
        }
        Ok(match self.library.domain(cell) {
            &Domain::Numbers { least, .. } => Symbolic::Number(Linear::count(cell, least)),
            Domain::Nat => Symbolic::Number(Linear::count(cell, 0)),
            Domain::Bool => {
                Symbolic::Bool(self.boxes.is_at_least(&Linear::count(cell, 0), 1, site)?)
            }
            Domain::Words(words) => {
                Symbolic::Word(&words[self.exact(&Linear::count(cell, 0), site)? as usize])
            }
        })
    }

    /// What the subscripts that are `left` pick of `so_far`: one element, or the sum of a range.
    fn elements(
        &mut self,
        so_far: Indexed,
        (left, site): (&'p [Subscript], &'p Site),
        slots: &mut Slots<'p>,
    ) -> Result<Symbolic<'p>, Halt<'p>> {
        match (left, so_far) {
            ([], Indexed::Variable(part)) => self.read(self.cell(part, site)?, site),
            ([], Indexed::Channel(name)) => {
                let channel = self.boxes.channels.insert_full(name).0;
                Ok(Symbolic::Number(Linear::count(self.library.cells.len() + channel, 0)))
            }
            ([Subscript::One(index), left @ ..], so_far) => {
                let number = self.number(index, slots)?;
                let picked = self.picked(&so_far, &number, &index.site)?;
                self.elements(picked, (left, site), slots)
            }
            ([Subscript::Each(range), left @ ..], so_far) => {
                let mut sum = Symbolic::Number(Linear::default());
                for index in self.range(range, slots)? {
                    let picked = self.picked(&so_far, &Linear::constant(index), site)?;
                    let part = self.elements(picked, (left, site), slots)?;
                    sum = self.operate((sum, site), Infix::Plus, (part, site), site)?;
                }
                Ok(sum)
            }
        }
    }

    fn picked(
        &mut self,
        so_far: &Indexed,
        index: &Linear,
        site: &Site,
    ) -> Result<Indexed, Halt<'p>> {
        Ok(match so_far {
            &Indexed::Variable(part) => Indexed::Variable(self.indexed(part, index, site)?),
            Indexed::Channel(stem) => Indexed::Channel(with_index(stem, self.exact(index, site)?)),
        })
    }

    fn number(&mut self, formula: &'p Formula, slots: &mut Slots<'p>) -> Result<Linear, Halt<'p>> {
        as_number(self.value(formula, slots)?, &formula.site)
    }

    pub fn truth(&mut self, formula: &'p Formula, slots: &mut Slots<'p>) -> Result<bool, Halt<'p>> {
        as_truth(self.value(formula, slots)?, &formula.site)
    }

    fn value(
        &mut self,
        formula: &'p Formula,
        slots: &mut Slots<'p>,
    ) -> Result<Symbolic<'p>, Halt<'p>> {
        self.enter(&formula.site)?;
        let outcome = self.evaluate(formula, slots);
        self.nesting -= 1;
        outcome
    }

    fn evaluate(
        &mut self,
        formula: &'p Formula,
        slots: &mut Slots<'p>,
    ) -> Result<Symbolic<'p>, Halt<'p>> {
        let site = &formula.site;
        match &formula.node {
            &FormulaNode::Value(Value::Number(number)) => {
                Ok(Symbolic::Number(Linear::constant(number)))
            }
            &FormulaNode::Value(Value::Bool(truth)) => Ok(Symbolic::Bool(truth)),
            FormulaNode::Value(Value::Word(word)) => Ok(Symbolic::Word(word)),
            &FormulaNode::Local(slot) => match &slots[slot] {
                Slot::Value(value) => Ok(value.clone()),
                _ => unreachable!("other parameters are read or called"),
            },
            FormulaNode::Read(reference) => {
                let root = match &reference.root {
                    Root::Channel(stem) => Indexed::Channel(stem.clone()),
                    _ => Indexed::Variable(self.root(reference, slots)),
                };
                self.elements(root, (&reference.subscripts, site), slots)
            }
            FormulaNode::Call(call) => match self.call(call, slots)? {
                Some((result, _)) => Ok(result),
                None => Err(no_result(site).into()),
            },
            FormulaNode::Negative(inner) => {
                let (zero, inner) =
                    (Symbolic::Number(Linear::default()), (self.value(inner, slots)?, &inner.site));
                self.operate((zero, site), Infix::Minus, inner, site)
            }
            FormulaNode::Not(inner) => Ok(Symbolic::Bool(!self.truth(inner, slots)?)),
            FormulaNode::Chain(first, rest) => self.chain(first, rest, site, slots),
            FormulaNode::Quantified(quantifier, range, body) => {
                let is_any = *quantifier == Quantifier::Any;
                let found = self.find(range, slots, &mut |this, slots| {
                    Ok((this.truth(body, slots)? == is_any).then_some(()))
                })?;
                Ok(Symbolic::Bool(found.is_some() == is_any))
            }
        }
    }

    fn chain(
        &mut self,
        first: &'p Formula,
        rest: &'p [(Infix, Formula)],
        site: &Site,
        slots: &mut Slots<'p>,
    ) -> Result<Symbolic<'p>, Halt<'p>> {
        let mut so_far = self.value(first, slots)?;
        for (operator, operand) in rest {
            so_far = if let Infix::And | Infix::Or = operator {
                let left = as_truth(so_far, &first.site)?;
                let is_settled = left == (*operator == Infix::Or);
                Symbolic::Bool(if is_settled { left } else { self.truth(operand, slots)? })
            } else {
                let right = (self.value(operand, slots)?, &operand.site);
                self.operate((so_far, &first.site), *operator, right, site)?
            };
        }
        Ok(so_far)
    }

    fn operate(
        &mut self,
        (left, left_site): (Symbolic<'p>, &Site),
        operator: Infix,
        (right, right_site): (Symbolic<'p>, &Site),
        site: &Site,
    ) -> Result<Symbolic<'p>, Halt<'p>> {
        if let Infix::Equal | Infix::Unequal = operator {
            let is_equal = match (&left, &right) {
                (Symbolic::Number(a), Symbolic::Number(b)) => {
                    let difference = a.plus(-1, b);
                    !self.boxes.is_at_least(&difference, 1, site)?
                        && self.boxes.is_at_least(&difference, 0, site)?
                }
                (Symbolic::Bool(a), Symbolic::Bool(b)) => a == b,
                (Symbolic::Word(a), Symbolic::Word(b)) => a == b,
                _ => return Err(mixed(right_site, left.kind(), &right)),
            };
            return Ok(Symbolic::Bool(is_equal == (operator == Infix::Equal)));
        }
        let (a, b) = (as_number(left, left_site)?, as_number(right, right_site)?);
        self.boxes.spend(1 + (a.terms.len() + b.terms.len()) / 16)?;
        let (excess, is_denied) = match operator {
            Infix::AtLeast => (0, false),
            Infix::Less => (0, true),
            Infix::Greater => (1, false),
            Infix::AtMost => (1, true),
            _ => return self.arithmetic(&a, operator, &b, site).map(Symbolic::Number),
        };
        Ok(Symbolic::Bool(self.boxes.is_at_least(&a.plus(-1, &b), excess, site)? != is_denied))
    }

    fn arithmetic(
        &mut self,
        a: &Linear,
        operator: Infix,
        b: &Linear,
        site: &Site,
    ) -> Result<Linear, Halt<'p>> {
        let result = match operator {
            Infix::Plus => a.plus(1, b),
            Infix::Minus => a.plus(-1, b),
            Infix::Times => {
                let width = |number| self.boxes.width(number).unwrap_or(i128::MAX);
                let (narrow, wide) = if width(a) < width(b) { (a, b) } else { (b, a) };
                Linear::default().plus(self.exact(narrow, site)?.into(), wide)
            }
            _ => {
                let divisor = i128::from(self.exact(b, site)?);
                if divisor == 0 {
                    return Err(Halt::RangeError);
                }
                let quotient = self.boxes.quotient(a, divisor.abs(), site)?;
                match operator {
                    Infix::Quotient => Linear::constant(quotient * divisor.signum()),
                    _ => a.shifted(-quotient * divisor.abs()),
                }
            }
        };
        let result = self.boxes.reduced(&result);
        if self.boxes.may_overflow(&result) { Err(overflow(site)) } else { Ok(result) }
    }
}

/// What a reference has picked so far.
enum Indexed {
    Variable(Part),
    Channel(String),
}

fn as_number<'p>(value: Symbolic, site: &Site) -> Result<Linear, Halt<'p>> {
    if let Symbolic::Number(number) = value {
        Ok(number)
    } else {
        Err(mixed(site, "a number", &value))
    }
}

fn as_truth<'p>(value: Symbolic, site: &Site) -> Result<bool, Halt<'p>> {
    if let Symbolic::Bool(truth) = value {
        Ok(truth)
    } else {
        Err(mixed(site, "a Boolean", &value))
    }
}

fn overflow<'p>(site: &Site) -> Halt<'p> {
    refused(site, format!("overflow: numbers go from {} to {}", i64::MIN, i64::MAX), None)
}

fn no_result(site: &Site) -> Refusal {
    let help = "the result is that of the last item, as in `{ Wait; return true }`";
    let message = "expected a value, but this transaction can end without a result".to_owned();
    Refusal::Code { site: site.clone(), message, help: Some(help.to_owned()) }
}
