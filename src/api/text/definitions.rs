//! Files of definitions and claims.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use super::{Assertion, Reader, Syntax, Warning};
use crate::api::{Error, Expression, Limits, Process, Values};
use crate::syntax::{Expander, Given, Linter, ModelLinter, Module, Source};
use crate::term::on_deep_stack;

/// The `const`, `expr`, `proc`, `var` and `stm` definitions of some files, and their assertions.
/// Cloning is cheap.
///
/// ```
/// use atccs_norm::Definitions;
///
/// let file = "const N = 2; expr Move(from, to) = rd from^N.wt to^N.end;";
/// let definitions = Definitions::builder().file("bank", file).constant("N", 1).build()?;
/// let moved = definitions.expression("Move(a, b) orElse Mvoe")?;
/// assert_eq!(moved.value.to_string(), "rd a.wt b.end orElse Mvoe");
/// assert_eq!(moved.warnings[0].help(), Some("did you mean `Move`?"));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Definitions(pub(super) Arc<Loaded>);

#[derive(Default)]
pub(super) struct Loaded {
    pub module: Module,
    pub linter: Linter,
    pub limits: Limits,
    warnings: Vec<Warning>,
}

/// Gathers the files and the constants for some [`Definitions`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DefinitionsBuilder {
    sources: Vec<Source>,
    constants: Vec<(String, i64)>,
    limits: Limits,
}

/// What a text says, with the warnings that it drew.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// What it says.
    pub value: T,
    /// Where it may not say what was meant.
    pub warnings: Vec<Warning>,
}

impl DefinitionsBuilder {
    /// Adds a file. Messages call it `name`. Files may use each other's definitions.
    pub fn file(mut self, name: &str, text: &str) -> DefinitionsBuilder {
        self.sources.push(Source::new(name, text));
        self
    }

    /// Gives a constant this value, whatever the files say.
    pub fn constant(mut self, name: &str, value: i64) -> DefinitionsBuilder {
        self.constants.push((name.to_owned(), value));
        self
    }

    /// Limits the expansion of the files, and of every text that is read under them.
    pub fn limits(self, limits: Limits) -> DefinitionsBuilder {
        DefinitionsBuilder { limits, ..self }
    }

    /// Reads the files.
    ///
    /// # Errors
    ///
    /// If a file has an error, its expansion reaches a limit, or no file defines or uses one of
    /// the constants.
    pub fn build(self) -> Result<Definitions, Error> {
        let given = Given::new(self.constants);
        let definitions = Definitions::load(self.sources, &given, &self.limits)?;
        match given.unused().next() {
            Some(name) => {
                Err(Error::input(format!("no file defines or uses the constant `{name}`")))
            }
            None => Ok(definitions),
        }
    }
}

impl Definitions {
    /// Reads one file.
    ///
    /// # Errors
    ///
    /// If it has an error, or its expansion reaches the default limit.
    pub fn parse(text: &str) -> Result<Definitions, Error> {
        Definitions::builder().file("<definitions>", text).build()
    }

    /// Starts with no files, to add several, or constants.
    pub fn builder() -> DefinitionsBuilder {
        DefinitionsBuilder::default()
    }

    /// The warnings that the files drew.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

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
        (0..self.0.module.assertions.len()).map(|position| Reader::new(self).asserted(position))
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

    /// Reads `sources`, and expands all that has no parameters once, so that no error waits.
    pub(crate) fn load(
        sources: Vec<Source>,
        given: &Given,
        limits: &Limits,
    ) -> Result<Definitions, Error> {
        Definitions::load_warning_if(true, sources, given, limits)
    }

    fn load_warning_if(
        warns: bool,
        sources: Vec<Source>,
        given: &Given,
        limits: &Limits,
    ) -> Result<Definitions, Error> {
        let mut loaded = Loaded { limits: *limits, ..Loaded::default() };
        loaded.module.given = given.clone();
        if sources.is_empty() {
            return Ok(Definitions(Arc::new(loaded)));
        }
        on_deep_stack(move || {
            loaded.module = Module::parse(sources, given.clone())?;
            loaded.module.settle_constants(limits)?;
            loaded.module.settle_variables(limits)?;
            let module = &loaded.module;
            let mut expander = Expander::new(module, module.text(0), limits);
            expander.define(&Vec::from_iter(0..module.heads.len()))?;
            let mut claims = Vec::new();
            for asserted in &module.assertions {
                expander.stand_in(module.text(asserted.file));
                claims.push(expander.claim(asserted.statement.root.claim)?);
            }
            let (program, places) = expander.finish_with_places()?;
            if warns {
                let mut slips = ModelLinter::new(module, &program, &places, limits);
                for (asserted, claim) in module.assertions.iter().zip(&claims) {
                    slips.claim(module.text(asserted.file), &asserted.statement, claim);
                }
                let drawn = [loaded.linter.module(module), slips.finish()];
                loaded.warnings = drawn.into_iter().flatten().map(Warning).collect();
            }
            Ok(Definitions(Arc::new(loaded)))
        })?
    }

    /// These definitions with another file, unless they have it already, and that file's position.
    pub(crate) fn with_file(&self, source: Source) -> Result<(Definitions, usize), Error> {
        let known = self.sources();
        if let Some(file) = known.iter().position(|known| known.text() == source.text()) {
            return Ok((self.clone(), file));
        }
        let sources = known.iter().cloned().chain([source]).collect();
        Ok((self.with_sources(sources)?, known.len()))
    }

    /// The warnings that `earlier` did not draw.
    pub(crate) fn warnings_since(&self, earlier: &Definitions) -> Vec<&Warning> {
        let known: HashSet<&Warning> = earlier.warnings().iter().collect();
        self.warnings().iter().filter(|warning| !known.contains(warning)).collect()
    }

    /// Other files, with the same constants and limits.
    pub(crate) fn with_sources(&self, sources: Vec<Source>) -> Result<Definitions, Error> {
        Definitions::load(sources, &self.0.module.given, &self.0.limits)
    }

    /// The limit on expansion that they were read under.
    pub(crate) fn max_expansion(&self) -> u64 {
        self.0.limits.max_expansion
    }

    pub(crate) fn module(&self) -> &Module {
        &self.0.module
    }

    pub(crate) fn sources(&self) -> &[Source] {
        self.0.module.sources()
    }

    /// The positions, among all the assertions, of those in the file at position `file`.
    pub(crate) fn assertions_in(&self, file: usize) -> Vec<usize> {
        let files = self.0.module.assertions.iter().map(|asserted| asserted.file);
        files.enumerate().filter(|&(_, own)| own == file).map(|(position, _)| position).collect()
    }
}

impl std::str::FromStr for Definitions {
    type Err = Error;

    fn from_str(text: &str) -> Result<Definitions, Error> {
        Definitions::parse(text)
    }
}

impl fmt::Debug for Definitions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Definitions").field(&self.0.module.heads.keys()).finish()
    }
}

/// What [`Process::parse`] does.
pub(crate) fn parse_process(text: &str, definitions: &str) -> Result<Process, Error> {
    Ok(Definitions::parse(definitions)?.process(text)?.value)
}

/// The assertions of a file that stands alone.
pub(crate) fn read_claim_file(source: &Source) -> Result<Vec<Assertion>, Error> {
    Definitions::load_warning_if(false, vec![source.clone()], &Given::default(), &Limits::DEFAULT)?
        .assertions()
        .collect()
}
