//! The names that a mention stands for.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Expander, Value};
use crate::syntax::tree::{Formula, Mention, Slot, Subscript};
use crate::syntax::{Diagnostic, OVERLINE};
use crate::term::{Name, State, with_index};

/// A new name is charged a step for each this many of its bytes.
const BYTES_PER_STEP: usize = 8;

/// One name of a hiding.
pub(super) struct HiddenName {
    pub spelling: String,
    pub count: u32,
    /// The position of the entry that gave it.
    pub entry: usize,
    /// The parameter that the entry names, if any.
    pub slot: Option<Slot>,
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
        for name in names.into_iter().filter(|_| copies > 0) {
            self.note_use(mention, name)?;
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
        self.refuse_range(mention)?;
        Ok(self.names(mention)?[0])
    }

    /// The same where it is a value, which is passed on or compared, and is no channel yet.
    pub(super) fn name_value(&mut self, mention: &Mention) -> Result<Name, Diagnostic> {
        self.refuse_range(mention)?;
        let spellings = self.spellings(mention)?;
        Ok(self.program.terms.names.intern(&spellings[0]))
    }

    fn refuse_range(&self, mention: &Mention) -> Result<(), Diagnostic> {
        if mention.subscripts().iter().any(|index| matches!(index, Subscript::Each(_))) {
            return Err(self.error(mention.span(), "expected one name, found a range of them"));
        }
        Ok(())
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
        for (earlier, index) in mention.subscripts().iter().enumerate() {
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

    /// The names of a hiding's entries, each with its count.
    pub(super) fn hidden_names(
        &mut self,
        entries: &[(Mention, Option<Formula>)],
    ) -> Result<Vec<HiddenName>, Diagnostic> {
        let (mut hidden, mut seen) = (Vec::new(), FxHashSet::default());
        for (entry, (mention, count)) in entries.iter().enumerate() {
            let count = count.as_ref().map_or(Ok(0), |count| self.natural(count, "a count"))?;
            let count = self.as_count(count, mention)?;
            for spelling in self.spellings(mention)? {
                if !seen.insert(spelling.clone()) {
                    let message = format!(
                        "expected each name once in a hiding, but `{spelling}` is there twice"
                    );
                    return Err(self.error(mention.span(), message).help("give a count as `k=2`"));
                }
                hidden.push(HiddenName { spelling, count, entry, slot: mention.slot });
            }
        }
        Ok(hidden)
    }
}
