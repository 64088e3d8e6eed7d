//! Transactions over variables, as plain data: what a file declares, the code of a transaction,
//! and the table that it is translated to.

mod code;
mod table;
mod variables;

pub use code::{
    Argument, Assignment, Call, Callee, Document, Formula, FormulaNode, Infix, Library,
    MAX_NESTING, Quantifier, Range, Reference, Root, Site, Statement, StatementNode, Subscript,
};
pub use table::{AtLeast, Decision, Effect, Fork, Table, Transaction};
pub use variables::{Cell, Domain, Value, Values, Variable};
