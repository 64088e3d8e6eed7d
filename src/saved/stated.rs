//! A claim in words, at a length that follows its terms as they are stored and not written out.

use std::fmt;

use crate::error::Error;
use crate::syntax::{Notation, Written, check_printable, escape_invisible, print, shorten};
use crate::term::{Condition, Expr, Limits, Modality, Node, Process, Terms, on_deep_stack};

/// Longer sides and definitions are cut in the reason for a mismatch.
pub const MAX_SHOWN: usize = 200;
/// Expressions with no more nodes than this are written out, however much they share.
const ALWAYS_WRITTEN_OUT: u64 = 20_000;
/// So are those that sharing makes no more than this many times smaller.
const MAX_GROWTH: u64 = 32;
/// A shared part with no more nodes than this gets no name.
const MAX_UNNAMED: u64 = 8;

/// A claim, and the definitions that it rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stated {
    pub left: String,
    pub relation: String,
    pub right: String,
    /// What follows the right side, such as ` literal`.
    pub manner: &'static str,
    /// Lines of a file.
    pub definitions: Vec<String>,
}

impl Stated {
    /// Shared parts that would make the sides far longer than their arena are given names.
    pub fn of_expressions(sides: [(&Terms, Expr); 2], relation: &str) -> Stated {
        let (mut terms, mut sides) = Terms::gather(sides);
        let sizes = terms.sizes();
        let mut definitions = Vec::new();
        if sizes[sides[0].index()].saturating_add(sizes[sides[1].index()])
            > ALWAYS_WRITTEN_OUT.max(MAX_GROWTH * terms.len() as u64)
        {
            for (name, body) in name_shared_parts(&mut terms, &mut sides) {
                definitions.push(format!("expr {name} = {};", print(&terms, body, Notation::Text)));
            }
        }
        let [left, right] = sides.map(|side| print(&terms, side, Notation::Text));
        Stated { left, relation: relation.to_owned(), right, manner: "", definitions }
    }

    /// Instances have the plain names that they are saved under.
    pub fn of_processes(
        sides: [&Process; 2],
        relation: String,
        manner: &'static str,
        limits: &Limits,
    ) -> Result<Stated, Error> {
        let (program, roots) = sides[0].join(sides[1]);
        check_printable(&program, &roots, limits)?;
        let Written { texts: [left, right], definitions, .. } =
            on_deep_stack(|| Written::new(program, roots))?;
        Ok(Stated {
            left,
            relation,
            right,
            manner,
            definitions: definitions.into_values().collect(),
        })
    }

    /// `P always C`, or `not P reaches C`.
    pub fn of_safety(
        (process, modality, condition): (&Process, Modality, &Condition),
        is_serial: bool,
        limits: &Limits,
    ) -> Result<Stated, Error> {
        check_printable(&process.program, &[process.root], limits)?;
        let written = on_deep_stack(|| Written::new(process.program.clone(), [process.root]))?;
        let not = if modality == Modality::Reaches { "not " } else { "" };
        Ok(Stated {
            left: format!("{not}{}", written.subject()),
            relation: modality.to_string(),
            right: condition.to_string(),
            manner: if is_serial { " serial" } else { "" },
            definitions: declarations(process, condition)
                .iter()
                .cloned()
                .chain(written.definitions.into_values())
                .collect(),
        })
    }

    /// The claim for a reader: nothing in it is invisible, and sides of over `most` characters are
    /// cut so that the first place where they differ shows.
    pub fn shortened(&self, most: usize) -> String {
        let (left, right) = (escape_invisible(&self.left), escape_invisible(&self.right));
        let shared = left.chars().zip(right.chars()).take_while(|(a, b)| a == b).count();
        let cut = |side: &str| {
            let (head, lead) = (most / 4, most / 8);
            if side.chars().nth(most).is_none() || shared < most / 2 {
                return shorten(side, most);
            }
            let rest: String = side.chars().skip(shared - lead).take(most).collect();
            shorten(side, head) + &shorten(&rest, most - head)
        };
        format!("{} {} {}{}", cut(&left), self.relation, cut(&right), self.manner)
    }

    /// The definitions for a reader.
    pub fn shown_definitions(&self) -> impl Iterator<Item = String> {
        self.definitions.iter().map(|line| escape_invisible(line))
    }
}

impl fmt::Display for Stated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}{}", self.left, self.relation, self.right, self.manner)
    }
}

/// The lines that declare the constants, variables and transactions of a claim that has variables.
pub fn declarations<'a>(process: &'a Process, condition: &'a Condition) -> &'a [String] {
    let own = process.program.library_of(process.root);
    own.or(condition.source.as_ref().map(|it| &it.library)).map_or(&[], |it| &it.declarations)
}

/// Puts a variable in place of each large part that is used twice, and returns what they stand for.
fn name_shared_parts(terms: &mut Terms, sides: &mut [Expr; 2]) -> Vec<(String, Expr)> {
    let (subterms, sizes) = (terms.subterms(*sides), terms.sizes());
    let mut uses = vec![0usize; terms.len()];
    for used in subterms.iter().flat_map(|&expr| terms[expr].children()).chain(*sides) {
        uses[used.index()] += 1;
    }
    let (mut shown, mut named) = (vec![Expr::END; terms.len()], Vec::new());
    for expr in subterms {
        let node = terms[expr].map(|name| name, |part| shown[part.index()]);
        shown[expr.index()] = terms.add(node);
        if uses[expr.index()] > 1 && sizes[expr.index()] > MAX_UNNAMED {
            let name = terms.names.fresh(&format!("Part{}", named.len() + 1));
            named.push((terms.names[name].to_owned(), shown[expr.index()]));
            shown[expr.index()] = terms.add(Node::Var(name));
        }
    }
    *sides = sides.map(|side| shown[side.index()]);
    named
}
