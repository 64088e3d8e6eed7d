//! Laws as values, and deciding whether they hold.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::counterexample::Counterexample;
use crate::api::Error;
use crate::laws::{builtin_for, counterexample, load, print_sexp_law, print_sexp_sides};
use crate::syntax::{Notation, Source, print, print_law};
use crate::term::{self, Equality, Limits};

/// A named equation between patterns. It displays as a line of a law file, and two are equal if
/// they display alike.
#[derive(Clone)]
pub struct Law(pub(super) Arc<term::Law>);

impl Law {
    /// Its name, which no other law of its set has.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Writes it as `(rewrite NAME LEFT RIGHT)`, with egg's `?x` variables.
    pub fn to_sexp(&self) -> String {
        print_sexp_law(&self.0)
    }

    /// Decides whether it holds in `equality`, for all values of its variables and names. None if
    /// it does: the kernel has then accepted a proof of each case.
    ///
    /// # Errors
    ///
    /// If its names can coincide in more ways than [`Limits::max_steps`] allows for.
    pub fn counterexample(
        &self,
        equality: Equality,
        limits: &Limits,
    ) -> Result<Option<Counterexample>, Error> {
        let witness = counterexample(equality, &self.0, limits)?;
        Ok(witness.map(|witness| Counterexample::new(Box::new(witness), None)))
    }

    /// Its two sides as text, or as egg's patterns.
    pub(crate) fn sides(&self, as_sexp: bool) -> [String; 2] {
        if as_sexp {
            return print_sexp_sides(&self.0);
        }
        [self.0.left, self.0.right].map(|side| print(&self.0.terms, side, Notation::Text))
    }

    /// The pairs of names that must differ.
    pub(crate) fn distinct(&self) -> impl Iterator<Item = [&str; 2]> {
        self.0.distinct.iter().map(|&(a, b)| [a, b].map(|name| &self.0.terms.names[name]))
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&print_law(&self.0))
    }
}

impl fmt::Debug for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Law({self})")
    }
}

impl PartialEq for Law {
    fn eq(&self, other: &Law) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Eq for Law {}

impl Hash for Law {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.to_string().hash(hasher);
    }
}

/// Laws with distinct names, which may be unsound: [`check`](Self::check) them to use them. It is
/// read from a law file in either syntax, and displays as one.
///
/// ```
/// use atccs_norm::{Equality, LawSet, Limits};
///
/// let laws: LawSet = "(rewrite flip (orElse ?M ?N) (orElse ?N ?M))".parse()?;
/// assert_eq!(laws.to_string(), "flip: M orElse N = N orElse M\n");
/// assert!(laws.laws()[0].counterexample(Equality::Effects, &Limits::default())?.is_some());
/// # Ok::<(), atccs_norm::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LawSet(Vec<Law>);

impl LawSet {
    /// The built-in laws that hold in `equality`. The schema `swap` is not among them, since a law
    /// file cannot express it.
    pub fn builtin(equality: Equality) -> LawSet {
        LawSet::of(builtin_for(equality).to_vec())
    }

    /// The laws, in the order in which they were written.
    pub fn laws(&self) -> &[Law] {
        &self.0
    }

    /// The laws of several files, as one set.
    pub(crate) fn read(sources: &[Source]) -> Result<LawSet, Error> {
        Ok(LawSet::of(load(sources)?))
    }

    pub(super) fn of(laws: Vec<term::Law>) -> LawSet {
        LawSet(laws.into_iter().map(|law| Law(Arc::new(law))).collect())
    }

    /// The laws as the engines take them.
    pub(super) fn patterns(&self) -> Vec<term::Law> {
        self.0.iter().map(|law| term::Law::clone(&law.0)).collect()
    }
}

impl fmt::Display for LawSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|law| writeln!(f, "{law}"))
    }
}

impl std::str::FromStr for LawSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<LawSet, Error> {
        LawSet::read(&[Source::new("<input>", text)])
    }
}
