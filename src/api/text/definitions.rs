//! Files of definitions and claims.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use crate::api::{Error, Limits, Warning};
use crate::syntax::{Files, Given, Module, Source};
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
pub struct Definitions(Arc<Files>);

/// Gathers the files and the constants for some [`Definitions`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DefinitionsBuilder {
    sources: Vec<Source>,
    constants: Vec<(String, i64)>,
    limits: Limits,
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

    /// Reads `sources`, and expands all that has no parameters once, so that no error waits.
    pub(crate) fn load(
        sources: Vec<Source>,
        given: &Given,
        limits: &Limits,
    ) -> Result<Definitions, Error> {
        let read = |sources| Files::read(sources, given, limits, true);
        // With no file there is nothing to recurse on, and no thread is needed.
        let files =
            if sources.is_empty() { read(sources)? } else { on_deep_stack(|| read(sources))?? };
        Ok(Definitions(Arc::new(files)))
    }

    pub(crate) fn files(&self) -> &Files {
        &self.0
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

    /// The line and the column where the claim of the assertion at this position starts.
    pub(crate) fn place_of(&self, position: usize) -> (usize, usize) {
        let asserted = &self.0.module.assertions[position];
        self.sources()[asserted.file].position(asserted.statement.root.span.start)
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
