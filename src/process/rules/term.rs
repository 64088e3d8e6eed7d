//! The syntax trees that the paper's rules work on. They are kept up to the order of parallel
//! parts, and `0` is dropped. Nothing else is identified.

use std::rc::Rc;

use itertools::Itertools;

use crate::oracle::Ongoing;
use crate::process::common::ByName;
use crate::syntax::{print_block, print_state};
use crate::term::{Name, Proc, Program, State};

/// A process that has started.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// An output, or something under a prefix.
    Thread(Proc),
    /// The ongoing block of this `atom`, with as much of its snapshot as it can read.
    Running(Proc, State, Ongoing),
    /// Sorted, and never of one part.
    Parallel(Vec<Rc<Term>>),
    Hiding(Rc<Term>, Vec<(Name, u64)>),
}

impl Term {
    /// The counts of the hiding that it is.
    pub fn outermost_counts(&self) -> State {
        let Term::Hiding(_, hidden) = self else {
            unreachable!("an added thread keeps the hiding")
        };
        let mut counts = State::default();
        hidden.iter().for_each(|&(name, count)| counts.set(name, count));
        counts
    }

    pub fn parallel(parts: impl IntoIterator<Item = Rc<Term>>) -> Rc<Term> {
        let flat = parts.into_iter().flat_map(|part| {
            if let Term::Parallel(inner) = &*part { inner.clone() } else { vec![part] }
        });
        match <[_; 1]>::try_from(flat.sorted().collect_vec()) {
            Ok([only]) => only,
            Err(parts) => Rc::new(Term::Parallel(parts)),
        }
    }

    pub fn hiding(body: Rc<Term>, hidden: Vec<(Name, u64)>) -> Rc<Term> {
        if *body == Term::Parallel(Vec::new()) { body } else { Rc::new(Term::Hiding(body, hidden)) }
    }

    pub fn size(&self) -> usize {
        match self {
            Term::Thread(_) => 1,
            Term::Running(_, _, ongoing) => 1 + ongoing.size(),
            Term::Parallel(parts) => parts.iter().map(|part| part.size()).sum(),
            Term::Hiding(body, hidden) => hidden.len() + body.size(),
        }
    }
}

/// A term as a process. An ongoing block is `atom(M)<σ: A>`.
pub fn show(by_name: &ByName, term: &Term) -> String {
    let mut out = String::new();
    write_term(&mut out, by_name, term);
    out
}

fn write_term(out: &mut String, by_name: &ByName, term: &Term) {
    let (program, names) = (by_name.program, &by_name.program.terms.names);
    match term {
        Term::Thread(process) => out.push_str(&by_name.print(*process)),
        Term::Parallel(parts) if parts.is_empty() => out.push('0'),
        Term::Parallel(parts) => {
            for (index, part) in parts.iter().enumerate() {
                out.push_str(if index == 0 { "" } else { " | " });
                write_term(out, by_name, part);
            }
        }
        Term::Hiding(body, hidden) => {
            out.push('(');
            write_term(out, by_name, body);
            out.extend([
                ")",
                &by_name.print_hidden(hidden.iter().map(|&(name, count)| (&names[name], count))),
            ]);
        }
        Term::Running(atom, snapshot, ongoing) => {
            let snapshot = print_state(names, snapshot);
            out.extend([&by_name.print(*atom), "<", &snapshot, ": "]);
            write_ongoing(out, program, ongoing);
            out.push('>');
        }
    }
}

fn write_ongoing(out: &mut String, program: &Program, ongoing: &Ongoing) {
    match ongoing {
        Ongoing::Block(expr, log) => out.push_str(&print_block(&program.terms, *expr, &log.0)),
        Ongoing::OrElse(left, right) => {
            out.push('(');
            write_ongoing(out, program, left);
            out.push_str(" orElse ");
            write_ongoing(out, program, right);
            out.push(')');
        }
    }
}
