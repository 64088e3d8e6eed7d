//! A transaction as it is written, as an expression that the engines can work on, and back.
//!
//! A call, an `if` or a range becomes a variable. A name that depends on a parameter or a constant
//! becomes a name of its own, which stands for any bag of names: `c[i]` may be `c[j]`, and `a^n`
//! may be nothing. An equation between such expressions holds for all values of the parameters if
//! each of its steps stays true when bags are put in place of names.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::known::Known;
use super::sites::Site;
use crate::api::Expression;
use crate::syntax::tree::{ExprId, ExprNode, Formula, FormulaNode, Mention, Subscript, Text, Verb};
use crate::syntax::{Lexer, Notation, Source, Span, Token, print};
use crate::term::{Action, Expr, Name, Node, Terms, is_variable};

/// A larger count stays a symbol, and is not written out.
const MAX_COPIES: i64 = 64;

/// What a name or a variable is in the user's text.
struct Spelling {
    text: String,
    /// Whether `^n` may follow it.
    takes_count: bool,
}

pub struct Symbolic {
    pub terms: Terms,
    /// The expression at each node of the site.
    pub parts: FxHashMap<ExprId, Expr>,
    pub root: Expr,
    /// The variables that are defined names, each with its value if that may be unfolded.
    pub unfoldable: Vec<(Name, Expr)>,
    /// The names and variables that stand for some text other than their own.
    pub symbols: IndexMap<String, Name>,
    /// Whether some name depends on a parameter or a constant.
    pub has_open_names: bool,
    /// Whether it has an `if` or a range.
    pub is_opaque: bool,
    spellings: FxHashMap<Name, Spelling>,
    has_counts: bool,
}

fn number(formula: &Formula) -> Option<i64> {
    if let FormulaNode::Number(number) = formula.node { Some(number) } else { None }
}

/// The number of copies, if it is written out and small.
fn copies(mention: &Mention) -> Option<usize> {
    match mention.suffix.as_ref().and_then(|suffix| suffix.copies.as_ref()) {
        None => Some(1),
        Some(count) => {
            number(count).filter(|&count| count <= MAX_COPIES).map(|count| count as usize)
        }
    }
}

/// The name that `mention` stands for, if neither it nor its count depends on anything.
pub fn literal(source: &Source, mention: &Mention) -> Option<String> {
    let mut name = source.slice(mention.word).to_owned();
    for index in mention.suffix.iter().flat_map(|suffix| &suffix.indices) {
        let Subscript::One(index) = index else { return None };
        name = format!("{name}_{}", number(index)?);
    }
    (mention.slot.is_none() && copies(mention).is_some()).then_some(name)
}

impl Symbolic {
    pub fn of(site: &Site, text: Text, known: &Known) -> Symbolic {
        let mut this = Symbolic {
            terms: Terms::default(),
            parts: FxHashMap::default(),
            root: Expr::END,
            unfoldable: Vec::new(),
            symbols: IndexMap::new(),
            has_open_names: false,
            is_opaque: false,
            spellings: FxHashMap::default(),
            has_counts: false,
        };
        // Real names go first, so that no symbol takes the spelling of one.
        let (nodes, mut values) = (site.nodes(text.tree), FxHashMap::default());
        for &expr in &nodes {
            match &text.tree[expr].node {
                ExprNode::Prefix(act, _) => {
                    _ = literal(text.source, &act.names).map(|name| this.terms.names.intern(&name))
                }
                &ExprNode::Call(id, _) => {
                    values.extend(known.value(id, &mut this.terms).map(|value| (expr, value)))
                }
                _ => {}
            }
        }
        for expr in nodes {
            let built = this.node(text, expr);
            if let (Node::Var(variable), Some(&value)) = (this.terms[built], values.get(&expr)) {
                this.unfoldable.push((variable, value));
            }
            this.parts.insert(expr, built);
        }
        this.root = this.parts[&site.root];
        this
    }

    fn node(&mut self, text: Text, expr: ExprId) -> Expr {
        let span = text.tree[expr].span;
        match &text.tree[expr].node {
            ExprNode::End => Expr::END,
            ExprNode::Retry => Expr::RETRY,
            ExprNode::OrElse(left, right) => {
                self.terms.or_else(self.parts[left], self.parts[right])
            }
            ExprNode::Prefix(act, body) => {
                let (name, copies) = self.name(text.source, &act.names);
                let action =
                    if act.verb == Verb::Read { Action::Rd(name) } else { Action::Wt(name) };
                self.terms.prefixes(std::iter::repeat_n(action, copies), self.parts[body])
            }
            other => {
                self.is_opaque |= matches!(other, ExprNode::If(..) | ExprNode::Each(..));
                let variable = self.symbol(Lexer::within(text.source, span), true, false);
                self.terms.add(Node::Var(variable))
            }
        }
    }

    /// The name in `mention`, and how many copies of it.
    fn name(&mut self, source: &Source, mention: &Mention) -> (Name, usize) {
        let span = mention.span();
        let count = mention.suffix.as_ref().and_then(|suffix| suffix.copies.as_ref());
        // In `rd(a)^2`, the count stands outside a parenthesis that is no part of the name.
        let caret = count.and_then(|count| source.text()[..count.span.start].rfind('^'));
        let stem = source
            .slice(Span { end: caret.unwrap_or(span.end), ..span })
            .trim_end()
            .trim_end_matches(')');
        let written = match (copies(mention), caret) {
            (None, Some(caret)) => format!("{stem}\n{}", &source.text()[caret..span.end]),
            _ => stem.to_owned(),
        };
        let written = source.with_text(&written);
        self.has_counts |= count.is_some();
        let name = match literal(source, mention) {
            Some(name) => {
                let name = self.terms.names.intern(&name);
                let text = Lexer::new(&written).on_one_line();
                self.spellings.entry(name).or_insert(Spelling { text, takes_count: true });
                name
            }
            None => {
                self.has_open_names = true;
                self.symbol(Lexer::new(&written), false, copies(mention).is_some())
            }
        };
        (name, copies(mention).unwrap_or(1))
    }

    /// The variable or the name that stands for the tokens of `written`, wherever they occur.
    fn symbol(&mut self, written: Lexer, is_expression: bool, takes_count: bool) -> Name {
        let text = written.on_one_line().replace(" ^", "^");
        let key = format!("{} {}", if is_expression { "expression" } else { "name" }, text);
        if let Some(&known) = self.symbols.get(&key) {
            return known;
        }
        let word = |token| {
            if let Token::Word(word) | Token::Number(word) = token {
                Some(word.replace('\'', ""))
            } else {
                None
            }
        };
        let stem = written.tokens().filter_map(word).take(4).join("_");
        let stem = if is_expression && !is_variable(&stem) { format!("M_{stem}") } else { stem };
        let symbol = self.terms.names.fresh(&stem);
        self.spellings.insert(symbol, Spelling { text, takes_count });
        self.symbols.insert(key, symbol);
        symbol
    }

    /// `root` as a value of its own.
    pub fn expression(&self, root: Expr) -> Expression {
        Expression::from_arena(Arc::new(self.terms.clone()), root)
    }

    /// `root`, with `change` given each subterm and what its parts have come to.
    pub fn rebuilt(
        &mut self,
        root: Expr,
        mut change: impl FnMut(&mut Terms, Expr, Node) -> Expr,
    ) -> Expr {
        let mut done: FxHashMap<Expr, Expr> = FxHashMap::default();
        for expr in self.terms.subterms([root]) {
            let node = self.terms[expr].map(|name| name, |part| done[&part]);
            done.insert(expr, change(&mut self.terms, expr, node));
        }
        done[&root]
    }

    /// `root` in the user's own words: its number of nodes as written, and the text of each of its
    /// outermost alternatives.
    pub fn written(&self, root: Expr) -> (u64, Vec<String>) {
        let (mut shown, mut done) = (Terms::default(), FxHashMap::<Expr, Expr>::default());
        // For a prefix: how often its action is repeated, and what follows the run.
        let mut runs: FxHashMap<Expr, (usize, Expr)> = FxHashMap::default();
        for expr in self.terms.subterms([root]) {
            let spelling = self.terms[expr].name().and_then(|name| self.spellings.get(&name));
            let text =
                |name| spelling.map_or(&self.terms.names[name], |spelling| &spelling.text[..]);
            let node = match self.terms[expr] {
                Node::Prefix(action, body) => {
                    let goes_on = self.has_counts
                        && spelling.is_none_or(|spelling| spelling.takes_count)
                        && matches!(self.terms[body], Node::Prefix(next, _) if next == action);
                    let (earlier, rest) = if goes_on { runs[&body] } else { (0, body) };
                    runs.insert(expr, (earlier + 1, rest));
                    let count = if goes_on { format!("^{}", earlier + 1) } else { String::new() };
                    Node::Prefix(
                        action.on(shown.names.intern(&format!("{}{count}", text(action.name())))),
                        done[&rest],
                    )
                }
                node => node.map(|name| shown.names.intern(text(name)), |part| done[&part]),
            };
            done.insert(expr, shown.add(node));
        }
        let (mut alternatives, mut rest) = (Vec::new(), done[&root]);
        while let Node::OrElse(first, later) = shown[rest] {
            let text = print(&shown, first, Notation::Text);
            alternatives.push(if matches!(shown[first], Node::OrElse(..)) {
                format!("({text})")
            } else {
                text
            });
            rest = later;
        }
        alternatives.push(print(&shown, rest, Notation::Text));
        (shown.size(done[&root]), alternatives)
    }
}
