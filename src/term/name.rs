//! Names, and which spellings are names.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// An index into [`Names`]. Indices follow code points only in a table that was filled in that
/// order, as [`Terms::gather`](super::Terms::gather) does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

impl Name {
    /// The position in the table, for dense arrays.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The name at a position.
    pub fn at(index: usize) -> Name {
        Name(index as u32)
    }
}

/// A table of distinct spellings, kept in one string because an input can hold millions.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    spans: Vec<(usize, usize)>,
    /// So many names at the start are in code-point order, and are found by bisection.
    sorted: usize,
    /// The others.
    table: HashTable<(u32, Name)>,
}

impl Names {
    /// The name with this spelling, added if it is new.
    pub fn intern(&mut self, spelling: &str) -> Name {
        let is_in_order = self.sorted == self.spans.len()
            && self.spans.last().is_none_or(|&(start, end)| &self.text[start..end] < spelling);
        if let Some(name) = (!is_in_order).then(|| self.find(spelling)).flatten() {
            return name;
        }
        let name = Name(u32::try_from(self.spans.len()).expect("input size is limited"));
        self.spans.push((self.text.len(), self.text.len() + spelling.len()));
        self.text.push_str(spelling);
        if is_in_order {
            self.sorted += 1;
        } else {
            let hash = short_hash(spelling);
            self.table.insert_unique(widen(hash), (hash, name), |entry| widen(entry.0));
        }
        name
    }

    /// The name with this spelling, if there is one.
    pub fn find(&self, spelling: &str) -> Option<Name> {
        let hash = short_hash(spelling);
        let same = |entry: &(u32, Name)| entry.0 == hash && &self[entry.1] == spelling;
        let bisect = || {
            self.spans[..self.sorted]
                .binary_search_by(|&(start, end)| self.text[start..end].cmp(spelling))
                .ok()
        };
        self.table
            .find(widen(hash), same)
            .map(|entry| entry.1)
            .or_else(|| Some(Name(bisect()? as u32)))
    }

    /// A new name: `stem`, or `stem` with the least number that makes it new.
    pub fn fresh(&mut self, stem: &str) -> Name {
        let mut spelling = stem.to_owned();
        let mut number = 0u64;
        while self.find(&spelling).is_some() {
            number += 1;
            spelling = format!("{stem}{number}");
        }
        self.intern(&spelling)
    }

    /// How many names there are.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Every name, by index.
    pub fn iter(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.spans.len() as u32).map(Name)
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        let (start, end) = self.spans[name.index()];
        &self.text[start..end]
    }
}

/// Tables store this beside each entry, so that growing one never has to visit the keys.
pub(super) fn short_hash(key: impl std::hash::Hash) -> u32 {
    let hash = FxBuildHasher.hash_one(key);
    (hash ^ (hash >> 32)) as u32
}

/// Spreads a short hash over both ends of a word, which is where the table looks.
pub(super) fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
}

/// The reserved words of expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    End,
    Retry,
    Rd,
    Wt,
    OrElse,
}

impl Keyword {
    /// Every spelling, in its usual case.
    pub const SPELLINGS: [(&'static str, Keyword); 7] = [
        ("rd", Keyword::Rd),
        ("wt", Keyword::Wt),
        ("end", Keyword::End),
        ("orElse", Keyword::OrElse),
        ("retry", Keyword::Retry),
        ("read", Keyword::Rd),
        ("write", Keyword::Wt),
    ];

    /// The keyword that `word` spells, in any letter case.
    pub fn of(word: &str) -> Option<Keyword> {
        let found = Self::SPELLINGS.iter().find(|(usual, _)| usual.eq_ignore_ascii_case(word));
        found.map(|&(_, keyword)| keyword)
    }
}

/// The length in bytes of the identifier that `text` starts with; 0 if there is none.
pub fn name_length(text: &str) -> usize {
    // Most names are ASCII, and end at a space or a dot.
    let (bytes, ascii) =
        (text.as_bytes(), text.bytes().take_while(u8::is_ascii_alphanumeric).count());
    if bytes.first().is_some_and(u8::is_ascii_alphabetic)
        && matches!(bytes.get(ascii), None | Some(b' ' | b'.' | b')'))
    {
        return ascii;
    }
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    // Unicode lets the two zero-width joiners continue an identifier; they would make names
    // that differ look the same.
    let continues = |c| unicode_ident::is_xid_continue(c) && !matches!(c, '\u{200c}' | '\u{200d}');
    text.len() - text.trim_start_matches(continues).trim_start_matches('\'').len()
}

/// Whether `text` is one identifier.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// Whether `text` reads as an expression variable: capitalised, and no keyword.
pub fn is_variable(text: &str) -> bool {
    is_name(text) && text.starts_with(char::is_uppercase) && Keyword::of(text).is_none()
}

/// The spelling of `stem[index]`. Primes end a name, so `a'[1]` is `a_1'`.
pub fn with_index(stem: &str, index: i64) -> String {
    let (word, primes) = split_primes(stem);
    format!("{word}_{index}{primes}")
}

/// The names that indices could have made `spelling` of: `m_1` and `m` for `m_1_0`.
pub fn stems(spelling: &str) -> impl Iterator<Item = String> {
    let (word, primes) = split_primes(spelling);
    let shorter = std::iter::successors(without_index(word), |word| without_index(word));
    shorter.map(move |stem| format!("{stem}{primes}"))
}

fn without_index(word: &str) -> Option<&str> {
    let (stem, index) = word.rsplit_once('_')?;
    let is_number = !index.is_empty() && index.bytes().all(|byte| byte.is_ascii_digit());
    (is_number && !stem.is_empty()).then_some(stem)
}

fn split_primes(spelling: &str) -> (&str, &str) {
    spelling.split_at(spelling.trim_end_matches('\'').len())
}
