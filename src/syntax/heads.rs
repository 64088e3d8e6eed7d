//! What a parser must know of the definitions before it has read their bodies.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Span;

/// The heads by name, in the order of their files.
pub type Heads = IndexMap<String, Head, FxBuildHasher>;

/// What is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Constant,
    Expression,
    Process,
}

/// `proc Name(parameters) =`
#[derive(Clone, Debug)]
pub struct Head {
    pub sort: Sort,
    pub parameters: Vec<String>,
    /// Its file, by position among those that were read, and the place of its name there.
    pub file: usize,
    pub span: Span,
}

impl Head {
    /// Whether the parameter at `position` stands for an expression.
    pub fn takes_expression(&self, position: usize) -> bool {
        let is_capitalised = |name: &String| name.starts_with(char::is_uppercase);
        self.sort == Sort::Expression && self.parameters.get(position).is_some_and(is_capitalised)
    }
}
