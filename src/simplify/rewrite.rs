//! Finding a smaller text for the alternatives on one line, with its proof.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::erase::replacement;
use super::known::Known;
use super::proofs::Annotated;
use super::sites::{Layout, Site, Stretch, nodes};
use super::symbolic::{AsWritten, Symbolic};
use crate::laws::Unanswered;
use crate::normalize::{Shrinking, smallest_tree};
use crate::proof::Proved;
use crate::syntax::tree::{ExprId, ExprNode, Text};
use crate::syntax::{Edit, Lexer, Module, Span, Token};
use crate::term::{Equality, Expr, Limits, Node, Terms};

/// Parentheses around more nodes than this are not put back around a part that is written anew.
const MAX_REGROUPED: u64 = 300;

/// What could be done with a site.
pub enum Prospect {
    Smaller(Vec<Edit>, Vec<Annotated>),
    /// It would be smaller if its names were known to differ.
    NeedsDistinctNames,
    /// It would be smaller if its lines were joined.
    NeedsOneLine,
    /// It has an `if` or a range, which was not looked through.
    Opaque,
    Smallest,
}

/// An equal tree.
struct Candidate {
    tree: Expr,
    /// Its nodes and its bytes, as they would be written.
    nodes: u64,
    length: usize,
    proved: Proved,
}

pub struct Rewriter<'a> {
    pub module: &'a Module,
    pub text: Text<'a>,
    /// Empty while definitions are not to be unfolded.
    pub known: &'a Known,
    pub equality: Equality,
    pub limits: &'a Limits,
}

impl Rewriter<'_> {
    pub fn simplify(&self, site: &Site) -> Result<Prospect, Unanswered> {
        let layout = Layout::of(site, self.text);
        let (mut edits, mut proofs) = (Vec::new(), Vec::new());
        for stretch in layout.stretches(site) {
            let mut symbolic = Symbolic::of(&stretch.alternatives, self.text, self.known);
            if let Some(best) = self.smaller(site, &mut symbolic)? {
                edits.push(self.rewrite(&stretch, &layout, &mut symbolic, best, &mut proofs)?);
            }
        }
        if !edits.is_empty() {
            return Ok(Prospect::Smaller(edits, proofs));
        }
        let (mut whole, span) =
            (Symbolic::of(&[site.root], self.text, self.known), self.text.tree[site.root].span);
        let root = whole.root;
        if !layout.share_a_line(span, span) && self.smaller(site, &mut whole)?.is_some() {
            Ok(Prospect::NeedsOneLine)
        } else if whole.has_open_names
            && self.candidate(&mut whole, root, false)?.nodes < whole.nodes
        {
            Ok(Prospect::NeedsDistinctNames)
        } else {
            Ok(if whole.is_opaque { Prospect::Opaque } else { Prospect::Smallest })
        }
    }

    /// The best tree for `symbolic`, which stands in `site`, if that has fewer nodes.
    fn smaller(
        &self,
        site: &Site,
        symbolic: &mut Symbolic,
    ) -> Result<Option<Candidate>, Unanswered> {
        if symbolic.nodes == 1 {
            return Ok(None);
        }
        let (root, names_may_coincide) = (symbolic.root, symbolic.has_open_names);
        let mut best = self.candidate(symbolic, root, names_may_coincide)?;
        if !symbolic.unfoldable.is_empty() && !self.would_capture(site, symbolic) {
            let unfolded = symbolic.unfolded(root);
            let other = self.candidate(symbolic, unfolded, names_may_coincide)?;
            if other.nodes < best.nodes && other.length < best.length {
                best = other;
            }
        }
        Ok((best.nodes < symbolic.nodes).then_some(best))
    }

    fn candidate(
        &self,
        symbolic: &mut Symbolic,
        root: Expr,
        names_may_coincide: bool,
    ) -> Result<Candidate, Unanswered> {
        let how = Shrinking { equality: self.equality, names_may_coincide };
        let proved = smallest_tree((&symbolic.terms, root), how, self.limits)?;
        let tree = symbolic.terms.import(&proved.script.terms, proved.script.right);
        let folded = symbolic.folded(tree);
        let (nodes, text) = symbolic.written(folded, &FxHashMap::default());
        Ok(Candidate { tree, nodes, length: text.len(), proved })
    }

    /// Puts `best` in place of `stretch`. An alternative that it still has keeps its text and its
    /// parentheses.
    fn rewrite(
        &self,
        stretch: &Stretch,
        layout: &Layout,
        symbolic: &mut Symbolic,
        best: Candidate,
        proofs: &mut Vec<Annotated>,
    ) -> Result<Edit, Unanswered> {
        let as_written = self.alternatives_as_written(stretch, layout, symbolic);
        proofs.push(Annotated::new(best.proved, symbolic));
        let mut tree = regrouped(&mut symbolic.terms, best.tree, &as_written);
        let folded = symbolic.folded(tree);
        if symbolic.written(folded, &as_written).0 > best.nodes {
            // The parentheses would split the value of a defined name.
            tree = best.tree;
        } else if tree != best.tree {
            proofs.push(Annotated::of_equal(
                symbolic,
                [best.tree, tree],
                self.equality,
                self.limits,
            )?);
        }
        let folded = symbolic.folded(tree);
        let (_, mut text) = symbolic.written(folded, &as_written);
        if stretch.is_tight && matches!(symbolic.terms[folded], Node::OrElse(..)) {
            text = format!("({text})");
        }
        Ok(replacement(self.text.source, stretch.span, &text))
    }

    /// Each alternative in `stretch`, at any depth.
    fn alternatives_as_written<'t>(
        &'t self,
        stretch: &Stretch,
        layout: &Layout,
        symbolic: &Symbolic,
    ) -> FxHashMap<Expr, AsWritten<'t>> {
        let (Text { source, tree }, mut sizes) = (self.text, FxHashMap::<ExprId, u64>::default());
        let mut operands = Vec::new();
        for expr in nodes(tree, &stretch.alternatives) {
            let below = match tree[expr].node {
                ExprNode::Prefix(_, body) => sizes[&body],
                ExprNode::OrElse(left, right) => {
                    operands.extend([left, right]);
                    sizes[&left] + sizes[&right]
                }
                _ => 0,
            };
            sizes.insert(expr, below + 1);
        }
        operands.extend(stretch.alternatives.iter().filter(|_| stretch.alternatives.len() > 1));
        let is_alternative = |&expr: &ExprId| {
            !matches!(tree[expr].node, ExprNode::OrElse(..))
                || layout.parentheses(tree[expr].span).is_some()
        };
        let entry = |expr| {
            let text = source.slice(layout.outer(expr));
            (symbolic.parts[&expr], AsWritten { text, nodes: sizes[&expr] })
        };
        operands.into_iter().filter(is_alternative).map(entry).collect()
    }

    /// Whether a name in some definition's value would read as a parameter at `site`.
    fn would_capture(&self, site: &Site, symbolic: &Symbolic) -> bool {
        let head = &self.module.heads[site.owner];
        let before =
            Lexer::within(self.text.source, Span { start: head.span.start, end: site.span.start });
        let ranging = before.tokens().tuple_windows().filter_map(|pair| match pair {
            (Token::Word(variable), Token::Word("in")) => Some(variable),
            _ => None,
        });
        let bound: Vec<&str> = head.parameters.iter().map(String::as_str).chain(ranging).collect();
        let terms = &symbolic.terms;
        let unfolded = terms.subterms(symbolic.unfoldable.iter().map(|&(_, value)| value));
        unfolded
            .into_iter()
            .filter_map(|expr| terms[expr].name())
            .any(|name| bound.contains(&&terms.names[name]))
    }
}

/// `root`, with the author's groups of alternatives put together again wherever they are whole.
fn regrouped(terms: &mut Terms, root: Expr, as_written: &FxHashMap<Expr, AsWritten>) -> Expr {
    let small = as_written.iter().filter(|(_, written)| written.nodes <= MAX_REGROUPED);
    let groups = small.map(|(&group, _)| (members(terms, group), group));
    let groups = groups.filter(|(members, _)| members.len() > 1);
    let longest_first =
        groups.sorted_by_key(|(members, group)| (members.len(), group.index())).rev();
    let by_first = longest_first.into_group_map_by(|(members, _)| members[0]);
    let mut done: FxHashMap<Expr, Expr> = FxHashMap::default();
    for expr in terms.subterms([root]) {
        let candidates = match terms[expr] {
            Node::OrElse(first, _) => by_first.get(&first),
            _ => None,
        };
        let found = candidates.into_iter().flatten().find_map(|(members, group)| {
            after_members(terms, expr, members).map(|rest| (*group, rest))
        });
        let rebuilt = match found {
            Some((group, Some(rest))) => terms.or_else(group, done[&rest]),
            Some((group, None)) => group,
            None => terms.add(terms[expr].map(|name| name, |part| done[&part])),
        };
        done.insert(expr, rebuilt);
    }
    done[&root]
}

/// The alternatives of `group`, however they are nested.
fn members(terms: &Terms, group: Expr) -> Vec<Expr> {
    let (mut members, mut pending) = (Vec::new(), vec![group]);
    while let Some(expr) = pending.pop() {
        match terms[expr] {
            Node::OrElse(left, right) => pending.extend([right, left]),
            _ => members.push(expr),
        }
    }
    members
}

/// If the alternatives of `chain` start with `members`: those that follow, if any do.
fn after_members(terms: &Terms, chain: Expr, members: &[Expr]) -> Option<Option<Expr>> {
    members.iter().try_fold(Some(chain), |rest, &member| match terms[rest?] {
        Node::OrElse(first, later) => (first == member).then_some(Some(later)),
        _ => (rest == Some(member)).then_some(None),
    })
}
