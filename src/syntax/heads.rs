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
    Variable,
    /// One over variables.
    Transaction,
}

/// What a parameter, a `let` or a range's variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundKind {
    Value,
    Expression,
    Variable,
    Transaction,
}

/// `proc Name(parameters) =`
#[derive(Clone, Debug)]
pub struct Head {
    pub sort: Sort,
    pub parameters: Vec<String>,
    /// The positions of those that are marked `var`.
    pub variables: Vec<usize>,
    /// Its file, by position among those that were read, and the place of its name there.
    pub file: usize,
    pub span: Span,
}

impl Head {
    /// What the parameter at `position` stands for.
    pub fn kind_of(&self, position: usize) -> BoundKind {
        let is_capitalised = self.parameters[position].starts_with(char::is_uppercase);
        match self.sort {
            _ if self.variables.contains(&position) => BoundKind::Variable,
            Sort::Expression if is_capitalised => BoundKind::Expression,
            Sort::Transaction if is_capitalised => BoundKind::Transaction,
            _ => BoundKind::Value,
        }
    }
}
