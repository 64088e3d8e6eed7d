//! A transaction as it is written, as an expression that the engines can work on, and back.
//!
//! A call, an `if` or a range becomes a variable. A name that depends on a parameter or a constant
//! becomes a name of its own, which stands for any bag of names: `c[i]` may be `c[j]`, and `a^n`
//! may be nothing. An equation between such expressions holds for all values of the parameters if
//! each of its steps stays true when bags are put in place of names.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::known::{Known, copies, literal};
use super::sites::nodes;
use crate::branches::{Branch, paper_list};
use crate::syntax::tree::{ExprId, ExprNode, Formula, Mention, Text, Verb};
use crate::syntax::{Lexer, Notation, Source, Span, Token, print};
use crate::term::{Action, Expr, Limit, Limits, Name, Node, Terms, is_variable};

/// What a name or a variable is in the user's text.
struct Spelling {
    text: String,
    /// Whether `^n` may follow it.
    takes_count: bool,
}

/// An alternative in the author's text, with the parentheses around it.
pub struct AsWritten<'a> {
    pub text: &'a str,
    pub nodes: u64,
}

pub struct Symbolic {
    pub terms: Terms,
    /// The expression at each node of the site.
    pub parts: FxHashMap<ExprId, Expr>,
    pub root: Expr,
    /// How many nodes it is written with.
    pub nodes: u64,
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

/// The text of the name in the mention at `span`, and where the `^` before its `count` is.
fn split_at_count<'s>(
    source: &'s Source,
    span: Span,
    count: Option<&Formula>,
) -> (&'s str, Option<usize>) {
    let Some(count) = count else { return (source.slice(span), None) };
    let mut lexer = Lexer::within(source, Span { end: count.span.start, ..span });
    let (mut end, mut split) = (span.start, (source.slice(span), None));
    while lexer.peek() != Token::Eof {
        match lexer.peek() {
            Token::Symbol("^") => {
                split = (source.slice(Span { end, ..span }), Some(lexer.span().start))
            }
            // In `rd(a)^2`, the count stands outside a parenthesis that is no part of the name.
            Token::Symbol(")") => {}
            _ => end = lexer.span().end,
        }
        lexer.advance();
    }
    split
}

impl Symbolic {
    /// `alternatives`, with `orElse` between them.
    pub fn of(alternatives: &[ExprId], text: Text, known: &Known) -> Symbolic {
        let mut this = Symbolic {
            terms: Terms::default(),
            parts: FxHashMap::default(),
            root: Expr::END,
            nodes: 0,
            unfoldable: Vec::new(),
            symbols: IndexMap::new(),
            has_open_names: false,
            is_opaque: false,
            spellings: FxHashMap::default(),
            has_counts: false,
        };
        // Real names go first, so that no symbol takes the spelling of one.
        let (nodes, mut values) = (nodes(text.tree, alternatives), FxHashMap::default());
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
        let roots: Vec<Expr> = alternatives.iter().map(|root| this.parts[root]).collect();
        this.root = this.terms.alternatives(&roots);
        this.nodes = (this.parts.len() + roots.len() - 1) as u64;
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
        let (stem, caret) = split_at_count(source, span, count);
        let written = match (copies(mention), caret) {
            (None, Some(caret)) => format!("{stem}{}", source.slice(Span { start: caret, ..span })),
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

    /// The actions of the prefix `expr`, which `body` follows. A count makes several, or none.
    pub fn actions(&self, expr: ExprId, body: ExprId) -> Vec<Action> {
        let (mut actions, mut rest) = (Vec::new(), self.parts[&expr]);
        while let (Node::Prefix(action, next), true) = (self.terms[rest], rest != self.parts[&body])
        {
            actions.push(action);
            rest = next;
        }
        actions
    }

    /// The branches of a leaf. Only a defined name that may be unfolded has several.
    pub fn branches(&self, leaf: ExprId, limits: &Limits) -> Result<Vec<Branch>, Limit> {
        let leaf = self.parts[&leaf];
        let tail = self.terms[leaf].name();
        Ok(match self.unfoldable.iter().find(|&&(variable, _)| Some(variable) == tail) {
            Some(&(_, value)) => paper_list(&self.terms, value, limits)?,
            None if leaf == Expr::RETRY => Vec::new(),
            None => vec![Branch { tail, ..Branch::default() }],
        })
    }

    /// `root`, with its value in place of each defined name that may be unfolded.
    pub fn unfolded(&mut self, root: Expr) -> Expr {
        let values = self.unfoldable.clone();
        self.rebuilt(root, |terms, _, node| {
            let value = values.iter().find(|&&(variable, _)| node == Node::Var(variable));
            value.map_or_else(|| terms.add(node), |&(_, value)| value)
        })
    }

    /// `root`, with a defined name wherever its value is left whole.
    pub fn folded(&mut self, root: Expr) -> Expr {
        let values = self.unfoldable.clone();
        self.rebuilt(root, |terms, expr, node| {
            let is_leaf = node.children().next().is_none();
            let named = values.iter().find(|&&(_, value)| value == expr && !is_leaf);
            terms.add(named.map_or(node, |&(variable, _)| Node::Var(variable)))
        })
    }

    /// `root`, with `change` given each subterm and what its parts have come to. With no defined
    /// name to fold or unfold, that is `root` itself.
    fn rebuilt(
        &mut self,
        root: Expr,
        mut change: impl FnMut(&mut Terms, Expr, Node) -> Expr,
    ) -> Expr {
        if self.unfoldable.is_empty() {
            return root;
        }
        let mut done: FxHashMap<Expr, Expr> = FxHashMap::default();
        for expr in self.terms.subterms([root]) {
            let node = self.terms[expr].map(|name| name, |part| done[&part]);
            done.insert(expr, change(&mut self.terms, expr, node));
        }
        done[&root]
    }

    /// `root` in the user's own words, after its number of nodes as written. An alternative that is
    /// `kept` has that text, unless that has more nodes.
    pub fn written(&self, root: Expr, kept: &FxHashMap<Expr, AsWritten>) -> (u64, String) {
        let (mut shown, mut done) = (Terms::default(), FxHashMap::<Expr, Expr>::default());
        let mut sizes: FxHashMap<Expr, u64> = FxHashMap::default();
        // For a prefix: how often its action is repeated, and what follows the run.
        let mut runs: FxHashMap<Expr, (usize, Expr)> = FxHashMap::default();
        for expr in self.terms.subterms([root]) {
            let spelling = self.terms[expr].name().and_then(|name| self.spellings.get(&name));
            let text =
                |name| spelling.map_or(&self.terms.names[name], |spelling| &spelling.text[..]);
            let below = self.terms[expr].children().map(|part| sizes[&part]);
            let mut size = below.fold(1, u64::saturating_add);
            let node = match self.terms[expr] {
                Node::Prefix(action, body) => {
                    let goes_on = self.has_counts
                        && spelling.is_none_or(|spelling| spelling.takes_count)
                        && matches!(self.terms[body], Node::Prefix(next, _) if next == action);
                    let (earlier, rest) = if goes_on { runs[&body] } else { (0, body) };
                    size -= u64::from(goes_on);
                    runs.insert(expr, (earlier + 1, rest));
                    let count = if goes_on { format!("^{}", earlier + 1) } else { String::new() };
                    Node::Prefix(
                        action.on(shown.names.intern(&format!("{}{count}", text(action.name())))),
                        done[&rest],
                    )
                }
                Node::OrElse(left, right) => {
                    let [left, right] = [left, right].map(|part| {
                        let is_small = |kept: &&AsWritten| kept.nodes <= sizes[&part];
                        kept.get(&part).filter(is_small).map_or(done[&part], |kept| {
                            let text = shown.names.intern(kept.text);
                            shown.add(Node::Var(text))
                        })
                    });
                    Node::OrElse(left, right)
                }
                node => node.map(|name| shown.names.intern(text(name)), |part| done[&part]),
            };
            done.insert(expr, shown.add(node));
            sizes.insert(expr, size);
        }
        (sizes[&root], print(&shown, done[&root], Notation::Text))
    }
}
