//! States and other bags of names, as values of their own.

use std::collections::BTreeMap;
use std::fmt;

use super::Error;
use crate::syntax::{Lexer, Source, parse_state, print_state};
use crate::term::{self, Names};

/// A bag of names: a state σ, or the reads or the writes of a log.
///
/// ```
/// use atccs_norm::Bag;
///
/// let state: Bag = "{b, a, a}".parse()?;
/// assert_eq!((state.count("a"), state.len()), (2, 3));
/// assert_eq!(state.to_string(), "{a^2, b}");
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bag(BTreeMap<String, u64>);

impl Bag {
    /// The empty bag.
    pub fn new() -> Bag {
        Bag::default()
    }

    /// The bag with these names, each as often as its count says.
    ///
    /// # Errors
    ///
    /// If one is not a name, or a count is over `u32::MAX`.
    pub fn from_counts<S: AsRef<str>>(
        counts: impl IntoIterator<Item = (S, u64)>,
    ) -> Result<Bag, Error> {
        let mut bag = Bag::new();
        for (name, count) in counts {
            let name = checked_name(name.as_ref())?;
            let total = bag.count(&name).saturating_add(count);
            if total > u32::MAX.into() {
                return Err(Error::input(format!(
                    "expected at most {} copies of `{name}`",
                    u32::MAX
                )));
            }
            bag.0.extend((total > 0).then_some((name, total)));
        }
        Ok(bag)
    }

    /// The copies of `name`.
    pub fn count(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    /// Each name that it holds, in code-point order, with its number of copies.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, &count)| (&name[..], count))
    }

    /// The copies of all names together.
    pub fn len(&self) -> u64 {
        self.0.values().sum()
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn read(source: &Source) -> Result<Bag, Error> {
        let mut names = Names::default();
        let state = Lexer::whole(source, |lexer| parse_state(lexer, &mut names))?;
        Ok(Bag::of(&names, &state))
    }

    pub(crate) fn spelled(names: &Names, bag: &term::Bag) -> Bag {
        Bag::of(names, &bag.iter().copied().collect())
    }

    /// One name bare, and more as a bag.
    pub(crate) fn in_brief(&self) -> String {
        match self.iter().next() {
            Some((name, _)) if self.len() == 1 => name.to_owned(),
            _ => self.to_string(),
        }
    }

    /// `state`, with its names spelled out.
    pub(crate) fn of(names: &Names, state: &term::State) -> Bag {
        Bag(state.counts().map(|(name, count)| (names[name].to_owned(), count)).collect())
    }

    /// The same bag over `names`, which gains those that it lacks.
    pub(crate) fn interned(&self, names: &mut Names) -> term::State {
        let mut state = term::State::default();
        self.iter().for_each(|(name, count)| state.set(names.intern(name), count));
        state
    }
}

/// `text` as the parser would spell it, if it is one name.
pub(crate) fn checked_name(text: &str) -> Result<String, Error> {
    let source = Source::new("<name>", text);
    if term::is_name(source.text()) {
        Ok(source.text().to_owned())
    } else {
        Err(Error::input(format!("expected a name, found {text:?}")))
    }
}

impl fmt::Display for Bag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = Names::default();
        let state = self.interned(&mut names);
        f.pad(&print_state(&names, &state))
    }
}

impl std::str::FromStr for Bag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Bag, Error> {
        Bag::read(&Source::new("<input>", text))
    }
}
