//! Simplifying the transactions of a user's file by editing its text, each with a checked proof.
//!
//! `sites` finds the transactions, and `symbolic` turns one into a term. `prune` chooses the
//! alternatives to delete, which `erase` takes out with their comments and lines. `rewrite` finds a
//! smaller text for one line. `passes` repeats the two until nothing changes.

mod erase;
mod known;
mod passes;
mod proofs;
mod prune;
mod rewrite;
mod sites;
mod symbolic;
#[cfg(test)]
mod tests;
mod warnings;

pub use passes::{Fault, SimplifyOptions};
pub use proofs::Annotated;
pub use warnings::endangered;

use self::known::Known;
use self::passes::Draft;
use self::sites::transactions;
use crate::syntax::tree::DefinitionId;
use crate::syntax::{Diagnostic, Lexer, Module, Span, escape_invisible};

/// A simplified file. Its places are those of the original.
pub struct Outcome {
    /// In the file's own encoding.
    pub bytes: Vec<u8>,
    pub changes: Vec<(Changed, Vec<Annotated>)>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
}

/// One transaction, before and after.
#[derive(Clone, Debug)]
pub struct Changed {
    /// The definition that it stands in.
    pub owner: DefinitionId,
    pub position: (usize, usize),
    pub before: String,
    pub after: String,
    pub removed_comments: Vec<String>,
}

/// Simplifies the file at position `file` of `module`, which was read from `bytes`.
pub fn run(
    module: &Module,
    file: usize,
    bytes: Vec<u8>,
    options: &SimplifyOptions,
) -> Result<Outcome, Fault> {
    let Draft { module: new, bytes, histories, removed_comments, .. } =
        Draft::finished(module, file, bytes, options)?;
    let (text, limits) = (module.text(file), &options.limits);
    let (source, known) = (text.source, Known::of(module, limits).map_err(Fault::Expansion)?);
    let mut removed_comments = removed_comments.into_iter().peekable();
    let mut outcome =
        Outcome { bytes, changes: Vec::new(), warnings: Vec::new(), notes: Vec::new() };
    let sites = transactions(module, file).into_iter().zip(transactions(&new, file));
    for ((before, after), history) in sites.zip(histories) {
        outcome.warnings.extend(warnings::dead_parts(&before, text, &known, limits)?);
        outcome.notes.extend(history.caveat.map(|caveat| source.error(before.span, caveat)));
        if history.proofs.is_empty() {
            continue;
        }
        let mut changed = Changed {
            owner: before.owner,
            position: source.position(before.span.start),
            before: Lexer::within(source, before.span).on_one_line(),
            after: Lexer::within(&new.sources()[file], after.span).on_one_line(),
            removed_comments: Vec::new(),
        };
        let is_own = |comment: &Span| source.line(comment.start) <= source.line(before.span.end);
        while let Some(comment) = removed_comments.next_if(is_own) {
            let words = source.slice(comment).trim_end();
            let note =
                format!("this comment is removed with its branch: {}", escape_invisible(words));
            outcome.notes.push(source.error(comment, note));
            changed.removed_comments.push(words.to_owned());
        }
        outcome.changes.push((changed, proofs::joined(history.proofs, limits)?));
    }
    let owners: Vec<_> = outcome.changes.iter().map(|(changed, _)| changed.owner).collect();
    outcome.warnings.extend(endangered(module, &owners, options.serial));
    Ok(outcome)
}
