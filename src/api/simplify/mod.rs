//! Simplifying the transactions of a user's file, each with a checked proof.

mod dead;
mod erase;
mod known;
mod passes;
mod proofs;
mod prune;
mod result;
mod rewrite;
mod sites;
mod symbolic;
#[cfg(test)]
mod tests;

pub use result::{Change, Simplified, SimplifyOptions};

use crate::api::{Definitions, DefinitionsBuilder, Error, Limits, Source, Warning};

/// Rewrites each `expr` definition of a file, and each `atom(...)` in its `proc` definitions, to
/// the smallest tree that is found with the same logs. No process can tell the difference, but by
/// counting the steps inside a transaction. Lines and comments stay with the branches that
/// survive, and every other byte stays.
///
/// `definitions` are those of other files that it uses, if any. Their limit on expansion holds
/// unless `options` sets another. To name the file or give it constants, use
/// [`DefinitionsBuilder::simplify`].
///
/// ```
/// use atccs_norm::{Definitions, SimplifyOptions, simplify};
///
/// let file = "proc P = atom(rd a.wt x.end orElse rd a.rd b.end).P;  # serves a";
/// let simplified = simplify(file, &Definitions::default(), &SimplifyOptions::default())?;
/// assert_eq!(simplified.text(), "proc P = atom(rd a.wt x.end).P;  # serves a");
/// assert!(simplified.warnings()[0].message().contains("can never fire"));
/// # Ok::<(), atccs_norm::Error>(())
/// ```
///
/// # Errors
///
/// If the file has an error, or a limit is reached.
pub fn simplify(
    text: &str,
    definitions: &Definitions,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let options = options.under(definitions);
    let mut sources = definitions.sources().to_vec();
    let source = Source::new("<input>", text);
    let file =
        sources.iter().position(|known| known.text() == source.text()).unwrap_or_else(|| {
            sources.push(source);
            sources.len() - 1
        });
    let definitions = Definitions::load(sources, &definitions.module().given, &options.limits)?;
    with_warnings(&definitions, file, text, &options)
}

impl DefinitionsBuilder {
    /// Adds a file that messages call `name`, and does to it what [`simplify()`] does. The file may
    /// use the constants given here, and its changes hold for all their values.
    ///
    /// ```
    /// use atccs_norm::{Definitions, SimplifyOptions};
    ///
    /// let (file, options) = ("expr A = rd a^N.end orElse retry;", SimplifyOptions::default());
    /// let simplified = Definitions::builder().constant("N", 2).simplify("a.atccs", file, &options)?;
    /// assert_eq!(simplified.text(), "expr A = rd a^N.end;");
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`build`](Self::build) and of [`simplify()`].
    pub fn simplify(
        self,
        name: &str,
        text: &str,
        options: &SimplifyOptions,
    ) -> Result<Simplified, Error> {
        let builder = if options.limits_expansion() { self.limits(options.limits) } else { self };
        let definitions = builder.file(name, text).build()?;
        with_warnings(
            &definitions,
            definitions.sources().len() - 1,
            text,
            &options.under(&definitions),
        )
    }
}

impl SimplifyOptions {
    fn limits_expansion(&self) -> bool {
        self.limits.max_expansion != Limits::DEFAULT.max_expansion
    }

    /// The same options, with the limit on expansion of `definitions` unless they have their own.
    fn under(mut self, definitions: &Definitions) -> SimplifyOptions {
        if !self.limits_expansion() {
            self.limits.max_expansion = definitions.max_expansion();
        }
        self
    }
}

fn with_warnings(
    definitions: &Definitions,
    file: usize,
    text: &str,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let mut simplified = simplify_file(definitions, file, text.into(), options)?;
    simplified.warnings.splice(..0, definitions.warnings().iter().cloned());
    Ok(simplified)
}

/// The same for the file at position `file` of `definitions`, which was read from `bytes`.
pub(crate) use passes::run as simplify_file;

/// A warning for each assertion of `definitions` whose verdict the `changed` ones may change.
pub(crate) fn endangered(
    definitions: &Definitions,
    changed: &[usize],
    serial: bool,
) -> Vec<Warning> {
    passes::endangered(definitions.module(), changed, serial).map(Warning).collect()
}
