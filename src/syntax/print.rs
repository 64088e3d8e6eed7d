//! Printers for expressions and states. None recurses.

use itertools::Itertools;

use crate::term::{Action, Expr, Names, Node, Side, State, Terms};

/// A way to write expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Notation {
    /// rd a.end orElse retry
    #[default]
    Text,
    /// rd a.end ⊔ retry
    Unicode,
    /// For math mode; needs no package
    Latex,
    /// (orElse (rd a end) retry)
    Sexp,
}

/// A notation, and whether a run of one action is written with a count, as in `rd a^3.end`.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub notation: Notation,
    pub is_compact: bool,
}

impl From<Notation> for Layout {
    fn from(notation: Notation) -> Layout {
        Layout { notation, is_compact: false }
    }
}

/// Writes `expr` with the fewest parentheses that read back as the same tree.
pub fn print(terms: &Terms, expr: Expr, layout: impl Into<Layout>) -> String {
    print_marked(terms, expr, layout, None)
}

/// Writes `expr`, with the part at `mark` in brackets or, in LaTeX, underlined.
pub fn print_marked(
    terms: &Terms,
    expr: Expr,
    layout: impl Into<Layout>,
    mark: Option<&[Side]>,
) -> String {
    enum Task<'a> {
        Text(&'static str),
        /// A part, whether an `orElse` needs parentheses there, and the way on to the mark.
        Part(Expr, bool, Option<&'a [Side]>),
    }
    let Layout { notation, is_compact } = layout.into();
    let (latex, sexp) = (notation == Notation::Latex, notation == Notation::Sexp);
    let mut out = String::new();
    let mut tasks = vec![Task::Part(expr, false, mark)];
    while let Some(task) = tasks.pop() {
        let (expr, tight, mark) = match task {
            Task::Part(expr, tight, mark) => (expr, tight, mark),
            Task::Text(text) => {
                out.push_str(text);
                continue;
            }
        };
        let node = terms[expr];
        if mark.is_some_and(<[Side]>::is_empty) {
            out.push_str(if latex { "\\underline{" } else { "[" });
            tasks.push(Task::Text(if latex { "}" } else { "]" }));
        }
        if matches!(node, Node::OrElse(..) if tight || sexp)
            || matches!(node, Node::Prefix(..) if sexp)
        {
            out.push('(');
            tasks.push(Task::Text(")"));
        }
        let toward = |side| mark.and_then(|way| way.strip_prefix(&[side]));
        match node {
            Node::End => out.push_str(if latex { "\\mathsf{end}" } else { "end" }),
            Node::Retry => out.push_str(if latex { "\\mathsf{retry}" } else { "retry" }),
            Node::Var(variable) => push_name(&mut out, &terms.names[variable], notation),
            Node::Prefix(action, mut body) => {
                push_action(&mut out, &terms.names, action, notation);
                let (mut copies, mut mark) = (1u64, toward(Side::Body));
                // A run ends where the mark starts.
                while let Node::Prefix(next, rest) = terms[body]
                    && is_compact
                    && next == action
                    && !mark.is_some_and(<[Side]>::is_empty)
                {
                    (copies, body) = (copies + 1, rest);
                    mark = mark.and_then(|way| way.strip_prefix(&[Side::Body]));
                }
                push_count(&mut out, copies, notation);
                out.push(if sexp { ' ' } else { '.' });
                tasks.push(Task::Part(body, true, mark));
            }
            Node::OrElse(left, right) => {
                let (before, between) = match notation {
                    Notation::Text => ("", " orElse "),
                    Notation::Unicode => ("", " ⊔ "),
                    Notation::Latex => ("", " \\mathbin{\\mathsf{orElse}} "),
                    Notation::Sexp => ("orElse ", " "),
                };
                out.push_str(before);
                tasks.push(Task::Part(right, false, toward(Side::Right)));
                tasks.push(Task::Text(between));
                tasks.push(Task::Part(left, true, toward(Side::Left)));
            }
        }
    }
    out
}

/// Writes the block (M)σ;δ of an ongoing expression as `(M)[δ]`.
pub fn print_block(terms: &Terms, expr: Expr, log: &[Action]) -> String {
    let log: Vec<String> =
        log.iter().map(|&action| print_action(&terms.names, action, Notation::Text)).collect();
    format!("({})[{}]", print(terms, expr, Notation::Text), log.join("."))
}

/// Writes one action.
pub fn print_action(names: &Names, action: Action, notation: Notation) -> String {
    let mut out = String::new();
    push_action(&mut out, names, action, notation);
    out
}

fn push_action(out: &mut String, names: &Names, action: Action, notation: Notation) {
    out.push_str(match (action, notation) {
        (Action::Rd(_), Notation::Latex) => "\\mathsf{rd}\\,",
        (Action::Wt(_), Notation::Latex) => "\\mathsf{wt}\\,",
        (Action::Rd(_), _) => "rd ",
        (Action::Wt(_), _) => "wt ",
        (Action::Var(_), _) => "",
    });
    push_name(out, &names[action.name()], notation);
}

fn push_count(out: &mut String, copies: u64, notation: Notation) {
    match notation {
        _ if copies == 1 => {}
        // The name may end in a prime, which is a superscript already.
        Notation::Latex => out.push_str(&format!("{{}}^{{{copies}}}")),
        _ => out.push_str(&format!("^{copies}")),
    }
}

/// A name is an identifier, so only LaTeX needs anything escaped.
fn push_name(out: &mut String, name: &str, notation: Notation) {
    if notation == Notation::Latex {
        out.push_str(&super::latex_name(name))
    } else {
        out.push_str(name)
    }
}

/// `text` for use between the quotes of a Graphviz label.
pub fn escape_dot(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}

/// Writes a state, with its names in code-point order.
pub fn print_state(names: &Names, state: &State) -> String {
    let counts = state.counts().map(|(name, count)| (&names[name], count));
    let entry = |(name, count): (&str, u64)| {
        if count == 1 { name.to_owned() } else { format!("{name}^{count}") }
    };
    format!("{{{}}}", counts.sorted().map(entry).join(", "))
}
