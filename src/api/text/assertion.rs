//! Claims, as values.

use std::fmt;
use std::sync::Arc;

use crate::api::{Condition, Expression, Modality, Process, Relation};
use crate::syntax::{Expanded, ReadClaim};
use crate::term::Comparison;

/// Something that is true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Claim {
    /// `M = N`, or the like.
    Expressions(Expression, Relation, Expression),
    /// `P ~weak Q`, or the like.
    Processes(Process, Comparison, Process),
    /// `deadlock-free P`
    DeadlockFree(Process),
    /// `P always a + b = 2`, or the like.
    Property(Process, Modality, Condition),
    /// `P whenever C eventually D`
    Response(Process, Condition, Condition),
}

/// A claim as it was made in a text: `assert [not] CLAIM [literal] [serial];`. It displays as it
/// was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    claim: Claim,
    is_negated: bool,
    is_literal: bool,
    is_serial: bool,
    text: String,
    origin: String,
    line: usize,
}

impl Assertion {
    pub(super) fn of(read: ReadClaim) -> Assertion {
        let ReadClaim { claim, trigger, program, negated, literal, serial, text, origin, line } =
            read;
        let claim = match claim {
            Expanded::Expressions(left, relation, right) => {
                let terms = Arc::new(program.terms);
                let [left, right] =
                    [left, right].map(|root| Expression::from_arena(terms.clone(), root));
                Claim::Expressions(left, relation, right)
            }
            Expanded::Transactions(left, relation, right) => {
                let terms = Arc::new(program.terms);
                let [left, right] =
                    [left, right].map(|side| Expression::translation(terms.clone(), side));
                Claim::Expressions(left, relation, right)
            }
            Expanded::Processes(left, comparison, right) => {
                let program = Arc::new(program);
                let [left, right] =
                    [left, right].map(|root| Process::from_program(program.clone(), root));
                Claim::Processes(left, comparison, right)
            }
            Expanded::Property(root, modality, predicate) => {
                let process = Process::from_program(Arc::new(program), root);
                match trigger.map(Condition) {
                    Some(trigger) => Claim::Response(process, trigger, Condition(predicate)),
                    None => Claim::Property(process, modality, Condition(predicate)),
                }
            }
            Expanded::DeadlockFree(root) => {
                Claim::DeadlockFree(Process::from_program(Arc::new(program), root))
            }
        };
        Assertion {
            claim,
            is_negated: negated,
            is_literal: literal,
            is_serial: serial,
            text,
            origin,
            line,
        }
    }

    /// What it affirms or denies.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// Whether it denies its claim, with `not` or a symbol such as `!=`.
    pub fn is_negated(&self) -> bool {
        self.is_negated
    }

    /// Whether it asks for the paper's rules exactly as printed.
    pub fn is_literal(&self) -> bool {
        self.is_literal
    }

    /// Whether it asks for serial transactions.
    pub fn is_serial(&self) -> bool {
        self.is_serial
    }

    /// The name of the text that it stands in.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// Its line there, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
