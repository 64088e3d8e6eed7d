//! A proof as a person would write it.

use std::fmt;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::expression::Expression;
use crate::proof::Chain;
use crate::syntax::{Layout, Notation, latex_breakable, latex_name, print_marked};
use crate::term::{Equality, Side};

/// Longer lines do not push the others' rule names to the right.
const MAX_ALIGNED_WIDTH: usize = 100;

/// A chain of equal expressions, with one named reason for each step. It displays one to a line,
/// with brackets around what the next step rewrites.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Derivation {
    equality: Equality,
    start: Expression,
    steps: Vec<DerivationStep>,
}

/// One line of a [`Derivation`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct DerivationStep {
    /// The law or list rule that is used, once or several times, in either direction.
    pub rule: String,
    /// The expression that it gives.
    pub result: Expression,
    /// The way to the part that it rewrites, in the expression before.
    mark: Vec<Side>,
}

impl Derivation {
    pub(super) fn of(chain: Chain, equality: Equality) -> Derivation {
        let start = Expression::from_arena(Arc::new(chain.terms), chain.start);
        let steps = chain.lines.into_iter().map(|line| DerivationStep {
            rule: line.rule,
            result: start.beside(line.expr),
            mark: line.mark,
        });
        Derivation { equality, steps: steps.collect(), start }
    }

    /// The expression that it starts from.
    pub fn start(&self) -> &Expression {
        &self.start
    }

    /// The steps. There are none if it starts where it ends.
    pub fn steps(&self) -> &[DerivationStep] {
        &self.steps
    }

    /// Writes it as LaTeX that needs no package, and breaks across lines and pages.
    pub fn to_latex(&self) -> String {
        self.lines(Notation::Latex.into()).join("\n")
    }

    /// The start and each result, with what the next step rewrites marked.
    fn marked(&self, layout: Layout) -> Vec<String> {
        let results = self.steps.iter().map(|step| &step.result);
        let show = |(index, expression): (usize, &Expression)| {
            let (terms, root) = expression.parts();
            print_marked(terms, root, layout, self.steps.get(index).map(|next| &next.mark[..]))
        };
        std::iter::once(&self.start).chain(results).enumerate().map(show).collect()
    }

    /// Each line as text: what is before the part that the next step rewrites, it, and the rest.
    pub(crate) fn in_parts(&self) -> impl Iterator<Item = [String; 3]> {
        // No name has a bracket in it.
        self.marked(Notation::Text.into()).into_iter().map(|line| {
            let mut parts = line.split(['[', ']']);
            std::array::from_fn(|_| parts.next().unwrap_or("").to_owned())
        })
    }

    pub(crate) fn lines(&self, layout: Layout) -> Vec<String> {
        let shown = self.marked(layout);
        if layout.notation == Notation::Latex {
            return self.latex_lines(&shown);
        }
        let widths = shown[1..].iter().map(|text| text.width());
        let width = widths.filter(|&width| width <= MAX_ALIGNED_WIDTH).max().unwrap_or(0);
        let symbol = self.equality.to_string();
        let mut lines = vec![format!("{} {}", " ".repeat(symbol.len()), shown[0])];
        for (text, step) in shown[1..].iter().zip(&self.steps) {
            let gap = " ".repeat(width.saturating_sub(text.width()));
            lines.push(format!("{symbol} {text}{gap}  ({})", step.rule));
        }
        lines
    }

    /// A paragraph to a line, so that TeX breaks each to the width of whatever page it is on.
    fn latex_lines(&self, shown: &[String]) -> Vec<String> {
        let paragraph = |symbol: &str, math: &str, reason: &str| {
            let math = latex_breakable(math, "\n");
            format!("\\hangindent=3em\\makebox[1.5em][l]{{{symbol}}}${math}${reason}\\par")
        };
        let symbol = if self.equality == Equality::Logs { "$\\equiv$" } else { "$\\simeq$" };
        // The underlines need room between the lines.
        let begin = "\\begin{flushleft}\\setlength{\\baselineskip}{1.25\\baselineskip}";
        let mut lines = vec![begin.to_owned(), paragraph("", &shown[0], "")];
        for (math, step) in shown[1..].iter().zip(&self.steps) {
            let reason =
                format!("\\quad\\hspace*{{\\fill}}\\mbox{{$({})$}}", latex_name(&step.rule));
            lines.push(paragraph(symbol, math, &reason));
        }
        lines.push("\\end{flushleft}".to_owned());
        lines
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines(Notation::Text.into()).join("\n"))
    }
}
