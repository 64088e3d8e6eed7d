//! The variables and the `stm` definitions of a module.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Expander;
use crate::syntax::heads::Sort;
use crate::syntax::stm::{Kind, Lowering, Parameter};
use crate::syntax::tree::{Declaration, DefinitionId, DomainNode, Formula, Mention, Range, Text};
use crate::syntax::{Body, Diagnostic, Module, Span};
use crate::term::stm::{Domain, Library, Value, Values, Variable};
use crate::term::{Limits, stems};

/// What keeping a cell is charged, so that the budget bounds memory too.
const CELL_COST: u64 = 20;

impl Module {
    /// Works out the variables, and then the code of the transactions. The constants must be known.
    pub fn settle_variables(&mut self, limits: &Limits) -> Result<(), Diagnostic> {
        let of_sort =
            |sort| (0..self.heads.len()).filter(|&id| self.heads[id].sort == sort).collect();
        let (variables, transactions): (Vec<_>, Vec<_>) =
            (of_sort(Sort::Variable), of_sort(Sort::Transaction));
        let library = self.declared(&variables, limits)?;
        self.positions
            .extend(variables.into_iter().zip(0..).chain(transactions.iter().copied().zip(0..)));
        self.library = Arc::new(library.clone());
        self.texts().try_for_each(|text| self.refuse_variables_as_channels(text))?;

        // The second round knows the kinds of the results that the first has found.
        let (mut results, mut definitions) = (vec![Kind::Unknown; transactions.len()], Vec::new());
        for _ in 0..2 {
            definitions.clear();
            for (position, &id) in transactions.iter().enumerate() {
                let (head, body) = (&self.heads[id], &self.bodies[id].root);
                let (text, &Body::Transaction(body)) = (self.text(head.file), body) else {
                    unreachable!("that is its sort")
                };
                let parameters =
                    (0..head.parameters.len()).map(|at| Parameter::of(head.kind_of(at)));
                let mut lowering =
                    Lowering::new(self, text, parameters.collect()).knowing(&results);
                let (body, result) = lowering.transaction(&text.tree[body])?;
                results[position] = result.unwrap_or(Kind::Unknown);
                definitions.push(body);
            }
        }
        let declarations = self.declarations();
        self.library = Arc::new(Library { definitions, declarations, ..library });
        Ok(())
    }

    /// The constants, the variables and the transactions, each on one line.
    fn declarations(&self) -> Vec<String> {
        let line = |id| {
            let head = self.head(id).1;
            let text = self.text(head.file);
            let (word, end) = match &self.bodies[id].root {
                Body::Variable(declaration) => ("var", declaration.initial.span),
                &Body::Transaction(body) => ("stm", text.tree[body].span),
                _ => return None,
            };
            let entry = Lowering::new(self, text, Vec::new()).text_of(head.span.to(end));
            Some(format!("{word} {};", entry.trim_start()))
        };
        let constants =
            self.constants.iter().map(|(name, value)| format!("const {name} = {value};"));
        constants.chain((0..self.heads.len()).filter_map(line)).collect()
    }

    fn declared(&self, variables: &[DefinitionId], limits: &Limits) -> Result<Library, Diagnostic> {
        let (mut library, mut spellings) = (Library::default(), FxHashSet::default());
        let mut expander = Expander::new(self, self.text(0), limits);
        for &id in variables {
            let ((name, head), body) = (self.head(id), &self.bodies[id].root);
            let Body::Variable(declaration) = body else { unreachable!("that is its sort") };
            let mut declaring =
                Declaring { module: self, text: self.text(head.file), expander: &mut expander };
            let variable =
                declaring.variable((name, head.span), declaration, library.cells.len())?;
            for cell in variable.cells(library.variables.len()) {
                if !spellings.insert(cell.spelling.clone()) {
                    let message = format!("two variables are both spelled `{}`", cell.spelling);
                    return Err(self
                        .error_at(id, message)
                        .help("`c[0]` is another way to write `c_0`"));
                }
                library.cells.push(cell);
            }
            library.variables.push(variable);
        }
        Ok(library)
    }

    /// The variable that `name` is, or is an element of.
    pub fn variable_named(&self, name: &str) -> Option<&str> {
        let variable = |name: &str| {
            let (name, head) = self.heads.get_key_value(name)?;
            (head.sort == Sort::Variable).then_some(&name[..])
        };
        let is_array = |name: &&str| {
            matches!(&self.bodies[self.heads.get_index_of(*name).expect("it is defined")].root,
                Body::Variable(declaration) if !declaration.dimensions.is_empty())
        };
        variable(name).or_else(|| stems(name).filter_map(|stem| variable(&stem)).find(is_array))
    }

    pub fn refuse_variables_as_channels(&self, text: Text) -> Result<(), Diagnostic> {
        if self.library.variables.is_empty() {
            return Ok(());
        }
        for mention in text.channels().filter(|mention| mention.slot.is_none()) {
            if let Some(name) = self.variable_named(text.source.slice(mention.word)) {
                let message = format!("`{name}` is a variable, so it cannot also be a channel");
                let help =
                    "a variable is read and assigned inside `atom { ... }`, and is hidden already";
                return Err(text.source.error(mention.word, message).help(help));
            }
        }
        Ok(())
    }

    /// The first values of the variables, but for those that `given` has.
    pub fn values(
        &self,
        text: Text,
        given: &[(Mention, Formula)],
        limits: &Limits,
    ) -> Result<Values, Diagnostic> {
        let (mut values, mut seen) = (self.library.initial_values(), FxHashSet::default());
        let mut expander = Expander::new(self, text, limits);
        for (mention, formula) in given {
            let (spelling, span) = (expander.spellings(mention)?.remove(0), mention.span());
            let Some(cell) = self.library.cells.iter().position(|cell| cell.spelling == spelling)
            else {
                let message = format!(
                    "expected a variable or an element, found `{}`",
                    text.source.slice(span)
                );
                return Err(text.source.error(span, message).help("check its indices"));
            };
            if !seen.insert(cell) {
                return Err(text
                    .source
                    .error(span, "expected one value for each variable, found a second"));
            }
            let mut declaring = Declaring { module: self, text, expander: &mut expander };
            values.0[cell] = declaring.value_in(self.library.domain(cell), formula)?;
        }
        Ok(values)
    }
}

struct Declaring<'e, 'a> {
    module: &'a Module,
    text: Text<'a>,
    expander: &'e mut Expander<'a>,
}

impl Declaring<'_, '_> {
    fn variable(
        &mut self,
        (name, span): (&str, Span),
        declaration: &Declaration,
        first_cell: usize,
    ) -> Result<Variable, Diagnostic> {
        self.expander.stand_in(self.text);
        let (mut dimensions, mut cost) = (Vec::new(), CELL_COST);
        for range in &declaration.dimensions {
            let numbers = self.expander.bounds(range)?;
            if numbers.start < 0 || numbers.end < numbers.start {
                return Err(self.wrong(range, "indices that go up from 0 or more", &numbers));
            }
            cost = cost.saturating_mul((numbers.end - numbers.start).max(1) as u64);
            dimensions.push(numbers);
        }
        self.expander.spend_u64(cost, span)?;
        let domain = match &declaration.domain.node {
            DomainNode::Bool => Domain::Bool,
            DomainNode::Nat => Domain::Nat,
            DomainNode::Range(range) => self.numbers(range)?,
            DomainNode::Words(words) => self.words(words)?,
        };
        let initial = self.value_in(&domain, &declaration.initial)?;
        Ok(Variable { name: name.to_owned(), dimensions, domain, initial, first_cell })
    }

    fn wrong(&self, range: &Range, expected: &str, found: &std::ops::Range<i64>) -> Diagnostic {
        let message = format!("expected {expected}, found {found:?}");
        self.text.source.error(range.from.span.to(range.to.span), message)
    }

    fn numbers(&mut self, range: &Range) -> Result<Domain, Diagnostic> {
        let numbers = self.expander.bounds(range)?;
        if numbers.is_empty() {
            return Err(self.wrong(range, "a range with some value", &numbers).help(BOUNDS));
        }
        let (least, most) = (numbers.start, numbers.end - 1);
        if most.abs_diff(least) >= u32::MAX.into() {
            let expected = format!("a range of at most {} values", u32::MAX);
            return Err(self.wrong(range, &expected, &numbers).help("`nat` has no upper bound"));
        }
        Ok(Domain::Numbers { least, most })
    }

    fn words(&self, spans: &[Span]) -> Result<Domain, Diagnostic> {
        let (source, mut seen) = (self.text.source, FxHashSet::default());
        for &span in spans {
            let word = source.slice(span);
            let is_value = self.module.heads.get(word).is_some_and(|head| {
                matches!(head.sort, Sort::Constant | Sort::Variable | Sort::Transaction)
            });
            if !seen.insert(word) || is_value || ["true", "false"].contains(&word) {
                return Err(
                    source.error(span, format!("expected a new word, but `{word}` is taken"))
                );
            }
        }
        Ok(Domain::Words(spans.iter().map(|&span| source.slice(span).to_owned()).collect()))
    }

    fn value_in(&mut self, domain: &Domain, formula: &Formula) -> Result<Value, Diagnostic> {
        let value = self.expander.fixed_value(formula)?;
        if domain.count(&value).is_some_and(|count| count <= u32::MAX.into()) {
            return Ok(value);
        }
        let most =
            if *domain == Domain::Nat { format!(", up to {}", u32::MAX) } else { String::new() };
        let error = self
            .text
            .source
            .error(formula.span, format!("expected a value in `{domain}`{most}, found `{value}`"));
        Err(match (domain, value) {
            (Domain::Numbers { most, .. }, Value::Number(number))
                if number.checked_sub(1) == Some(*most) =>
            {
                error.help(BOUNDS)
            }
            _ => error,
        })
    }
}

const BOUNDS: &str = "`A..B` leaves out B, and `A..=B` has it";
