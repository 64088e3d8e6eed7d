//! The names that a mention stands for, and the check that no hiding captures an argument.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Expander, Value};
use crate::syntax::tree::{Formula, Mention, Slot, Subscript};
use crate::syntax::{Diagnostic, OVERLINE};
use crate::term::{Name, State, with_index};

/// A new name is charged a step for each this many of its bytes.
const BYTES_PER_STEP: usize = 8;

/// The names that the open hidings of one body bind.
#[derive(Clone, Default)]
pub(super) struct Hidden(FxHashMap<String, Vec<Binding>>);

#[derive(Clone, Copy)]
struct Binding {
    /// The parameter through which the hiding names it, if any.
    slot: Option<Slot>,
    /// Whether it is only the stem of a hidden name: the `c` of `c[1]`.
    is_stem: bool,
}

/// A hiding's names, each with its count.
pub(super) struct Hiding {
    pub counts: Vec<(String, u32)>,
    /// The keys that it added to [`Hidden`].
    opened: Vec<String>,
}

impl Expander<'_> {
    /// Hands `take` the names that `mention` stands for, in order and with repeats.
    pub(super) fn each_name(
        &mut self,
        mention: &Mention,
        mut take: impl FnMut(Name),
    ) -> Result<(), Diagnostic> {
        // Nearly all are a word that stands for itself, and an input can hold millions.
        if mention.suffix.is_none() && mention.slot.is_none() && !mention.is_overlined {
            take(self.program.terms.names.intern(self.frame.text.source.slice(mention.word)));
            return Ok(());
        }
        let (names, copies) = (self.distinct_names(mention)?, self.copies(mention)?);
        self.spend_u64(copies.saturating_mul(names.len() as u64), mention.span())?;
        for name in names {
            (0..copies).for_each(|_| take(name));
        }
        Ok(())
    }

    /// The same names, as a list.
    pub(super) fn names(&mut self, mention: &Mention) -> Result<SmallVec<[Name; 1]>, Diagnostic> {
        let mut names = SmallVec::new();
        self.each_name(mention, |name| names.push(name))?;
        Ok(names)
    }

    /// The one name that `mention` stands for.
    pub(super) fn name(&mut self, mention: &Mention) -> Result<Name, Diagnostic> {
        let indices = mention.suffix.iter().flat_map(|suffix| &suffix.indices);
        if indices.clone().any(|index| matches!(index, Subscript::Each(_))) {
            return Err(self.error(mention.span(), "expected one name, found a range of them"));
        }
        Ok(self.names(mention)?[0])
    }

    /// The same, where it is passed on and may yet get an index.
    pub(super) fn name_argument(&mut self, mention: &Mention) -> Result<Name, Diagnostic> {
        let name = self.name(mention)?;
        self.refuse_capture(mention, &self.program.terms.names[name], true)?;
        Ok(name)
    }

    /// The bag of `mentions`. Its counts cost nothing, however large.
    pub fn state(&mut self, mentions: &[Mention]) -> Result<State, Diagnostic> {
        let mut state = State::default();
        for mention in mentions {
            let copies = self.copies(mention)?;
            for name in self.distinct_names(mention)? {
                let count = self.as_count(state.count(name).saturating_add(copies), mention)?;
                state.set(name, count.into());
            }
        }
        Ok(state)
    }

    fn copies(&mut self, mention: &Mention) -> Result<u64, Diagnostic> {
        let copies = mention.suffix.as_ref().and_then(|suffix| suffix.copies.as_ref());
        copies.map_or(Ok(1), |copies| self.natural(copies, "a count"))
    }

    fn as_count(&self, count: u64, of: &Mention) -> Result<u32, Diagnostic> {
        let too_many = |_| {
            self.error(of.span(), format!("expected a count up to {}, found {count}", u32::MAX))
        };
        u32::try_from(count).map_err(too_many)
    }

    fn distinct_names(&mut self, mention: &Mention) -> Result<Vec<Name>, Diagnostic> {
        let mut names = Vec::new();
        for spelling in self.spellings(mention)? {
            self.refuse_capture(mention, &spelling, false)?;
            names.push(self.program.terms.names.intern(&spelling));
        }
        Ok(names)
    }

    /// The word, or what it stands for.
    fn stem(&self, mention: &Mention) -> Result<String, Diagnostic> {
        let word = self.frame.text.source.slice(mention.word);
        let found = match mention.slot.map(|slot| self.frame.values[slot as usize]) {
            None if mention.is_overlined => return Ok(word.replace(OVERLINE, "")),
            None => return Ok(word.to_owned()),
            Some(Value::Name(name)) => return Ok(self.program.terms.names[name].to_owned()),
            Some(Value::Number(number)) => format!("the number {number}"),
            Some(Value::Expr(_)) => "an expression".to_owned(),
        };
        Err(self.error(mention.word, format!("expected a name, but `{word}` is {found}")))
    }

    /// `c[2]` is spelled `c_2`.
    pub(super) fn spellings(&mut self, mention: &Mention) -> Result<Vec<String>, Diagnostic> {
        let mut spellings = vec![self.stem(mention)?];
        let cost = 1 + spellings[0].len() / BYTES_PER_STEP;
        self.spend(cost, mention.word)?;
        for (earlier, index) in mention.suffix.iter().flat_map(|suffix| &suffix.indices).enumerate()
        {
            let (numbers, first) = match index {
                Subscript::One(index) => (self.number(index).map(|number| number..=number)?, index),
                Subscript::Each(range) => (
                    self.range(range).map(|range| range.start..=range.end.saturating_sub(1))?,
                    &range.from,
                ),
            };
            if !numbers.is_empty() && *numbers.start() < 0 {
                return Err(self.error(
                    first.span,
                    format!("expected an index of 0 or more, found {}", numbers.start()),
                ));
            }
            let count = (spellings.len() as u64).saturating_mul(numbers.size_hint().0 as u64);
            self.spend_u64(count.saturating_mul((cost + earlier) as u64), mention.span())?;
            let stems = std::mem::take(&mut spellings);
            for stem in &stems {
                spellings.extend(numbers.clone().map(|number| self.indexed(stem, number)));
            }
        }
        Ok(spellings)
    }

    /// The spelling of `stem[index]`. Reports on processes show it as it was written.
    fn indexed(&mut self, stem: &str, index: i64) -> String {
        let spelling = with_index(stem, index);
        let has_processes =
            !self.program.processes.is_empty() || !self.frame.text.tree.procs.is_empty();
        let indexed = &mut self.program.indexed;
        if has_processes && !indexed.contains_key(&spelling) {
            let stem = indexed.get(stem).map_or(stem, String::as_str);
            indexed.insert(spelling.clone(), format!("{stem}[{index}]"));
        }
        spelling
    }

    /// Fails if `spelling` came in as an argument, and a hiding of this body binds it another way.
    fn refuse_capture(
        &self,
        mention: &Mention,
        spelling: &str,
        may_get_index: bool,
    ) -> Result<(), Diagnostic> {
        let bindings = self.frame.hidden.0.get(spelling).into_iter().flatten();
        let innermost = bindings.rev().find(|binding| may_get_index || !binding.is_stem);
        if mention.slot.is_none() || innermost.is_none_or(|binding| binding.slot == mention.slot) {
            return Ok(());
        }
        let message =
            format!("the argument `{spelling}` would be captured by a hiding in this definition");
        Err(self.error(mention.word, message).help("rename the hidden name, or pass another"))
    }

    /// Brings a hiding's names into scope, until [`close_hiding`](Self::close_hiding).
    pub(super) fn open_hiding(
        &mut self,
        entries: &[(Mention, Option<Formula>)],
    ) -> Result<Hiding, Diagnostic> {
        let may_capture = self.frame.values.iter().any(|value| matches!(value, Value::Name(_)));
        let (mut counts, mut bindings) = (indexmap::IndexMap::new(), Vec::new());
        for (mention, count) in entries {
            let count = count.as_ref().map_or(Ok(0), |count| self.natural(count, "a count"))?;
            let count = self.as_count(count, mention)?;
            let binding = |is_stem| Binding { slot: mention.slot, is_stem };
            for spelling in self.spellings(mention)? {
                if may_capture {
                    let stem_length = self.stem(mention)?.len();
                    let stems = spelling.match_indices('_').filter(|&(end, _)| end >= stem_length);
                    bindings
                        .extend(stems.map(|(end, _)| (spelling[..end].to_owned(), binding(true))));
                    bindings.push((spelling.clone(), binding(false)));
                }
                if counts.insert(spelling.clone(), count).is_some() {
                    let message = format!(
                        "expected each name once in a hiding, but `{spelling}` is there twice"
                    );
                    return Err(self.error(mention.span(), message).help("give a count as `k=2`"));
                }
            }
        }
        let mut opened = Vec::new();
        for (spelling, binding) in bindings {
            self.frame.hidden.0.entry(spelling.clone()).or_default().push(binding);
            opened.push(spelling);
        }
        Ok(Hiding { counts: counts.into_iter().collect(), opened })
    }

    pub(super) fn close_hiding(&mut self, hiding: &Hiding) {
        for spelling in &hiding.opened {
            self.frame.hidden.0.get_mut(spelling).and_then(Vec::pop);
        }
    }
}
