//! Reading each of the library's values, alone or under some definitions.

use std::str::FromStr;
use std::sync::Arc;

use super::assertion::Assertion;
use super::definitions::Definitions;
use crate::api::{Bag, Condition, Error, Expression, Process, Values, Warning};
use crate::syntax::{Asked, ItemKind, Reader, Source, Syntax};
use crate::term::on_deep_stack;

/// What a text says, with the warnings that it drew.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// What it says.
    pub value: T,
    /// Where it may not say what was meant.
    pub warnings: Vec<Warning>,
}

impl Definitions {
    /// Reads an expression, which may have variables. A transaction over variables, such as `Put` or
    /// `{ slots -= 1 }`, gives its translation, which [`prove`](crate::prove) compares as that.
    ///
    /// # Errors
    ///
    /// If the text has an error, or its expansion reaches the limit.
    pub fn expression(&self, text: &str) -> Result<Parsed<Expression>, Error> {
        self.parsed(text, |reader, source| reader.expression(source, Syntax::Text, true))
    }

    /// Reads values for the variables, such as `{slots = 2, mode = waiting}`. Those that it leaves
    /// out have their first values.
    ///
    /// # Errors
    ///
    /// If the text has an error, or a value is outside its variable's range.
    pub fn values(&self, text: &str) -> Result<Values, Error> {
        Reader::new(self).values(&Source::new("<input>", text))
    }

    /// Reads a process.
    ///
    /// # Errors
    ///
    /// As for [`expression`](Self::expression).
    pub fn process(&self, text: &str) -> Result<Parsed<Process>, Error> {
        self.parsed(text, |reader, source| reader.process(source))
    }

    /// Reads a condition on counts, which may use the files' constants.
    ///
    /// # Errors
    ///
    /// As for [`expression`](Self::expression).
    pub fn condition(&self, text: &str) -> Result<Parsed<Condition>, Error> {
        self.parsed(text, |reader, source| Ok(Condition(reader.read_condition(source)?)))
    }

    /// Reads a claim, as it would stand after `assert`.
    ///
    /// # Errors
    ///
    /// As for [`expression`](Self::expression).
    pub fn assertion(&self, text: &str) -> Result<Parsed<Assertion>, Error> {
        self.parsed(text, |reader, source| reader.assertion(source))
    }

    /// The files' assertions, in order. Each is expanded when it is asked for, which fails only
    /// if that is cancelled or no thread can be had.
    pub fn assertions(&self) -> impl ExactSizeIterator<Item = Result<Assertion, Error>> {
        (0..self.module().assertions.len()).map(|position| Reader::new(self).asserted(position))
    }

    fn parsed<T>(
        &self,
        text: &str,
        read: impl FnOnce(&mut Reader, &Source) -> Result<T, Error>,
    ) -> Result<Parsed<T>, Error> {
        let mut reader = Reader::new(self);
        let value = read(&mut reader, &Source::new("<input>", text))?;
        Ok(Parsed { value, warnings: reader.warnings })
    }
}

impl Expression {
    /// Reads an expression. A capitalised identifier is a variable.
    ///
    /// # Errors
    ///
    /// If the text is not one expression.
    pub fn parse(text: &str) -> Result<Expression, Error> {
        Expression::read(&Source::new("<input>", text), Syntax::Text)
    }

    /// Reads an s-expression, such as `(orElse (rd a end) retry)`.
    ///
    /// # Errors
    ///
    /// If the text is not one expression.
    pub fn from_sexp(text: &str) -> Result<Expression, Error> {
        Expression::read(&Source::new("<input>", text), Syntax::Sexp)
    }

    pub(crate) fn read(source: &Source, syntax: Syntax) -> Result<Expression, Error> {
        Reader::new(&Definitions::default()).expression(source, syntax, true)
    }
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Expression, Error> {
        Expression::parse(text)
    }
}

impl Process {
    /// Reads a process. `definitions` is the text of a file of `proc` and `expr` definitions, and
    /// may be empty.
    ///
    /// # Errors
    ///
    /// If either text is malformed.
    pub fn parse(text: &str, definitions: &str) -> Result<Process, Error> {
        Ok(Definitions::parse(definitions)?.process(text)?.value)
    }
}

impl FromStr for Process {
    type Err = Error;

    fn from_str(text: &str) -> Result<Process, Error> {
        Process::parse(text, "")
    }
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Condition, Error> {
        Ok(Definitions::default().condition(text)?.value)
    }
}

impl<'a> Reader<'a> {
    pub fn new(definitions: &'a Definitions) -> Reader<'a> {
        Reader::under(definitions.files())
    }

    /// An expression, which may have `variables` or not, or a transaction over variables.
    pub fn expression(
        &mut self,
        source: &Source,
        syntax: Syntax,
        variables: bool,
    ) -> Result<Expression, Error> {
        if syntax == Syntax::Text && self.module().has_transaction_first(source) {
            let (terms, translation) = on_deep_stack(|| self.read_transaction(source))??;
            return Ok(Expression::translation(Arc::new(terms), translation));
        }
        let (terms, root) = self.read_expression(source, syntax, variables)?;
        Ok(Expression::from_arena(Arc::new(terms), root))
    }

    /// Values for the variables, such as `{slots = 2}`.
    pub fn values(&mut self, source: &Source) -> Result<Values, Error> {
        Ok(self.read_values(source)?)
    }

    /// A state, such as `{a^2, b}`.
    pub fn state(&mut self, source: &Source) -> Result<Bag, Error> {
        let (program, state) = self.read_state(source)?;
        Ok(Bag::of(&program.terms.names, &state))
    }

    /// A state for `process` to start in. Reports on it then show the state's names as written.
    pub fn state_for(&mut self, process: &mut Process, source: &Source) -> Result<Bag, Error> {
        let (read, state) = self.read_state(source)?;
        for (spelling, written) in read.indexed {
            if process.program.terms.names.find(&spelling).is_none() {
                Arc::make_mut(&mut process.program).indexed.insert(spelling, written);
            }
        }
        Ok(Bag::of(&read.terms.names, &state))
    }

    pub fn process(&mut self, source: &Source) -> Result<Process, Error> {
        self.processes([source]).map(|[process]| process)
    }

    /// A process that is to be free of deadlock.
    pub fn deadlock_subject(&mut self, source: &Source) -> Result<Process, Error> {
        let asked = Asked { is_about_runs: true, is_universal: true, ..Asked::default() };
        let [process] = on_deep_stack(|| self.read_processes([source], asked))??;
        Ok(process)
    }

    /// Processes that share one program.
    pub fn processes<const N: usize>(
        &mut self,
        sources: [&Source; N],
    ) -> Result<[Process; N], Error> {
        Ok(on_deep_stack(|| self.read_processes(sources, Asked::default()))??)
    }

    /// Any claim, with or without `assert` and `;` around it.
    pub fn assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        Ok(Assertion::of(on_deep_stack(|| {
            self.read_claim(source, ItemKind::Claim, |parser| parser.statement())
        })??))
    }

    /// `M = N`, or the like.
    pub fn expression_assertion(
        &mut self,
        source: &Source,
        syntax: Syntax,
    ) -> Result<Assertion, Error> {
        let recurses = self.module().has_transaction_first(source);
        let mut read = || {
            self.read_claim(source, ItemKind::ExpressionClaim, |parser| {
                parser.expression_statement(syntax.parser())
            })
        };
        Ok(Assertion::of(if recurses { on_deep_stack(read)?? } else { read()? }))
    }

    /// `P ~weak Q`, or the like. The two share one program.
    pub fn process_assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        let read = on_deep_stack(|| {
            self.read_claim(source, ItemKind::ProcessClaim, |parser| parser.process_statement())
        })?;
        Ok(Assertion::of(read?))
    }

    /// `P always C`, or the like.
    pub fn property_assertion(&mut self, source: &Source) -> Result<Assertion, Error> {
        let read = on_deep_stack(|| {
            self.read_claim(source, ItemKind::PropertyClaim, |parser| parser.property_statement())
        })?;
        Ok(Assertion::of(read?))
    }

    /// The assertion at this position among those in the definitions' files.
    pub fn asserted(&mut self, position: usize) -> Result<Assertion, Error> {
        Ok(Assertion::of(on_deep_stack(|| self.read_asserted(position))??))
    }
}
