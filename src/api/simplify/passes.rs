//! Simplifying a file until nothing changes.
//!
//! Each pass edits the bytes, and the next reads them afresh. So the result is known to read, and
//! a second run finds nothing: the last pass was one. Definitions are unfolded only once they are
//! as small as they get, so that their values can be recognised and named again.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::dead::dead_parts;
use super::known::Known;
use super::result::{Annotated, Change, Simplified, SimplifyOptions};
use super::rewrite::{Prospect, Rewriter};
use super::sites::{Site, transactions};
use crate::api::{Definitions, Error, ErrorKind, Warning};
use crate::syntax::tree::{ClaimNode, DefinitionId, ExprId, ExprNode, Statement, Text};
use crate::syntax::{Diagnostic, Edit, Lexer, Module, edited};
use crate::term::{Comparison, Equivalence, Progress, Relation, deep_pool};

/// Each level of `if`s, ranges and calls reads all the text under it again.
const MAX_NESTING: usize = 100;

const TOO_DEEP: &str = "what is under more than 100 `if`s, ranges and calls in this is left alone";
const MAY_COINCIDE: &str = "this is left alone: it has a smaller form, \
    but that may be wrong where two of its parameters name the same channel";
const OPAQUE: &str = "an `if` or a range in this is left alone, and only its parts are simplified";

/// What has been done to one of the file's transactions.
#[derive(Default)]
struct History {
    proofs: Vec<Annotated>,
    /// Whether the last look at it found nothing.
    is_settled: bool,
    /// Why it may not be as small as it could be.
    caveat: Option<&'static str>,
}

/// What one pass makes of one transaction.
#[derive(Default)]
struct Attempt {
    edits: Vec<Edit>,
    proofs: Vec<Annotated>,
    caveat: Option<&'static str>,
}

/// Simplifies the file at position `file` of `original`, which was read from `bytes`.
pub fn run(
    original: &Definitions,
    file: usize,
    mut bytes: Vec<u8>,
    options: &SimplifyOptions,
) -> Result<Simplified, Error> {
    let sites = transactions(original.module(), file);
    let mut histories: Vec<History> = sites.iter().map(|_| History::default()).collect();
    let (mut current, mut unfolds) = (original.clone(), false);
    loop {
        let edits = pass(current.module(), file, unfolds, &mut histories, options)?;
        if edits.is_empty() {
            if std::mem::replace(&mut unfolds, true) {
                break;
            }
            continue;
        }
        let source;
        (bytes, source) = edited(&bytes, &current.sources()[file], &edits).ok_or_else(|| {
            Error::input("the file mixes encodings, so that the new text would be misread")
                .with_help("save it as UTF-8")
        })?;
        current = current.with_file_replaced(file, source).map_err(|error| match error.kind() {
            ErrorKind::Input => Error::new(
                ErrorKind::Internal,
                format!("internal error, please report it: {error}"),
            ),
            _ => error,
        })?;
    }
    let (module, text) = (original.module(), original.module().text(file));
    let known = Known::of(module, &options.limits)?;
    let mut simplified =
        Simplified { bytes, changes: Vec::new(), warnings: Vec::new(), notes: Vec::new() };
    let mut changed = FxHashSet::default();
    for ((before, after), history) in
        sites.iter().zip(transactions(current.module(), file)).zip(histories)
    {
        simplified
            .warnings
            .extend(dead_parts(before, text, &known, &options.limits)?.into_iter().map(Warning));
        simplified
            .notes
            .extend(history.caveat.map(|caveat| Warning(text.source.error(before.span, caveat))));
        if !history.proofs.is_empty() {
            changed.insert(before.owner);
            simplified.changes.push(Change {
                position: text.source.position(before.span.start),
                before: Lexer::within(text.source, before.span).on_one_line(),
                after: Lexer::within(&current.sources()[file], after.span).on_one_line(),
                proofs: history.proofs,
            });
        }
    }
    simplified.warnings.extend(endangered(module, &changed, options.serial).map(Warning));
    Ok(simplified)
}

/// Looks at each transaction that may have more to give, and returns the edits in order.
fn pass(
    module: &Module,
    file: usize,
    unfolds: bool,
    histories: &mut [History],
    options: &SimplifyOptions,
) -> Result<Vec<Edit>, Error> {
    let text = module.text(file);
    let known = if unfolds { Known::of(module, &options.limits)? } else { Known::default() };
    let rewriter = Rewriter { module, text, known: &known, options };
    let sites = transactions(module, file).into_iter().zip(histories.iter_mut());
    let open: Vec<_> = sites
        .filter(|(site, history)| !history.is_settled || unfolds && may_call(site, text))
        .collect();
    let (done, total) = (AtomicU64::new(0), Some(open.len() as u64));
    let look = |(site, _): &(Site, &mut History)| {
        Progress::report("transactions", done.fetch_add(1, Ordering::Relaxed), total)?;
        attempt(&rewriter, *site)
    };
    let attempts: Vec<Result<Attempt, Error>> = match deep_pool(options.threads) {
        Ok(pool) => pool.install(|| open.par_iter().map(look).collect()),
        Err(_) => open.iter().map(look).collect(),
    };
    let mut edits: Vec<Edit> = Vec::new();
    for ((_, history), attempt) in open.into_iter().zip(attempts) {
        let attempt = attempt?;
        (history.is_settled, history.caveat) = (attempt.edits.is_empty(), attempt.caveat);
        history.proofs.extend(attempt.proofs);
        edits.extend(attempt.edits);
    }
    edits.sort_by_key(|edit| edit.span);
    Ok(edits)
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
fn attempt(rewriter: &Rewriter, site: Site) -> Result<Attempt, Error> {
    let (mut attempt, mut pending) = (Attempt::default(), vec![(site, 0)]);
    while let Some((site, depth)) = pending.pop() {
        match rewriter.simplify(&site)? {
            Prospect::Smaller(edits, proof) => {
                attempt.edits.extend(edits);
                attempt.proofs.push(*proof);
                continue;
            }
            Prospect::NeedsDistinctNames => {
                attempt.caveat = Some(MAY_COINCIDE);
            }
            Prospect::Opaque => {
                attempt.caveat.get_or_insert(OPAQUE);
            }
            Prospect::Smallest => {}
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
fn endangered(
    module: &Module,
    changed: &FxHashSet<DefinitionId>,
    serial: bool,
) -> impl Iterator<Item = Diagnostic> {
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
