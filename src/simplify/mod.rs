//! Simplifying the transactions of a user's file by editing its text, each with a checked proof.
//!
//! `sites` finds the transactions, and `symbolic` turns one into a term. `prune` chooses the
//! alternatives to delete, which `erase` takes out with their comments and lines. `rewrite` finds a
//! smaller text for one line. `passes` repeats the two until nothing changes. `statements`
//! chooses what to delete from transactions over variables.

mod erase;
mod known;
mod passes;
mod proofs;
mod prune;
mod rewrite;
mod sites;
mod statements;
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
use self::statements::{Removal, Report};
use crate::laws::Unanswered;
use crate::syntax::tree::DefinitionId;
use crate::syntax::{Diagnostic, Lexer, Module, Span, escape_invisible};
use crate::term::on_deep_stack;

const WOULD_NOT_READ: &str =
    "this is left alone: without its spare parts, the kinds of some values would no longer fit";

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
    let (text, limits) = (module.text(file), &options.limits);
    let Report { mut removals, mut warnings, mut notes } =
        on_deep_stack(|| statements::search(module, file, limits))??;
    let without =
        |removals: &[Removal]| Draft::new(module, file, bytes.clone(), options).without(removals);
    let draft = match without(&removals) {
        // A `return` that never runs may be why a word can be compared with the result elsewhere.
        Err(Fault::Unanswered(Unanswered::Internal(_))) => {
            let all = statements::all(module);
            for removal in std::mem::take(&mut removals) {
                let span = all[removal.position].span;
                removals.push(removal);
                if let Err(Fault::Unanswered(Unanswered::Internal(_))) = without(&removals) {
                    removals.pop();
                    notes.push(text.source.error(span, WOULD_NOT_READ));
                }
            }
            without(&removals)
        }
        draft => draft,
    };
    let Draft { module: new, bytes, histories, removed_comments, .. } = draft?.finished()?;
    let (source, known) = (text.source, Known::of(module, limits).map_err(Fault::Expansion)?);
    // Each changed transaction: where it was and is, its definition, and its proofs.
    let mut edited = Vec::new();
    let sites = transactions(module, file).into_iter().zip(transactions(&new, file));
    for ((before, after), history) in sites.zip(histories) {
        warnings.extend(warnings::dead_parts(&before, text, &known, limits)?);
        notes.extend(history.caveat.map(|caveat| source.error(before.span, caveat)));
        if !history.proofs.is_empty() {
            edited.push((before.span, after.span, before.owner, history.proofs));
        }
    }
    // No claim can see the change of a transaction over variables.
    let visible: Vec<_> = edited.iter().map(|&(_, _, owner, _)| owner).collect();
    let (before, after) = (statements::all(module), statements::all(&new));
    for Removal { position, proofs, .. } in removals {
        let owner = before[position].owner.expect("an assertion is never edited");
        edited.push((before[position].span, after[position].span, owner, proofs));
    }
    edited.sort_by_key(|&(before, ..)| before);

    let (mut changes, mut removed_comments) = (Vec::new(), removed_comments.into_iter().peekable());
    for (before, after, owner, proofs) in edited {
        let mut changed = Changed {
            owner,
            position: source.position(before.start),
            before: Lexer::within(source, before).on_one_line(),
            after: Lexer::within(&new.sources()[file], after).on_one_line(),
            removed_comments: Vec::new(),
        };
        let is_own = |comment: &Span| source.line(comment.start) <= source.line(before.end);
        while let Some(comment) = removed_comments.next_if(is_own) {
            let words = source.slice(comment).trim_end();
            let note =
                format!("this comment is removed with its branch: {}", escape_invisible(words));
            notes.push(source.error(comment, note));
            changed.removed_comments.push(words.to_owned());
        }
        changes.push((changed, proofs::joined(proofs, limits)?));
    }
    warnings.sort_by_key(Diagnostic::position);
    notes.sort_by_key(Diagnostic::position);
    warnings.extend(endangered(module, &visible, options.serial));
    Ok(Outcome { bytes, changes, warnings, notes })
}
