//! Finding a smaller text for one site, with its proof.

use itertools::Itertools;

use super::known::Known;
use super::result::{Annotated, SimplifyOptions};
use super::sites::Site;
use super::symbolic::Symbolic;
use crate::api::{Certificate, Equality, Error, Shrinking, smallest_tree};
use crate::syntax::tree::Text;
use crate::syntax::{Edit, Lexer, Module, Source, Span, Token};
use crate::term::{Expr, Node};

/// A result that replaces several lines is broken at its alternatives if it is longer than this.
const MAX_ON_ONE_LINE: usize = 80;

/// What could be done with a site.
pub enum Prospect {
    Smaller(Vec<Edit>, Box<Annotated>),
    /// It would be smaller if its names were known to differ.
    NeedsDistinctNames,
    /// It has an `if` or a range, which was not looked through.
    Opaque,
    Smallest,
}

/// An equal tree, as the user would write it.
struct Candidate {
    nodes: u64,
    alternatives: Vec<String>,
    certificate: Certificate,
}

impl Candidate {
    fn length(&self) -> usize {
        self.alternatives.iter().map(|alternative| alternative.len() + " orElse ".len()).sum()
    }
}

pub struct Rewriter<'a> {
    pub module: &'a Module,
    pub text: Text<'a>,
    /// Empty while definitions are not to be unfolded.
    pub known: &'a Known,
    pub options: &'a SimplifyOptions,
}

impl Rewriter<'_> {
    pub fn simplify(&self, site: &Site) -> Result<Prospect, Error> {
        let mut symbolic = Symbolic::of(site, self.text, self.known);
        let (written_nodes, root) = (symbolic.parts.len() as u64, symbolic.root);
        let unchanged = if symbolic.is_opaque { Prospect::Opaque } else { Prospect::Smallest };
        if written_nodes == 1 {
            return Ok(unchanged);
        }
        let names_may_coincide = symbolic.has_open_names;
        let mut best = self.candidate(&mut symbolic, root, names_may_coincide)?;
        if !symbolic.unfoldable.is_empty() && !self.would_capture(site, &symbolic) {
            let values = symbolic.unfoldable.clone();
            let unfolded = symbolic.rebuilt(root, |terms, _, node| {
                let value = values.iter().find(|&&(variable, _)| node == Node::Var(variable));
                value.map_or_else(|| terms.add(node), |&(_, value)| value)
            });
            let other = self.candidate(&mut symbolic, unfolded, names_may_coincide)?;
            if other.nodes < best.nodes && other.length() < best.length() {
                best = other;
            }
        }
        if best.nodes < written_nodes {
            let stands_for = |(key, &symbol): (&String, _)| {
                (symbolic.terms.names[symbol].to_owned(), key.clone())
            };
            let symbols = symbolic.symbols.iter().map(stands_for).collect();
            let edits = edits(self.text.source, site, &best.alternatives);
            return Ok(Prospect::Smaller(
                edits,
                Box::new(Annotated { certificate: best.certificate, symbols }),
            ));
        }
        if names_may_coincide && self.candidate(&mut symbolic, root, false)?.nodes < written_nodes {
            return Ok(Prospect::NeedsDistinctNames);
        }
        Ok(unchanged)
    }

    /// The smallest tree for `root`, with a defined name wherever its value is left whole.
    fn candidate(
        &self,
        symbolic: &mut Symbolic,
        root: Expr,
        names_may_coincide: bool,
    ) -> Result<Candidate, Error> {
        let equality = if self.options.serial { Equality::Effects } else { Equality::Logs };
        let how = Shrinking { equality, names_may_coincide };
        let certificate = smallest_tree(&symbolic.expression(root), how, &self.options.limits)?;
        let right = certificate.right();
        let smallest = symbolic.terms.import(right.parts().0, right.parts().1);
        let values = symbolic.unfoldable.clone();
        let folded = symbolic.rebuilt(smallest, |terms, expr, node| {
            let is_leaf = node.children().next().is_none();
            let named = values.iter().find(|&&(_, value)| value == expr && !is_leaf);
            terms.add(named.map_or(node, |&(variable, _)| Node::Var(variable)))
        });
        let (nodes, alternatives) = symbolic.written(folded);
        Ok(Candidate { nodes, alternatives, certificate })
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

/// Puts the new text in place of the site's. Its comments stay, on their lines, before that text.
fn edits(source: &Source, site: &Site, alternatives: &[String]) -> Vec<Edit> {
    let old = source.slice(site.span);
    let later_line = old.lines().skip(1).find(|line| !line.trim().is_empty()).unwrap_or("");
    let indentation = &later_line[..later_line.len() - later_line.trim_start().len()];
    let mut text = alternatives.join(" orElse ");
    if old.contains('\n') && text.len() > MAX_ON_ONE_LINE {
        text = alternatives.join(&format!("\n{indentation}orElse "));
    }
    if site.is_tight && alternatives.len() > 1 {
        text = format!("({text})");
    }
    let (mut edits, mut start, mut lead) = (Vec::new(), site.span.start, "");
    for comment in Lexer::within(source, site.span).comments() {
        edits.push(Edit { span: Span { start, end: comment.start }, text: lead.to_owned() });
        (start, lead) = (comment.end + 1, indentation);
    }
    edits.push(Edit { span: Span { start, end: site.span.end }, text: format!("{lead}{text}") });
    edits
}
