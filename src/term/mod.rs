//! The calculus as plain data: names, bags, expressions in an arena, laws and processes.

mod arena;
mod bag;
mod budget;
mod comparison;
mod condition;
mod handle;
mod law;
mod name;
mod process;
mod relation;
mod state;
pub mod stm;
mod threads;

pub use arena::{Action, Expr, Node, Side, Terms};
pub use bag::Bag;
pub use budget::{Budget, Limit, LimitField, Limits, Progress, Watcher};
pub use comparison::{Comparison, EQUIVALENCES, Equivalence};
pub use condition::{Condition, ConditionCode, Constraint, Modality, Predicate};
pub use handle::{Handle, Shape};
pub use law::{Law, Substitution};
pub use name::{Keyword, Name, Names, is_name, is_variable, name_length, stems, with_index};
pub use process::matching::{Counterparts, Difference, same_term};
pub use process::value::Process;
pub use process::{
    Atomic, BodyNames, CaughtErrors, HiddenVariables, Operator, Proc, Program, Summand, plain_name,
    unused,
};
pub use relation::{Equality, Relation};
pub use state::State;
pub use threads::{deep_pool, on_deep_stack};
