//! Simplifying a file until nothing changes.
//!
//! Alternatives that are not needed are deleted, and then those on each line are rewritten. So
//! lines are never joined, and comments never move.
//!
//! Each pass edits the bytes, and the next reads them afresh. So the result is known to read, and
//! a second run finds nothing: the last pass was one. Definitions are unfolded only once they are
//! as small as they get, so that their values can be recognised and named again.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::dead::dead_parts;
use super::erase::{Cut, comments, erase};
use super::known::Known;
use super::proofs::{Annotated, joined};
use super::prune::prune;
use super::result::{Change, Simplified, SimplifyOptions};
use super::rewrite::{Prospect, Rewriter};
use super::sites::{Site, transactions};
use super::symbolic::Symbolic;
use crate::api::{Definitions, Error, ErrorKind, Warning};
use crate::syntax::tree::{ClaimNode, DefinitionId, ExprId, ExprNode, Statement, Text};
use crate::syntax::{Diagnostic, Edit, Lexer, Module, Source, Span, edited, escape_invisible};
use crate::term::{Comparison, Equality, Equivalence, Progress, Relation, deep_pool};

/// Each level of `if`s, ranges and calls reads all the text under it again.
const MAX_NESTING: usize = 100;

const TOO_DEEP: &str = "what is under more than 100 `if`s, ranges and calls in this is left alone";
const MAY_COINCIDE: &str = "this is left alone: it has a smaller form, \
    but that may be wrong where two of its parameters name the same channel";
const ON_SEVERAL_LINES: &str = "this is left on its lines: it has a smaller form, \
    which it gets if you write it on one";
const OPAQUE: &str = "an `if` or a range in this is left alone, and only its parts are simplified";

#[derive(Clone, Copy)]
enum Pass {
    Prune,
    Rewrite,
}

/// What has been done to one of the file's transactions.
#[derive(Default)]
struct History {
    proofs: Vec<Annotated>,
    /// For each kind of pass, whether it has found nothing since the last change.
    is_settled: [bool; 2],
    /// Why it may not be as small as it could be.
    caveat: Option<&'static str>,
}

/// What one pass makes of one transaction.
#[derive(Default)]
struct Attempt {
    cuts: Vec<Cut>,
    edits: Vec<Edit>,
    proofs: Vec<Annotated>,
    caveat: Option<&'static str>,
}

/// A file that is being simplified.
struct Draft<'a> {
    current: Definitions,
    file: usize,
    bytes: Vec<u8>,
    histories: Vec<History>,
    /// Where the comments that are left, and those that are not, were in the original.
    comments: Vec<Span>,
    removed_comments: Vec<Span>,
    options: &'a SimplifyOptions,
}

/// Simplifies the file at position `file` of `original`, which was read from `bytes`.
pub fn run(
    original: &Definitions,
    file: usize,
    bytes: Vec<u8>,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let (module, text) = (original.module(), original.module().text(file));
    let sites = transactions(module, file);
    let mut draft = Draft {
        current: original.clone(),
        file,
        bytes,
        histories: sites.iter().map(|_| History::default()).collect(),
        comments: comments(text.source),
        removed_comments: Vec::new(),
        options,
    };
    for unfolds in [false, true] {
        while draft.pass(Pass::Prune, unfolds)? || draft.pass(Pass::Rewrite, unfolds)? {}
    }
    let Draft { current, bytes, histories, mut removed_comments, .. } = draft;
    removed_comments.sort();
    let mut removed_comments = removed_comments.into_iter().peekable();
    let known = Known::of(module, &options.limits)?;
    let mut simplified =
        Simplified { bytes, changes: Vec::new(), warnings: Vec::new(), notes: Vec::new() };
    for ((before, after), history) in
        sites.iter().zip(transactions(current.module(), file)).zip(histories)
    {
        simplified
            .warnings
            .extend(dead_parts(before, text, &known, &options.limits)?.into_iter().map(Warning));
        simplified
            .notes
            .extend(history.caveat.map(|caveat| Warning(text.source.error(before.span, caveat))));
        if history.proofs.is_empty() {
            continue;
        }
        let is_own =
            |comment: &Span| text.source.line(comment.start) <= text.source.line(before.span.end);
        let own: Vec<Span> = std::iter::from_fn(|| removed_comments.next_if(is_own)).collect();
        simplified.notes.extend(own.iter().map(|&comment| {
            let words = escape_invisible(text.source.slice(comment).trim_end());
            Warning(
                text.source
                    .error(comment, format!("this comment is removed with its branch: {words}")),
            )
        }));
        simplified.changes.push(Change {
            owner: before.owner,
            position: text.source.position(before.span.start),
            before: Lexer::within(text.source, before.span).on_one_line(),
            after: Lexer::within(&current.sources()[file], after.span).on_one_line(),
            removed_comments: own
                .iter()
                .map(|&it| text.source.slice(it).trim_end().to_owned())
                .collect(),
            proofs: joined(history.proofs, &options.limits)?.into_iter().map(Into::into).collect(),
        });
    }
    let changed: Vec<DefinitionId> = simplified.changed().collect();
    simplified.warnings.extend(endangered(module, &changed, options.serial).map(Warning));
    Ok(simplified)
}

impl Draft<'_> {
    /// Looks at each transaction that may have more to give. Returns whether the file changed.
    fn pass(&mut self, pass: Pass, unfolds: bool) -> Result<bool, Error> {
        let (current, limits) = (self.current.clone(), &self.options.limits);
        let (module, text) = (current.module(), current.module().text(self.file));
        let sites = transactions(module, self.file);
        let open: Vec<_> = (sites.iter().zip(&mut self.histories))
            .filter(|(site, history)| {
                !history.is_settled[pass as usize] || unfolds && may_call(site, text)
            })
            .collect();
        if open.is_empty() {
            return Ok(false);
        }
        let known = if unfolds { Known::of(module, limits)? } else { Known::default() };
        let equality = if self.options.serial { Equality::Effects } else { Equality::Logs };
        let rewriter = Rewriter { module, text, known: &known, equality, limits };
        let (done, total) = (AtomicU64::new(0), Some(open.len() as u64));
        let look = |(site, _): &(&Site, &mut History)| {
            Progress::report("transactions", done.fetch_add(1, Ordering::Relaxed), total)?;
            attempt(&rewriter, pass, **site)
        };
        let attempts: Vec<Result<Attempt, Error>> = match deep_pool(self.options.threads) {
            Ok(pool) => pool.install(|| open.par_iter().map(look).collect()),
            Err(_) => open.iter().map(look).collect(),
        };
        let (mut cuts, mut edits): (Vec<Cut>, Vec<Edit>) = (Vec::new(), Vec::new());
        for ((_, history), attempt) in open.into_iter().zip(attempts) {
            let attempt = attempt?;
            history.is_settled[pass as usize] = true;
            if !attempt.proofs.is_empty() {
                history.is_settled = [false; 2];
            }
            if let Pass::Rewrite = pass {
                history.caveat = attempt.caveat;
            }
            history.proofs.extend(attempt.proofs);
            cuts.extend(attempt.cuts);
            edits.extend(attempt.edits);
        }
        if !cuts.is_empty() {
            edits = self.erasing(text.source, &sites, cuts);
        } else if edits.is_empty() {
            return Ok(false);
        }
        edits.sort_by_key(|edit| edit.span);
        self.apply(&edits).map(|()| true)
    }

    /// The edits that make `cuts`. It notes the comments that go with them.
    fn erasing(&mut self, source: &Source, sites: &[Site], mut cuts: Vec<Cut>) -> Vec<Edit> {
        cuts.sort_by_key(|cut| cut.span);
        let erased = erase(source, &Vec::from_iter(sites.iter().map(|site| site.span)), &cuts);
        if !erased.comments.is_empty() {
            for (now, at_first) in comments(source).iter().zip(std::mem::take(&mut self.comments)) {
                let is_removed = erased.comments.binary_search(now).is_ok();
                if is_removed { &mut self.removed_comments } else { &mut self.comments }
                    .push(at_first);
            }
        }
        erased.edits
    }

    fn apply(&mut self, edits: &[Edit]) -> Result<(), Error> {
        let source;
        (self.bytes, source) = edited(&self.bytes, &self.current.sources()[self.file], edits)
            .ok_or_else(|| {
                Error::input("the file mixes encodings, so that the new text would be misread")
                    .with_help("save it as UTF-8")
            })?;
        self.current = self.current.with_file_replaced(self.file, source).map_err(|error| {
            match error.kind() {
                ErrorKind::Input => Error::new(
                    ErrorKind::Internal,
                    format!("internal error, please report it: {error}"),
                ),
                _ => error,
            }
        })?;
        Ok(())
    }
}

fn may_call(site: &Site, text: Text) -> bool {
    let is_own = |&expr: &ExprId| {
        matches!(
            text.tree[expr].node,
            ExprNode::End | ExprNode::Retry | ExprNode::Prefix(..) | ExprNode::OrElse(..)
        )
    };
    !site.nodes(text.tree).iter().all(is_own)
}

/// Simplifies `site`, or if it is as small as it gets, the insides of its `if`s, ranges and calls.
fn attempt(rewriter: &Rewriter, pass: Pass, site: Site) -> Result<Attempt, Error> {
    let &Rewriter { text, known, equality, limits, .. } = rewriter;
    let (mut attempt, mut pending) = (Attempt::default(), vec![(site, 0)]);
    while let Some((site, depth)) = pending.pop() {
        match pass {
            Pass::Prune => {
                let symbolic = Symbolic::of(&[site.root], text, known);
                if let Some((cuts, proof)) = prune(&site, text, symbolic, equality, limits)? {
                    attempt.cuts.extend(cuts);
                    attempt.proofs.push(proof);
                    continue;
                }
            }
            Pass::Rewrite => match rewriter.simplify(&site)? {
                Prospect::Smaller(edits, proofs) => {
                    attempt.edits.extend(edits);
                    attempt.proofs.extend(proofs);
                    continue;
                }
                Prospect::NeedsDistinctNames => attempt.caveat = Some(MAY_COINCIDE),
                Prospect::NeedsOneLine => attempt.caveat = Some(ON_SEVERAL_LINES),
                Prospect::Opaque => _ = attempt.caveat.get_or_insert(OPAQUE),
                Prospect::Smallest => {}
            },
        }
        let inner = site.inner(rewriter.text.tree);
        if depth < MAX_NESTING {
            pending.extend(inner.into_iter().map(|site| (site, depth + 1)));
        } else if !inner.is_empty() {
            attempt.caveat = Some(TOO_DEEP);
        }
    }
    Ok(attempt)
}

/// A warning for each assertion that rests on a `changed` definition, and can see such a change.
pub fn endangered(
    module: &Module,
    changed: &[DefinitionId],
    serial: bool,
) -> impl Iterator<Item = Diagnostic> {
    let changed: FxHashSet<DefinitionId> = changed.iter().copied().collect();
    module.assertions.iter().filter_map(move |asserted| {
        let why = sensitivity(&asserted.statement.root, serial)?;
        let reached = module.reached(asserted.statement.uses.iter().copied());
        let (name, _) = module.head(reached.into_iter().find(|id| changed.contains(id))?);
        let message = format!("the verdict of this assertion may change, since `{name}` does");
        Some(module.sources()[asserted.file].error(asserted.statement.root.span, message).help(why))
    })
}

/// Why a claim can tell a transaction from its simplified form, if it can.
fn sensitivity(statement: &Statement, serial: bool) -> Option<&'static str> {
    match statement.claim {
        ClaimNode::Processes(_, Comparison::Equivalent(Equivalence::Strong), _) => {
            Some("`~strong` counts the steps inside a transaction")
        }
        ClaimNode::Processes(_, Comparison::Equivalent(Equivalence::Async), _)
            if statement.literal =>
        {
            Some("`~async` with `literal` can count the steps inside a transaction")
        }
        ClaimNode::Expressions(_, Relation::Equal | Relation::Above, _) => None,
        ClaimNode::Property(..) if statement.serial => None,
        _ => serial.then_some(
            "a serial simplification keeps only effects: outcomes and properties under `serial`",
        ),
    }
}
