//! The statements and alternatives that transactions over variables can do without.
//!
//! `written` finds the transactions, and `search` tries each part of one. It compares the two
//! translations for the present constants. Where that is not enough, it compares those of `general`.
//! All of it works on the code, until nothing more goes. The text is then edited once.

mod code;
mod general;
mod search;
#[cfg(test)]
mod tests;
mod written;

pub use written::all;

use self::code::Role;
use self::search::{Finding, Grounds, Search};
use self::written::Written;
use super::erase::Cut;
use super::proofs::Annotated;
use crate::laws::Unanswered;
use crate::syntax::tree::{Declaration, DomainNode, Range};
use crate::syntax::{Body, Diagnostic, Edit, Lexer, Module, Source, Token, shorten};
use crate::term::{Limit, Limits, Progress};

/// The characters of a statement that a message shows.
const MAX_QUOTED: usize = 60;

/// What a search needs to know of the files.
struct Context<'a> {
    /// One for each definition of the library.
    all: &'a [Written],
    /// For each variable, some constant that its indices or its range depend on.
    constant_of: Vec<Option<&'a str>>,
    has_fixed_indices: Vec<bool>,
    limits: &'a Limits,
}

/// What goes from one transaction.
pub struct Removal {
    /// Its position among [`all`].
    pub position: usize,
    pub cuts: Vec<Cut>,
    pub edits: Vec<Edit>,
    pub proofs: Vec<Annotated>,
}

#[derive(Default)]
pub struct Report {
    pub removals: Vec<Removal>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
}

/// Searches the transactions of the file at position `file`. Call it on a deep stack.
pub fn search(module: &Module, file: usize, limits: &Limits) -> Result<Report, Unanswered> {
    let (all, mut report) = (all(module), Report::default());
    let is_own = |&position: &usize| all[position].file == file && all[position].owner.is_some();
    let own: Vec<usize> = (0..all.len()).filter(is_own).collect();
    if own.is_empty() {
        return Ok(report);
    }
    let mut library = match written::as_definitions(module, &all, limits) {
        Ok(module) => (*module.library).clone(),
        Err(error) if error.limit() == Some(&Limit::CANCELLED) => Err(Limit::CANCELLED)?,
        // A block is otherwise read only for the arguments that its process is given.
        Err(error) => {
            report.notes.push(error.continued(", so transactions over variables are left alone"));
            return Ok(report);
        }
    };
    let context = Context::of(module, &all, limits);
    let mut found: Vec<Found> = own.iter().map(|_| Found::default()).collect();
    // A removal may let another go, in its own transaction or in one that it no longer calls.
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for (done, (&position, found)) in own.iter().zip(&mut found).enumerate() {
            Progress::report("transactions", done as u64, Some(own.len() as u64))?;
            let Search { findings, note, .. } =
                Search::run(&context, &mut library, position, false)?;
            let (removed, kept): (Vec<_>, _) = findings.into_iter().partition(is_removed);
            is_changed |= !removed.is_empty();
            found.removed.extend(removed);
            (found.kept, found.note) = (kept, note);
        }
    }
    for (position, mut found) in own.into_iter().zip(found) {
        if found.kept.len() > 1 {
            let body = library.definitions[position].clone();
            let together = Search::run(&context, &mut library, position, true)?.findings;
            library.definitions[position] = body;
            let is_together = |kept: &Finding| together.iter().any(|it| it.span == kept.span);
            found.kept.retain(is_together);
        }
        report.add(module, (position, &all[position]), found);
    }
    Ok(report)
}

#[derive(Default)]
struct Found {
    /// In the order of their proofs.
    removed: Vec<Finding>,
    kept: Vec<Finding>,
    note: Option<Diagnostic>,
}

fn is_removed(finding: &Finding) -> bool {
    matches!(finding.grounds, Grounds::Proof(_))
}

impl Report {
    fn add(&mut self, module: &Module, (position, written): (usize, &Written), found: Found) {
        let text = module.text(written.file);
        let mut outermost: Vec<&Finding> = found.removed.iter().collect();
        outermost.sort_by_key(|finding| (finding.span.start, !finding.span.end));
        outermost.dedup_by(|inner, outer| inner.span.end <= outer.span.end);
        let removed: Vec<_> = outermost.iter().map(|it| (it.span, it.role)).collect();
        let all = outermost.into_iter().chain(&found.kept);
        self.warnings.extend(all.map(|finding| warning(finding, text.source)));
        self.notes.extend(found.note);
        if removed.is_empty() {
            return;
        }
        let (cuts, edits) = written::cuts(written, text, &removed);
        let proofs = found.removed.into_iter().filter_map(|finding| match finding.grounds {
            Grounds::Proof(proof) => Some(*proof),
            _ => None,
        });
        self.removals.push(Removal { position, cuts, edits, proofs: proofs.collect() });
    }
}

fn warning(finding: &Finding, source: &Source) -> Diagnostic {
    let words = Lexer::within(source, finding.span).on_one_line();
    let what = if finding.role == Role::Alternative { "the alternative " } else { "" };
    let start = format!("{what}`{}` makes no difference", shorten(&words, MAX_QUOTED));
    let (rest, help) = match &finding.grounds {
        Grounds::Proof(_) => (
            ": the transaction is equal without it".to_owned(),
            finding.is_discarded.then_some("a `retry` discards the assignments before it"),
        ),
        Grounds::Constant(name) => (
            format!(" with the present value of `{name}`"),
            Some("it is kept, since that is not proved for all values of the constants"),
        ),
        Grounds::Ranges => (
            " when the transaction runs on its own".to_owned(),
            Some("it is kept, since a caller may have variables outside their ranges for a while"),
        ),
    };
    help.into_iter().fold(source.error(finding.span, start + &rest), Diagnostic::help)
}

impl<'a> Context<'a> {
    fn of(module: &'a Module, all: &'a [Written], limits: &'a Limits) -> Context<'a> {
        let (mut constant_of, mut has_fixed_indices) = (Vec::new(), Vec::new());
        for (body, head) in module.bodies.iter().zip(module.heads.values()) {
            let Body::Variable(declaration) = &body.root else { continue };
            let Declaration { dimensions, domain, .. } = &**declaration;
            let source = module.text(head.file).source;
            let constant = |range: &Range| {
                let mut tokens = [&range.from, &range.to]
                    .into_iter()
                    .flat_map(|end| Lexer::within(source, end.span).tokens());
                tokens.find_map(|it| if let Token::Word(word) = it { Some(word) } else { None })
            };
            let in_indices = dimensions.iter().find_map(constant);
            has_fixed_indices.push(in_indices.is_none());
            constant_of.push(match &domain.node {
                DomainNode::Range(range) => in_indices.or(constant(range)),
                _ => in_indices,
            });
        }
        Context { all, constant_of, has_fixed_indices, limits }
    }
}
