//! Writing a certificate in the format that the kernel reads.

use std::io::{self, Write};

use crate::kernel::{HEADER, Inference, Script};
use crate::term::{Action, Equality, Law, Node};

/// Writes `certificate`, whose `law` steps index `laws`.
pub fn write_certificate(
    out: &mut dyn Write,
    certificate: &Script,
    laws: &[Law],
) -> io::Result<()> {
    let Script { equality, terms, steps, left, right } = certificate;
    writeln!(out, "{HEADER} {}", if *equality == Equality::Logs { 2 } else { 1 })?;
    let mut numbers = vec![0u32; terms.len()];
    for (number, expr) in
        (0..).zip(terms.subterms(steps.iter().flat_map(|step| [step.left, step.right])))
    {
        numbers[expr.index()] = number;
        match terms[expr] {
            Node::End => writeln!(out, "t{number} end")?,
            Node::Retry => writeln!(out, "t{number} retry")?,
            Node::Var(variable) => writeln!(out, "t{number} var {}", &terms.names[variable])?,
            Node::Prefix(Action::Rd(name), body) => {
                writeln!(out, "t{number} rd {} t{}", &terms.names[name], numbers[body.index()])?
            }
            Node::Prefix(Action::Wt(name), body) => {
                writeln!(out, "t{number} wt {} t{}", &terms.names[name], numbers[body.index()])?
            }
            Node::Prefix(Action::Var(_), _) => {
                return Err(io::Error::other("a certificate cannot hold an action variable"));
            }
            Node::OrElse(first, second) => writeln!(
                out,
                "t{number} orElse t{} t{}",
                numbers[first.index()],
                numbers[second.index()]
            )?,
        }
    }
    for (id, step) in steps.iter().enumerate() {
        write!(
            out,
            "s{id} t{} {equality} t{} by {}",
            numbers[step.left.index()],
            numbers[step.right.index()],
            step.rule.keyword()
        )?;
        match &step.rule {
            Inference::Refl | Inference::Flatten => {}
            Inference::Sym(premise) | Inference::Prefix(premise) => write!(out, " s{premise}")?,
            Inference::Trans(first, second) | Inference::OrElse(first, second) => {
                write!(out, " s{first} s{second}")?
            }
            Inference::Law(law) => write!(out, " {}", laws[*law].name)?,
            Inference::Swap(reads) => write!(out, " {reads}")?,
            Inference::Shadow(hints) | Inference::Refine(hints) => {
                hints.iter().try_for_each(|hint| write!(out, " {hint}"))?
            }
            Inference::Exchange(moves) => {
                moves.iter().try_for_each(|(position, cover)| write!(out, " {position}:{cover}"))?
            }
        }
        writeln!(out)?;
    }
    writeln!(out, "proves t{} {equality} t{}", numbers[left.index()], numbers[right.index()])
}
