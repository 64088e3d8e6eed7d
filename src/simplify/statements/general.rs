//! A translation that holds for all values of the constants and parameters, and in any caller.
//!
//! Code is run on unknowns. Nothing is assumed of the ranges, since a caller may have left them, and
//! a `var` parameter may be any variable. A loop, a transaction parameter and a recursive call are
//! unknown too: all that is used is that the same code does the same on the same values.
//!
//! Each sum that is tested becomes a name, whose count says which of its tested bounds it reaches.
//! Each way to end becomes a marker. If two such expressions are equal, either code can stand for
//! the other anywhere. If they differ, nothing follows.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::MAX_QUOTED;
use super::code::{Part, constant};
use crate::syntax::shorten;
use crate::term::stm::{
    Argument, Assignment, Call, Callee, Domain, Formula, FormulaNode, Infix, Library, Reference,
    Root, Site, Statement, StatementNode, Subscript, Value,
};
use crate::term::{Action, Budget, Expr, Limit, Terms};

/// A call under so many others is left unknown.
const MAX_CALLS: usize = 8;
/// What keeping an unknown or a case is charged, so that the budget bounds memory too.
const KEEPING_COST: usize = 20;
/// Booleans and words are kept as numbers that no number of a program can be.
const FALSE: i128 = 1 << 70;
const TRUE: i128 = FALSE + 1;

/// An [`Unknown`], by its position.
type Id = usize;
type Factors = BTreeMap<Id, i128>;

/// A constant, and multiples of unknowns.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Sum {
    factors: Factors,
    constant: i128,
}

impl Sum {
    fn of(constant: impl Into<i128>) -> Sum {
        Sum { factors: Factors::new(), constant: constant.into() }
    }

    fn truth(truth: bool) -> Sum {
        Sum::of(if truth { TRUE } else { FALSE })
    }

    fn unknown(id: Id) -> Sum {
        Sum { factors: [(id, 1)].into(), constant: 0 }
    }

    /// `self + times * other`
    fn plus(mut self, times: i128, other: &Sum) -> Sum {
        for (&id, factor) in &other.factors {
            *self.factors.entry(id).or_default() += times * factor;
        }
        self.factors.retain(|_, factor| *factor != 0);
        Sum { constant: self.constant + times * other.constant, ..self }
    }

    fn number(&self) -> Option<i128> {
        self.factors.is_empty().then_some(self.constant)
    }

    /// Whether arithmetic on it is far from overflowing.
    fn is_small(&self) -> bool {
        self.factors.values().chain([&self.constant]).all(|&it| i32::try_from(it).is_ok())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Owner {
    Variable(usize),
    Parameter(Id),
}

/// A variable, or a part of an array.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    owner: Owner,
    indices: Vec<Sum>,
}

impl Place {
    /// Whether two elements are different ones, whatever the unknowns are.
    fn is_apart(&self, other: &Place) -> bool {
        if self.owner != other.owner {
            return matches!([self.owner, other.owner], [Owner::Variable(_), Owner::Variable(_)]);
        }
        let differ = |(a, b): (&Sum, &Sum)| a.factors == b.factors && a.constant != b.constant;
        self.indices.iter().zip(&other.indices).any(differ)
    }
}

/// The values of all variables: those that some code left, or the first, and the writes since.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Memory {
    after: Option<Id>,
    writes: Vec<(Place, Sum)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Slot {
    Value(Sum),
    Place(Place),
    /// A transaction, or a parameter of any kind.
    Unknown(Id),
}

#[derive(PartialEq, Eq, Hash)]
enum Unknown {
    Constant(String),
    Word(String),
    Parameter(usize),
    Read(Memory, Place),
    /// Whether the indices are inside their array.
    IsInside(Place),
    Operation(Sum, u8, Sum),
    /// The code at these bytes of a document, with the slots that it uses.
    Code(usize, Range<usize>, Vec<Slot>),
    Call(usize, Vec<Slot>),
    /// The result of some code.
    Run(Id, Memory),
    /// Whether a run or an operation has no error.
    IsDefined(Id),
    Commits(Id),
}

#[derive(PartialEq, Eq, Hash)]
enum Ending {
    Commit(Memory, Option<Sum>),
    Retry,
    /// A range error, or whatever else a program must not do.
    Error,
}

enum Stop {
    Retry,
    Error,
    Limit(Limit),
}

/// The least and the greatest value of something, where it has them.
type Bounds = (Option<i128>, Option<i128>);

/// The lower bounds of the tested sums in one case, and the position of its ending.
type Case = (BTreeMap<usize, i128>, usize);

/// What a comparison is made in.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub library: &'a Library,
    /// The definition that the code stands in. Its calls stay unknown, since it is to change.
    pub own: usize,
    pub slots: usize,
    /// For each variable, whether no constant bears on its indices.
    pub has_fixed_indices: &'a [bool],
}

/// Two expressions, with what their names stand for.
pub struct Translations {
    pub terms: Terms,
    pub sides: [Expr; 2],
    pub symbols: Vec<(String, String)>,
}

pub fn translations(
    setting: Setting,
    sides: [&Statement; 2],
    budget: &mut Budget,
) -> Result<Translations, Limit> {
    let (unknowns, tested, endings, path, known, memory) = Default::default();
    let calls = vec![setting.own];
    let mut runner = Runner {
        setting,
        budget,
        unknowns,
        tested,
        endings,
        path,
        passed: 0,
        known,
        memory,
        calls,
    };
    let lists = [runner.cases(sides[0])?, runner.cases(sides[1])?];
    let (mut terms, mut symbols) = (Terms::default(), Vec::new());
    let mut symbol = |name: String, meaning: String| {
        symbols.push((name, meaning));
        terms.names.intern(&symbols[symbols.len() - 1].0)
    };
    let tests = runner.tested.values().zip(1..).map(|((text, _), number)| {
        symbol(format!("test_{number}"), format!("value that is tested in `{text}`"))
    });
    let tests: Vec<_> = tests.collect();
    let markers = runner.endings.iter().zip(1..).map(|(ending, number)| match ending {
        Ending::Retry => symbol("blocked".into(), "retry".into()),
        Ending::Error => symbol("error".into(), "range error".into()),
        _ => symbol(format!("commit_{number}"), "values and the result of a commit".into()),
    });
    let markers: Vec<_> = markers.collect();
    let mut sides = [Expr::END; 2];
    for (side, cases) in sides.iter_mut().zip(lists) {
        let mut branches = Vec::new();
        for (corner, ending) in cases {
            let copies = |(test, least): (usize, i128)| {
                repeat_n(tests[test], runner.tested[test].1.range(..=least).count())
            };
            let names: Vec<_> = corner.into_iter().flat_map(copies).collect();
            runner.budget.spend(names.len())?;
            let writes = names.iter().chain([&markers[ending]]).copied().map(Action::Wt);
            let actions = names.iter().copied().map(Action::Rd).chain(writes).collect_vec();
            branches.push(terms.prefixes(actions.into_iter(), Expr::END));
        }
        *side = terms.alternatives(&branches);
    }
    Ok(Translations { terms, sides, symbols })
}

struct Runner<'a> {
    setting: Setting<'a>,
    budget: &'a mut Budget,
    unknowns: IndexSet<Unknown>,
    /// Each sum that is tested, with the text where it first was and all its bounds.
    tested: IndexMap<Factors, (String, BTreeSet<i128>)>,
    endings: IndexSet<Ending>,
    /// The answers to the tests of the present case, and how many of them its run has passed.
    path: Vec<bool>,
    passed: usize,
    known: BTreeMap<usize, Bounds>,
    memory: Memory,
    /// The definitions that are open.
    calls: Vec<usize>,
}

impl Runner<'_> {
    /// Depth first and higher values first, so that the first case that fits is the right one.
    fn cases(&mut self, code: &Statement) -> Result<Vec<Case>, Limit> {
        let parameter = |slot| Slot::Unknown(self.unknowns.insert_full(Unknown::Parameter(slot)).0);
        let parameters: Vec<Slot> = (0..self.setting.slots).map(parameter).collect();
        let mut cases = Vec::new();
        loop {
            (self.passed, self.known, self.memory) = Default::default();
            let ending = match self.statement(code, &mut parameters.clone()) {
                Ok(result) => Ending::Commit(self.memory.clone(), result),
                Err(Stop::Retry) => Ending::Retry,
                Err(Stop::Error) => Ending::Error,
                Err(Stop::Limit(limit)) => return Err(limit),
            };
            self.budget.spend(KEEPING_COST * (1 + self.memory.writes.len()) + self.known.len())?;
            let corner = self.known.iter().filter_map(|(&test, &(least, _))| Some((test, least?)));
            cases.push((corner.collect(), self.endings.insert_full(ending).0));
            while self.path.pop_if(|is_higher| !*is_higher).is_some() {}
            match self.path.last_mut() {
                Some(is_higher) => *is_higher = false,
                None => return Ok(cases),
            }
        }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.budget.spend(steps).map_err(Stop::Limit)
    }

    fn id(&mut self, unknown: Unknown) -> Result<Id, Stop> {
        let size = 1 + self.memory.writes.len();
        let (id, is_new) = self.unknowns.insert_full(unknown);
        self.spend(if is_new { KEEPING_COST * size } else { size }).map(|()| id)
    }

    fn bounds(&self, factors: &Factors) -> Bounds {
        let is_boolean = |id: Id| match self.unknowns[id] {
            Unknown::Read(_, Place { owner: Owner::Variable(variable), .. }) => {
                self.setting.library.variables[variable].domain == Domain::Bool
            }
            _ => false,
        };
        let (least, most) = match factors.iter().at_most_one() {
            Ok(None) => (Some(0), Some(0)),
            Ok(Some((&id, 1))) if is_boolean(id) => (Some(FALSE), Some(TRUE)),
            _ => (None, None),
        };
        let known = self.tested.get_index_of(factors).and_then(|test| self.known.get(&test));
        known.map_or((least, most), |&(low, high)| (low.or(least), high.or(most)))
    }

    fn is_at_least(&mut self, sum: &Sum, bound: i128, site: &Site) -> Result<bool, Stop> {
        self.spend(1 + sum.factors.len())?;
        if sum.factors.values().next().is_some_and(|&first| first < 0) {
            return Ok(!self.is_at_least(&Sum::default().plus(-1, sum), 1 - bound, site)?);
        }
        let bound = bound - sum.constant;
        match self.bounds(&sum.factors) {
            (Some(least), _) if least >= bound => return Ok(true),
            (_, Some(most)) if most < bound => return Ok(false),
            _ => {}
        }
        if self.passed == self.path.len() {
            self.path.push(true);
        }
        let (is_higher, entry) = (self.path[self.passed], self.tested.entry(sum.factors.clone()));
        let known = self.known.entry(entry.index()).or_default();
        entry.or_insert_with(|| (quoted(site), BTreeSet::new())).1.insert(bound);
        if is_higher {
            known.0 = Some(bound)
        } else {
            known.1 = Some(bound - 1)
        }
        self.passed += 1;
        Ok(is_higher)
    }

    fn is_true(&mut self, question: Unknown, site: &Site) -> Result<bool, Stop> {
        let answer = Sum::unknown(self.id(question)?);
        self.is_at_least(&answer, TRUE, site)
    }

    fn require(&mut self, question: Unknown, site: &Site) -> Result<(), Stop> {
        if self.is_true(question, site)? { Ok(()) } else { Err(Stop::Error) }
    }

    fn statement(&mut self, code: &Statement, slots: &mut Vec<Slot>) -> Result<Option<Sum>, Stop> {
        self.spend(1)?;
        match &code.node {
            StatementNode::Block(items) => {
                let in_scope = slots.len();
                let result = items.iter().try_fold(None, |_, item| self.statement(item, slots));
                slots.truncate(in_scope);
                return result;
            }
            StatementNode::Let(formula) => {
                let value = self.value(formula, slots)?;
                slots.push(Slot::Value(value));
            }
            StatementNode::OrElse(alternatives) => {
                self.spend(self.memory.writes.len() * alternatives.len())?;
                let earlier = self.memory.clone();
                for alternative in alternatives {
                    match self.statement(alternative, slots) {
                        Err(Stop::Retry) => self.memory = earlier.clone(),
                        ended => return ended,
                    }
                }
                return Err(Stop::Retry);
            }
            StatementNode::Check(condition) if self.truth(condition, slots)? => {}
            StatementNode::Check(_) | StatementNode::Retry => return Err(Stop::Retry),
            StatementNode::Return(formula) => return self.value(formula, slots).map(Some),
            StatementNode::Assign(target, how, formula) => {
                let place = self.place(target, slots)?;
                let (old, new) = (self.read(&place)?, self.value(formula, slots)?);
                let value = match how {
                    Assignment::Set => new,
                    Assignment::Add => self.operate(old, Infix::Plus, new, &code.site)?,
                    Assignment::Subtract => self.operate(old, Infix::Minus, new, &code.site)?,
                };
                self.write(place, value)?;
            }
            StatementNode::Call(call) => return self.call(call, &code.site, slots),
            StatementNode::If(condition, then, otherwise) => {
                let chosen =
                    if self.truth(condition, slots)? { Some(then) } else { otherwise.as_ref() };
                return chosen.map_or(Ok(None), |chosen| self.statement(chosen, slots));
            }
            StatementNode::For(..) => {
                self.run_unknown(Part::Statement(code), &code.site, slots)?;
            }
            StatementNode::OrElseEach(..) => {
                return self.run_unknown(Part::Statement(code), &code.site, slots).map(Some);
            }
        }
        Ok(None)
    }

    fn read(&mut self, place: &Place) -> Result<Sum, Stop> {
        let Memory { after, writes } = &self.memory;
        let writes = match writes.iter().rposition(|(written, _)| !written.is_apart(place)) {
            Some(last) if writes[last].0 == *place => return Ok(writes[last].1.clone()),
            Some(last) => writes[..=last].to_vec(),
            None => Vec::new(),
        };
        self.id(Unknown::Read(Memory { after: *after, writes }, place.clone())).map(Sum::unknown)
    }

    /// Leaves out a write that changes nothing, and sorts those whose order does not matter.
    fn write(&mut self, place: Place, value: Sum) -> Result<(), Stop> {
        self.spend(self.memory.writes.len())?;
        self.memory.writes.retain(|(written, _)| *written != place);
        let change = self.read(&place)?.plus(-1, &value);
        if self.bounds(&change.factors) != (Some(-change.constant), Some(-change.constant)) {
            let writes = &mut self.memory.writes;
            let stays_before = |(it, _): &(Place, Sum)| !it.is_apart(&place) || *it < place;
            let position = writes.iter().rposition(stays_before).map_or(0, |last| last + 1);
            writes.insert(position, (place, value));
        }
        Ok(())
    }

    fn place(&mut self, reference: &Reference, slots: &mut Vec<Slot>) -> Result<Place, Stop> {
        let whole = |owner| Place { owner, indices: Vec::new() };
        let mut place = match reference.root {
            Root::Variable(variable) => whole(Owner::Variable(variable)),
            Root::Parameter(slot) if let Slot::Place(place) = &slots[slot] => place.clone(),
            Root::Parameter(slot) if let Slot::Unknown(id) = slots[slot] => {
                whole(Owner::Parameter(id))
            }
            _ => unreachable!("a `var` parameter is given a variable, and a count is in no code"),
        };
        for subscript in &reference.subscripts {
            let Subscript::One(formula) = subscript else { unreachable!("a sum is left unknown") };
            let (index, site) = (self.value(formula, slots)?, &reference.site);
            let Setting { library, has_fixed_indices, .. } = self.setting;
            let dimension = match place.owner {
                Owner::Variable(variable) if has_fixed_indices[variable] => {
                    library.variables[variable].dimensions.get(place.indices.len())
                }
                _ => None,
            };
            place.indices.push(index.clone());
            let Some(&Range { start, end }) = dimension else {
                self.require(Unknown::IsInside(place.clone()), site)?;
                continue;
            };
            if self.is_at_least(&index, end.into(), site)?
                || !self.is_at_least(&index, start.into(), site)?
            {
                return Err(Stop::Error);
            }
        }
        Ok(place)
    }

    fn call(
        &mut self,
        call: &Call,
        site: &Site,
        slots: &mut Vec<Slot>,
    ) -> Result<Option<Sum>, Stop> {
        let mut arguments = Vec::new();
        for argument in &call.arguments {
            arguments.push(match argument {
                Argument::Value(formula) => Slot::Value(self.value(formula, slots)?),
                Argument::Variable(reference) => Slot::Place(self.place(reference, slots)?),
                Argument::Transaction(code) => {
                    Slot::Unknown(self.code(Part::Statement(code), &code.site, slots)?)
                }
            });
        }
        let code = match call.callee {
            Callee::Defined(id) if self.calls.len() <= MAX_CALLS && !self.calls.contains(&id) => {
                let body = &self.setting.library.definitions[id];
                self.calls.push(id);
                let result = self.statement(body, &mut arguments);
                self.calls.pop();
                return result;
            }
            Callee::Defined(id) => self.id(Unknown::Call(id, arguments))?,
            Callee::Parameter(slot) if let Slot::Unknown(code) = slots[slot] => code,
            _ => unreachable!("a capitalised parameter is given a transaction"),
        };
        self.run(code, Powers { retries: true, assigns: true }, site).map(Some)
    }

    fn code(&mut self, code: Part, site: &Site, slots: &[Slot]) -> Result<Id, Stop> {
        self.spend(site.bytes.len())?;
        let used = code.slots().into_iter().filter_map(|slot| slots.get(slot).cloned()).collect();
        self.id(Unknown::Code(Arc::as_ptr(&site.document).addr(), site.bytes.clone(), used))
    }

    fn run_unknown(&mut self, code: Part, site: &Site, slots: &[Slot]) -> Result<Sum, Stop> {
        let id = self.code(code, site, slots)?;
        self.run(id, Powers::of(code), site)
    }

    fn run(&mut self, code: Id, powers: Powers, site: &Site) -> Result<Sum, Stop> {
        let run = self.id(Unknown::Run(code, self.memory.clone()))?;
        self.require(Unknown::IsDefined(run), site)?;
        if powers.retries && !self.is_true(Unknown::Commits(run), site)? {
            return Err(Stop::Retry);
        }
        if powers.assigns {
            self.memory = Memory { after: Some(run), writes: Vec::new() };
        }
        Ok(Sum::unknown(run))
    }

    fn truth(&mut self, formula: &Formula, slots: &mut Vec<Slot>) -> Result<bool, Stop> {
        let value = self.value(formula, slots)?;
        self.is_at_least(&value, TRUE, &formula.site)
    }

    fn value(&mut self, formula: &Formula, slots: &mut Vec<Slot>) -> Result<Sum, Stop> {
        self.spend(1)?;
        let (site, is_one) = (&formula.site, |it: &Subscript| matches!(it, Subscript::One(_)));
        Ok(match &formula.node {
            _ if let Some(name) = constant(formula) => {
                Sum::unknown(self.id(Unknown::Constant(name.to_owned()))?)
            }
            &FormulaNode::Value(Value::Number(number)) => Sum::of(number),
            &FormulaNode::Value(Value::Bool(truth)) => Sum::truth(truth),
            FormulaNode::Value(Value::Word(word)) => {
                Sum::of(TRUE + 1 + self.id(Unknown::Word(word.clone()))? as i128)
            }
            &FormulaNode::Local(slot) => match &slots[slot] {
                Slot::Value(value) => value.clone(),
                &Slot::Unknown(id) => Sum::unknown(id),
                Slot::Place(_) => unreachable!("a `var` parameter is read"),
            },
            FormulaNode::Read(reference) if reference.subscripts.iter().all(is_one) => {
                let place = self.place(reference, slots)?;
                self.read(&place)?
            }
            FormulaNode::Read(_) | FormulaNode::Quantified(..) => {
                self.run_unknown(Part::Formula(formula), site, slots)?
            }
            FormulaNode::Call(call) => self.call(call, site, slots)?.ok_or(Stop::Error)?,
            FormulaNode::Negative(inner) => {
                let inner = self.value(inner, slots)?;
                self.operate(Sum::default(), Infix::Minus, inner, site)?
            }
            FormulaNode::Not(inner) => Sum::truth(!self.truth(inner, slots)?),
            FormulaNode::Chain(first, rest) => {
                let mut left = self.value(first, slots)?;
                for (operator, right) in rest {
                    left = if let Infix::And | Infix::Or = operator {
                        let left = self.is_at_least(&left, TRUE, &first.site)?;
                        let is_settled = left == (*operator == Infix::Or);
                        Sum::truth(if is_settled { left } else { self.truth(right, slots)? })
                    } else {
                        let right = self.value(right, slots)?;
                        self.operate(left, *operator, right, site)?
                    };
                }
                left
            }
        })
    }

    fn operate(&mut self, a: Sum, operator: Infix, b: Sum, site: &Site) -> Result<Sum, Stop> {
        let difference = a.clone().plus(-1, &b);
        let mut reaches = |bound| self.is_at_least(&difference, bound, site);
        Ok(Sum::truth(match operator {
            Infix::Equal => !reaches(1)? && reaches(0)?,
            Infix::Unequal => reaches(1)? || !reaches(0)?,
            Infix::Less => !reaches(0)?,
            Infix::AtMost => !reaches(1)?,
            Infix::Greater => reaches(1)?,
            Infix::AtLeast => reaches(0)?,
            _ => return self.arithmetic(a, operator, b, site),
        }))
    }

    /// What is not linear may fail. So a `check` that bounds a `nat` stays before it.
    fn arithmetic(&mut self, a: Sum, operator: Infix, b: Sum, site: &Site) -> Result<Sum, Stop> {
        if a.is_small() && b.is_small() {
            match (a.number(), operator, b.number()) {
                (_, Infix::Plus, _) => return Ok(a.plus(1, &b)),
                (_, Infix::Minus, _) => return Ok(a.plus(-1, &b)),
                (Some(times), Infix::Times, _) => return Ok(Sum::default().plus(times, &b)),
                (_, Infix::Times, Some(times)) => return Ok(Sum::default().plus(times, &a)),
                _ => {}
            }
        }
        let operation = self.id(Unknown::Operation(a, operator as u8, b))?;
        self.require(Unknown::IsDefined(operation), site).map(|()| Sum::unknown(operation))
    }
}

/// What unknown code may do, besides reading and failing.
#[derive(Clone, Copy)]
struct Powers {
    retries: bool,
    assigns: bool,
}

impl Powers {
    fn of(code: Part) -> Powers {
        let has = |is_wanted: fn(&StatementNode) -> bool| {
            code.all().any(|part| match part {
                Part::Statement(statement) => is_wanted(&statement.node),
                other => matches!(other, Part::Call(_)),
            })
        };
        use StatementNode::{Assign, Check, OrElseEach, Retry};
        Powers {
            retries: has(|node| matches!(node, Retry | Check(_) | OrElseEach(..))),
            assigns: has(|node| matches!(node, Assign(..))),
        }
    }
}

fn quoted(site: &Site) -> String {
    let (first_line, _) = site.text().split_once('\n').unwrap_or((site.text(), ""));
    shorten(first_line, MAX_QUOTED).to_string()
}
