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

use crate::api::{Definitions, Error, Limits, Source, Warning};

/// Rewrites each `expr` definition of a file, and each `atom(...)` in its `proc` definitions, to
/// the smallest tree that is found with the same logs. No process can tell the difference, but by
/// counting the steps inside a transaction. Lines and comments stay with the branches that
/// survive, and every other byte stays.
///
/// `definitions` are those of other files that it uses, if any. Their limit on expansion holds
/// unless `options` sets another.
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
    let mut options = *options;
    if options.limits.max_expansion == Limits::DEFAULT.max_expansion {
        options.limits.max_expansion = definitions.max_expansion();
    }
    let mut sources = definitions.sources().to_vec();
    let source = Source::new("<input>", text);
    let file =
        sources.iter().position(|known| known.text() == source.text()).unwrap_or_else(|| {
            sources.push(source);
            sources.len() - 1
        });
    let definitions = Definitions::load(sources, &definitions.module().given, &options.limits)?;
    let mut simplified = simplify_file(&definitions, file, text.into(), &options)?;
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
