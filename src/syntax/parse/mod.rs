//! From tokens to the surface tree.
//!
//! Words such as `if` and `par` are keywords only where a name could not stand, so that every
//! name stays usable. Expressions are read without recursion. Processes recurse up to
//! [`MAX_DEPTH`], so read them on a deep stack.

mod claim;
mod expr;
mod file;
mod formula;
mod hiding;
mod mention;
mod prefix;
pub(super) mod process;
mod property;
mod sexp;
mod stm;

pub use file::{Entry, outline};
pub use process::MAX_DEPTH;
pub use property::has_modality;

use super::heads::{BoundKind, Head, Heads, Sort};
use super::tree::{DefinitionId, Slot, Tree};
use super::{Diagnostic, Lexer, Span, Token};

/// The most parameters and range variables that are in scope at once.
const MAX_BOUND: usize = 256;

/// What identifiers may stand for.
#[derive(Clone, Copy, Default)]
pub struct Scope<'a> {
    pub definitions: Option<&'a Heads>,
    /// Whether a capitalised identifier with no definition is a variable.
    pub variables: bool,
    /// Whether `α`, `β`, `γ` and `?x` are action variables.
    pub action_variables: bool,
}

impl Scope<'_> {
    /// The scope of a law's sides.
    pub const LAW: Scope<'static> =
        Scope { definitions: None, variables: true, action_variables: true };
}

/// A parameter, or a range's variable.
struct Bound<'a> {
    name: &'a str,
    kind: BoundKind,
}

/// Reads one body, claim or item into a tree.
pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    tree: &'a mut Tree,
    scope: Scope<'a>,
    bound: Vec<Bound<'a>>,
    /// The definitions that have been named, with repeats.
    pub uses: Vec<DefinitionId>,
    /// The nesting of the process, the formula and the statement that are being read.
    depth: usize,
    formula_depth: usize,
    statement_depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(lexer: Lexer<'a>, tree: &'a mut Tree, scope: Scope<'a>) -> Parser<'a> {
        Parser {
            lexer,
            tree,
            scope,
            bound: Vec::new(),
            uses: Vec::new(),
            depth: 0,
            formula_depth: 0,
            statement_depth: 0,
        }
    }

    /// Brings the parameters of `head` into scope.
    pub fn inside(mut self, head: &'a Head) -> Parser<'a> {
        let bound =
            |(position, name): (usize, &'a String)| Bound { name, kind: head.kind_of(position) };
        self.bound = head.parameters.iter().enumerate().map(bound).collect();
        self
    }

    fn slot(&self, word: &str) -> Option<Slot> {
        self.bound.iter().rposition(|bound| bound.name == word).map(|slot| slot as Slot)
    }

    /// The definition of this `sort` that `word` names, unless a parameter hides it.
    fn defined(&self, word: &str, sort: Sort) -> Option<(DefinitionId, &'a Head)> {
        let (id, _, head) = self.scope.definitions?.get_full(word)?;
        (head.sort == sort && self.slot(word).is_none()).then_some((id, head))
    }

    /// The name of a definition of this `sort` that `word` is a slip away from.
    fn meant(&self, word: &str, sort: Sort) -> Option<&'a str> {
        let of_sort = self.scope.definitions?.iter().filter(|(_, head)| head.sort == sort);
        let is_near = |name: &&str| {
            name.to_lowercase() == word.to_lowercase() || word.len() > 1 && is_slip(word, name)
        };
        of_sort.map(|(name, _)| &name[..]).find(is_near)
    }

    /// The text from `start` to the last token that was taken.
    fn since(&self, start: usize) -> Span {
        Span { start, end: self.lexer.taken_end() }
    }

    fn start(&self) -> usize {
        self.lexer.span().start
    }

    /// Takes the `)` for the parenthesis at offset `start`.
    fn close(&mut self, start: usize, expected: &str) -> Result<(), Diagnostic> {
        if self.lexer.eat(")") {
            return Ok(());
        }
        let (line, column) = self.lexer.source.position(start);
        let help = format!("the parenthesis at line {line}, column {column} is not closed");
        Err(self.lexer.expected(expected).help(help))
    }

    /// Takes `keyword`, which must be next.
    fn expect_word(&mut self, keyword: &str) -> Result<(), Diagnostic> {
        let is_next = self.lexer.eat_word(keyword);
        if is_next { Ok(()) } else { Err(self.lexer.expected(&format!("`{keyword}`"))) }
    }

    /// Whether the next word is followed by `i in`.
    fn is_at_binder(&self) -> bool {
        let mut after = self.lexer.tokens().skip(1);
        matches!([after.next(), after.next()], [Some(Token::Word(_)), Some(Token::Word("in"))])
    }

    /// The error for a call at `span` that has `found` arguments, or for more if that is None.
    fn wrong_arity(&self, id: DefinitionId, span: Span, found: Option<usize>) -> Diagnostic {
        let definitions = self.scope.definitions.and_then(|heads| heads.get_index(id));
        let (name, head) = definitions.expect("a call names a definition");
        let expected = match head.parameters.len() {
            0 => "no arguments".to_owned(),
            1 => "1 argument".to_owned(),
            count => format!("{count} arguments"),
        };
        let found = found.map_or("more".to_owned(), |count| count.to_string());
        let error =
            self.lexer.source.error(span, format!("`{name}` takes {expected}, found {found}"));
        if head.parameters.is_empty() {
            return error;
        }
        error.help(format!("it is defined as `{name}({})`", head.parameters.join(", ")))
    }
}

/// Whether one wrong, missing, extra or transposed letter, in any case, separates the two.
pub fn is_slip(typed: &str, meant: &str) -> bool {
    const LONGEST: usize = 128;
    typed.len().max(meant.len()) <= LONGEST
        && strsim::osa_distance(&typed.to_lowercase(), &meant.to_lowercase()) <= 1
}
