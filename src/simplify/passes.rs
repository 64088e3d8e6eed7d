//! Simplifying a file until nothing changes.
//!
//! Alternatives that are not needed are deleted, and then those on each line are rewritten. So
//! lines are never joined, and comments never move.
//!
//! Each pass edits the bytes, and the next reads them afresh. So the result is known to read, and
//! a second run finds nothing: the last pass was one. Definitions are unfolded only once they are
//! as small as they get, so that their values can be recognised and named again.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};

use itertools::Itertools;
use rayon::prelude::*;

use super::erase::{Cut, comments, erase};
use super::known::Known;
use super::proofs::Annotated;
use super::prune::prune;
use super::rewrite::{Prospect, Rewriter};
use super::sites::{Site, transactions};
use super::statements::{self, Removal};
use super::symbolic::Symbolic;
use crate::laws::Unanswered;
use crate::syntax::tree::{ExprId, ExprNode, Text};
use crate::syntax::{Diagnostic, Edit, Expander, Module, Source, Span, edited};
use crate::term::{Equality, Limit, Limits, Progress, deep_pool, on_deep_stack};

/// Each level of `if`s, ranges and calls reads all the text under it again.
const MAX_NESTING: usize = 100;

const TOO_DEEP: &str = "what is under more than 100 `if`s, ranges and calls in this is left alone";
const MAY_COINCIDE: &str = "this is left alone: it has a smaller form, \
    but that may be wrong where two of its parameters name the same channel";
const ON_SEVERAL_LINES: &str = "this is left on its lines: it has a smaller form, \
    which it gets if you write it on one";
const OPAQUE: &str = "an `if` or a range in this is left alone, and only its parts are simplified";

/// How to simplify. Start from [`SimplifyOptions::default`] and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// Whether the program's transactions are serial. Every law may then be used, and only effects
    /// are kept: outcomes and properties stay under that semantics, but labels may change.
    pub serial: bool,
    /// The threads to work on. None is one for each core.
    pub threads: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

/// Why a file was not simplified.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Unanswered(#[from] Unanswered),
    #[error("{0}")]
    Expansion(Diagnostic),
    #[error("the file mixes encodings, so that the new text would be misread")]
    MixedEncodings,
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Fault::Unanswered(limit.into())
    }
}

#[derive(Clone, Copy)]
enum Pass {
    Prune,
    Rewrite,
}

/// What has been done to one of the file's transactions.
#[derive(Default)]
pub struct History {
    pub proofs: Vec<Annotated>,
    /// For each kind of pass, whether it has found nothing since the last change.
    is_settled: [bool; 2],
    /// Why it may not be as small as it could be.
    pub caveat: Option<&'static str>,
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
pub struct Draft<'a> {
    pub module: Cow<'a, Module>,
    file: usize,
    pub bytes: Vec<u8>,
    pub histories: Vec<History>,
    /// Where the comments that are left, and those that are not, were in the original.
    comments: Vec<Span>,
    pub removed_comments: Vec<Span>,
    options: &'a SimplifyOptions,
}

impl<'a> Draft<'a> {
    /// The file at position `file` of `module`, which was read from `bytes`.
    pub fn new(
        module: &'a Module,
        file: usize,
        bytes: Vec<u8>,
        options: &'a SimplifyOptions,
    ) -> Draft<'a> {
        Draft {
            module: Cow::Borrowed(module),
            file,
            bytes,
            histories: transactions(module, file).iter().map(|_| History::default()).collect(),
            comments: comments(module.text(file).source),
            removed_comments: Vec::new(),
            options,
        }
    }

    /// The same without `removals`, from its transactions over variables.
    pub fn without(mut self, removals: &[Removal]) -> Result<Draft<'a>, Fault> {
        if removals.is_empty() {
            return Ok(self);
        }
        let all = statements::all(&self.module).into_iter().filter(|it| it.file == self.file);
        let spans: Vec<Span> = all.map(|written| written.span).sorted().collect();
        let cuts = removals.iter().flat_map(|removal| &removal.cuts).copied().collect();
        let mut edits = Vec::from_iter(removals.iter().flat_map(|it| &it.edits).cloned());
        edits.extend(self.erasing(&spans, cuts));
        edits.sort_by_key(|edit| edit.span);
        self.apply(&edits).map(|()| self)
    }

    /// The same, with its plain transactions as small as they get.
    pub fn finished(mut self) -> Result<Draft<'a>, Fault> {
        for unfolds in [false, true] {
            while self.pass(Pass::Prune, unfolds)? || self.pass(Pass::Rewrite, unfolds)? {}
        }
        self.removed_comments.sort();
        Ok(self)
    }

    /// Looks at each transaction that may have more to give. Returns whether the file changed.
    fn pass(&mut self, pass: Pass, unfolds: bool) -> Result<bool, Fault> {
        let (module, limits) = (&*self.module, &self.options.limits);
        let text = module.text(self.file);
        let sites = transactions(module, self.file);
        let open: Vec<_> = (sites.iter().zip(&mut self.histories))
            .filter(|(site, history)| {
                !history.is_settled[pass as usize] || unfolds && may_call(site, text)
            })
            .collect();
        if open.is_empty() {
            return Ok(false);
        }
        let known = if unfolds {
            Known::of(module, limits).map_err(Fault::Expansion)?
        } else {
            Known::default()
        };
        let equality = if self.options.serial { Equality::Effects } else { Equality::Logs };
        let rewriter = Rewriter { module, text, known: &known, equality, limits };
        let (done, total) = (AtomicU64::new(0), Some(open.len() as u64));
        let look = |(site, _): &(&Site, &mut History)| {
            Progress::report("transactions", done.fetch_add(1, Ordering::Relaxed), total)?;
            attempt(&rewriter, pass, **site)
        };
        let attempts: Vec<Result<Attempt, Unanswered>> = match deep_pool(self.options.threads) {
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
            edits = self.erasing(&Vec::from_iter(sites.iter().map(|site| site.span)), cuts);
        } else if edits.is_empty() {
            return Ok(false);
        }
        edits.sort_by_key(|edit| edit.span);
        self.apply(&edits).map(|()| true)
    }

    /// The edits that make `cuts`. It notes the comments that go with them.
    fn erasing(&mut self, transactions: &[Span], mut cuts: Vec<Cut>) -> Vec<Edit> {
        let source = &self.module.sources()[self.file];
        cuts.sort_by_key(|cut| cut.span);
        let erased = erase(source, transactions, &cuts);
        if !erased.comments.is_empty() {
            for (now, at_first) in comments(source).iter().zip(std::mem::take(&mut self.comments)) {
                let is_removed = erased.comments.binary_search(now).is_ok();
                if is_removed { &mut self.removed_comments } else { &mut self.comments }
                    .push(at_first);
            }
        }
        erased.edits
    }

    fn apply(&mut self, edits: &[Edit]) -> Result<(), Fault> {
        let mut sources = self.module.sources().to_vec();
        (self.bytes, sources[self.file]) =
            edited(&self.bytes, &sources[self.file], edits).ok_or(Fault::MixedEncodings)?;
        let read = on_deep_stack(|| read_again(sources, &self.module, &self.options.limits))?;
        self.module = Cow::Owned(read.map_err(|error| match error.limit() {
            Some(_) => Fault::Expansion(error),
            None => Unanswered::Internal(error.to_string()).into(),
        })?);
        Ok(())
    }
}

/// `sources` in place of those of `old`. They are expanded too, so that no error waits in them.
fn read_again(sources: Vec<Source>, old: &Module, limits: &Limits) -> Result<Module, Diagnostic> {
    let mut module = Module::parse(sources, old.given.clone())?;
    module.settle_constants(limits)?;
    module.settle_variables(limits)?;
    let mut expander = Expander::new(&module, module.text(0), limits);
    expander.define(&Vec::from_iter(0..module.heads.len()))?;
    expander.finish()?;
    Ok(module)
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
fn attempt(rewriter: &Rewriter, pass: Pass, site: Site) -> Result<Attempt, Unanswered> {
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
