//! Where the hidings and the ranges of an expanded program were written, for warnings about them.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Expander;
use super::names::HiddenName;
use crate::syntax::tree::{self, DefinitionId, Formula, FormulaNode, Mention};
use crate::syntax::{Source, Span};
use crate::term::{Name, Proc};

/// A span of one of several sources.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub source: &'a Source,
    pub span: Span,
}

/// What tells places apart. Two sources may have the same name and the same text.
pub type PlaceKey = (usize, Span);

impl Place<'_> {
    pub fn key(self) -> PlaceKey {
        (std::ptr::from_ref(self.source).addr(), self.span)
    }

    pub fn contains(self, other: Place) -> bool {
        let (outer, inner) = (self.span, other.span);
        self.key().0 == other.key().0 && outer.start <= inner.start && inner.end <= outer.end
    }
}

/// One entry of a hiding, such as `c[0..N]=1`, for some values of the parameters.
pub struct HidingEntry<'a> {
    pub source: &'a Source,
    pub mention: &'a Mention,
    pub has_count: bool,
    /// None in an item or an assertion.
    pub definition: Option<DefinitionId>,
    /// The text that the hiding covers.
    pub body: Span,
    pub names: Vec<Name>,
}

/// A range that has run backward each time.
pub struct Reversed<'a> {
    pub place: Place<'a>,
    pub from: i64,
    pub to: i64,
}

#[derive(Default)]
pub struct Places<'a> {
    /// Hidings that are written the same in several places are one process.
    pub hidings: FxHashMap<Proc, Vec<HidingEntry<'a>>>,
    /// None for a range that has been in order at least once.
    pub ranges: IndexMap<PlaceKey, Option<Reversed<'a>>, FxBuildHasher>,
}

impl<'a> Expander<'a> {
    /// Notes that `hiding`, which covers `body`, has these `names` from these `entries`.
    pub(super) fn note_hiding(
        &mut self,
        hiding: Proc,
        body: Span,
        entries: &'a [(Mention, Option<Formula>)],
        names: &[HiddenName],
    ) {
        let (source, definition) = (self.frame.text.source, self.frame.definition);
        for group in names.chunk_by(|a, b| a.entry == b.entry) {
            let (mention, count) = &entries[group[0].entry];
            let names = group.iter().map(|it| self.program.terms.names.intern(&it.spelling));
            let (has_count, names) = (count.is_some(), names.collect());
            let entry = HidingEntry { source, mention, has_count, definition, body, names };
            self.places.hidings.entry(hiding).or_default().push(entry);
        }
    }

    pub(super) fn note_range(&mut self, range: &tree::Range, from: i64, to: i64) {
        let place =
            Place { source: self.frame.text.source, span: range.from.span.to(range.to.span) };
        // `2..N` and `i + 1..N - 1` step over their end by one for the smallest sizes.
        let is_edge =
            from.checked_sub(to) == Some(1) && !matches!(range.to.node, FormulaNode::Number(_));
        if from <= to || is_edge {
            self.places.ranges.insert(place.key(), None);
        } else {
            self.places.ranges.entry(place.key()).or_insert(Some(Reversed { place, from, to }));
        }
    }
}
