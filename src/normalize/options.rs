//! What can be asked of a normalisation.

use crate::egraph::RewriteSet;
use crate::term::{Equality, Limits};

/// Which normal form to find.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Form {
    /// The least of all equivalent branch lists: equal expressions print the same
    #[default]
    Minimal,
    /// The branches in their order, less the shadowed ones: safe inside a process
    Paper,
    /// A small tree, with shared prefixes pulled out: best effort
    Factored,
}

/// Which engine does the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Engine {
    /// The e-graph on small inputs, and the direct engine for whatever is left
    #[default]
    Auto,
    /// Saturation and extraction alone
    Egraph,
    /// The laws applied in a fixed direction, on branch lists
    Direct,
}

/// How to normalise. Start from [`Options::default`] and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// The form to find.
    pub form: Form,
    /// The engine to use.
    pub engine: Engine,
    /// What the result must keep. With [`Equality::Logs`] it is safe inside a process.
    pub equality: Equality,
    /// When to give up.
    pub limits: Limits,
}

/// The options, with those that only the command line and the playground have.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    pub options: Options,
    /// A user's laws, in place of the built-in ones.
    pub rules: Option<&'a RewriteSet>,
    pub drawing: Drawing,
}

/// Which pictures of the e-graph to make.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Drawing {
    #[default]
    None,
    /// One, of all the stages together.
    Merged,
    EachStage,
}

/// Who did the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worker {
    Egraph,
    Direct,
    Both,
}

impl Request<'_> {
    /// What it asks of the direct engine that only the e-graph has, if anything.
    pub fn conflict(&self) -> Option<&'static str> {
        let needs = [
            (self.options.form == Form::Factored, "the factored form"),
            (self.rules.is_some(), "a law set of your own"),
            (self.drawing != Drawing::None, "a picture"),
        ];
        let is_direct = self.options.engine == Engine::Direct;
        needs.into_iter().find(|&(asked, _)| asked && is_direct).map(|(_, what)| what)
    }
}
