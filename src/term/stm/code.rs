//! The code of a transaction, with its words resolved and its constants put in.

use std::sync::Arc;

use super::{Cell, Domain, Value, Values, Variable};

/// The most statements and formulas that may be open at once, through all calls. Whatever runs code
/// recurses so deep, and needs a deep stack.
pub const MAX_NESTING: usize = 10_000;

/// The variables and the `stm` definitions of some files.
#[derive(Clone, Debug, Default)]
pub struct Library {
    pub variables: Vec<Variable>,
    pub cells: Vec<Cell>,
    /// The bodies, in the order of the files. The parameters take the first slots.
    pub definitions: Vec<Statement>,
    /// Those as the lines of a file, after the values of the constants.
    pub declarations: Vec<String>,
}

impl Library {
    pub fn domain(&self, cell: usize) -> &Domain {
        &self.variables[self.cells[cell].variable].domain
    }

    /// Whether code for one is code for the other: they are one, or come from the same texts.
    pub fn is_same(&self, other: &Library) -> bool {
        std::ptr::eq(self, other)
            || (&self.variables, &self.declarations) == (&other.variables, &other.declarations)
    }

    pub fn initial_values(&self) -> Values {
        let initial = |cell: &Cell| self.variables[cell.variable].initial.clone();
        Values(self.cells.iter().map(|cell| (cell.written.clone(), initial(cell))).collect())
    }

    /// The values that the counts of the cells' hidden names stand for.
    pub fn values(&self, count: impl Fn(&str) -> u64) -> Values {
        let value = |cell: &Cell| self.variables[cell.variable].domain.value(count(&cell.spelling));
        Values(self.cells.iter().map(|cell| (cell.written.clone(), value(cell))).collect())
    }
}

/// A text that code was read from.
#[derive(Debug)]
pub struct Document {
    pub origin: String,
    pub text: String,
    /// The lines of its file that come before it.
    pub lines_before: usize,
}

/// Where a piece of code is written.
#[derive(Clone)]
pub struct Site {
    pub document: Arc<Document>,
    pub bytes: std::ops::Range<usize>,
}

impl Site {
    pub fn text(&self) -> &str {
        &self.document.text[self.bytes.clone()]
    }
}

impl std::fmt::Debug for Site {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.text().fmt(f)
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub node: StatementNode,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub enum StatementNode {
    Block(Vec<Statement>),
    /// An item of a block. It takes the next slot, until the block ends.
    Let(Formula),
    OrElse(Vec<Statement>),
    Retry,
    Check(Formula),
    Return(Formula),
    Assign(Reference, Assignment, Formula),
    Call(Call),
    If(Formula, Box<Statement>, Option<Box<Statement>>),
    /// In these two, the range's variable takes the next slot.
    For(Box<Range>, Box<Statement>),
    OrElseEach(Box<Range>, Box<Statement>),
}

/// `:=`, `+=` or `-=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assignment {
    Set,
    Add,
    Subtract,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub node: FormulaNode,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub enum FormulaNode {
    Value(Value),
    /// A parameter, a `let` or a range's variable, by its slot.
    Local(usize),
    /// With a range among its subscripts, the sum of those cells.
    Read(Reference),
    Call(Call),
    Negative(Box<Formula>),
    Not(Box<Formula>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Formula>, Vec<(Infix, Formula)>),
    Quantified(Quantifier, Box<Range>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Quotient,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    All,
    Any,
}

/// `from..to`, or `from..=to`.
#[derive(Clone, Debug)]
pub struct Range {
    pub from: Formula,
    pub to: Formula,
    pub is_inclusive: bool,
}

/// `x`, or `full[i]`.
#[derive(Clone, Debug)]
pub struct Reference {
    pub root: Root,
    pub subscripts: Vec<Subscript>,
    pub site: Site,
}

#[derive(Clone, Debug)]
pub enum Root {
    Variable(usize),
    /// A `var` parameter, by its slot.
    Parameter(usize),
    /// A hidden name, whose count a condition reads.
    Channel(String),
}

#[derive(Clone, Debug)]
pub enum Subscript {
    One(Formula),
    Each(Range),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Defined(usize),
    /// A capitalised parameter, by its slot.
    Parameter(usize),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Formula),
    Variable(Reference),
    Transaction(Statement),
}
