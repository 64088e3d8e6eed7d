//! A user's laws, admitted only once they are proved sound.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::counterexample::Counterexample;
use super::expression::Expression;
use super::law_set::{Law, LawSet};
use super::normalize::{NormalForm, normal_form};
use super::prove::{Verdict, answer};
use crate::api::Error;
use crate::egraph::RewriteSet;
use crate::normalize::{Drawing, Options, Request, Wanted};
use crate::term::{Equality, Limits, Relation};

/// Whether every law of a set holds. It displays as `sound`, or as `unsound:` and why.
#[derive(Clone, Debug)]
pub enum Soundness {
    /// They all do, and can now be used.
    Sound(SoundLaws),
    /// This is the first that does not.
    Unsound(Law, Counterexample),
}

impl fmt::Display for Soundness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Soundness::Sound(_) => f.write_str("sound"),
            Soundness::Unsound(law, why) => {
                write!(f, "unsound: {}\n{}", law.name(), why.instance_lines().join("\n"))
            }
        }
    }
}

/// Laws that are proved sound, to use in place of the built-in ones. A certificate never depends
/// on them: each instance that is used is proved again.
#[derive(Clone)]
pub struct SoundLaws {
    set: LawSet,
    /// The strongest equality that they are known to keep.
    equality: Equality,
    /// The set compiled for `=` and for `===`, once it is needed and known to be sound there.
    compiled: Arc<[OnceLock<RewriteSet>; 2]>,
}

impl LawSet {
    /// Decides whether each law holds in `equality`.
    ///
    /// ```
    /// use atccs_norm::{Equality, LawSet, Options, Soundness};
    ///
    /// let (laws, options) = ("unit: M orElse retry = M".parse::<LawSet>()?, Options::default());
    /// let Soundness::Sound(laws) = laws.check(Equality::Effects, &options.limits)? else {
    ///     panic!("the law is true")
    /// };
    /// let result = laws.normalize(&"rd a.(end orElse retry)".parse()?, &options)?;
    /// assert_eq!(result.expression().to_string(), "rd a.end");
    /// # Ok::<(), atccs_norm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Law::counterexample`].
    pub fn check(&self, equality: Equality, limits: &Limits) -> Result<Soundness, Error> {
        for law in self.laws() {
            if let Some(counterexample) = law.counterexample(equality, limits)? {
                return Ok(Soundness::Unsound(law.clone(), counterexample));
            }
        }
        Ok(Soundness::Sound(SoundLaws { set: self.clone(), equality, compiled: Arc::default() }))
    }
}

impl SoundLaws {
    /// The laws.
    pub fn set(&self) -> &LawSet {
        &self.set
    }

    /// Takes a closed expression as near to the form as these laws alone can, on the e-graph.
    ///
    /// # Errors
    ///
    /// Those of [`normalize`](crate::normalize()); and if logs are to be kept, and a law changes one.
    pub fn normalize(
        &self,
        expression: &Expression,
        options: &Options,
    ) -> Result<NormalForm, Error> {
        expression.require_closed("normal form")?;
        normal_form(expression.clone(), &Request::new(*options, Some(self), Drawing::None)?)
    }

    /// Refutes a claim, or derives it from these laws alone.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if it is true but no derivation was found, and
    /// [`ErrorKind::Input`](crate::ErrorKind::Input) if it is about logs and a law changes one.
    pub fn prove(
        &self,
        left: &Expression,
        relation: Relation,
        right: &Expression,
        limits: &Limits,
    ) -> Result<Verdict, Error> {
        let rules = Some(self.rewrites(relation.equality(), limits)?);
        answer([left, right], relation, Wanted { rules, readable: false }, limits)
    }

    fn rewrites(&self, equality: Equality, limits: &Limits) -> Result<&RewriteSet, Error> {
        let compiled = &self.compiled[usize::from(equality == Equality::Logs)];
        // What keeps logs keeps effects, so only the other way round needs another check.
        if compiled.get().is_none()
            && (self.equality, equality) == (Equality::Effects, Equality::Logs)
            && let Soundness::Unsound(law, _) = self.set.check(equality, limits)?
        {
            let name = law.name();
            return Err(Error::input(format!(
                "the law `{name}` changes logs, so it cannot be used for `===`"
            )));
        }
        Ok(compiled.get_or_init(|| RewriteSet::new(self.set.patterns(), equality)))
    }
}

impl fmt::Debug for SoundLaws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SoundLaws").field("set", &self.set).finish_non_exhaustive()
    }
}

impl<'a> Request<'a> {
    /// Fails if the parts do not go together.
    pub fn new(
        options: Options,
        laws: Option<&'a SoundLaws>,
        drawing: Drawing,
    ) -> Result<Request<'a>, Error> {
        let rules =
            laws.map(|laws| laws.rewrites(options.equality, &options.limits)).transpose()?;
        let request = Request { options, rules, drawing };
        request.validate().map(|()| request)
    }
}

/// Decides a claim, from `laws` if there are any. It spends some time on a proof that is
/// `readable`.
pub(crate) fn judge_claim(
    (left, relation, right): (&Expression, Relation, &Expression),
    laws: Option<&SoundLaws>,
    readable: bool,
    limits: &Limits,
) -> Result<Verdict, Error> {
    match laws {
        Some(laws) => laws.prove(left, relation, right, limits),
        None => answer([left, right], relation, Wanted { rules: None, readable }, limits),
    }
}
