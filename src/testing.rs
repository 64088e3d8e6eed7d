//! What the unit tests share.

#[path = "../benches/common/workloads.rs"]
pub mod workloads;

pub use workloads::Workloads;

use crate::oracle;
use crate::syntax::{Lexer, Scope, Source, parse_expr, parse_laws};
use crate::term::{Equality, Expr, Law, Terms};

/// Reads an expression that may have variables.
pub fn expr(terms: &mut Terms, text: &str) -> Expr {
    let scope = Scope { variables: true, ..Scope::default() };
    Lexer::whole(&Source::new("test", text), |lexer| parse_expr(lexer, terms, scope)).unwrap()
}

/// Reads a law file.
pub fn laws(text: &str) -> Vec<Law> {
    parse_laws(&Source::new("test", text)).unwrap()
}

/// Whether the oracle finds two closed expressions equal.
pub fn oracle_equal(left: &str, right: &str) -> bool {
    let mut terms = Terms::default();
    let (left, right) = (expr(&mut terms, left), expr(&mut terms, right));
    oracle::difference(Equality::Effects, &terms, [left, right], 1_000_000).unwrap().is_none()
}

/// The rows of a table of cases, without its header.
pub fn rows<const N: usize>(table: &str) -> Vec<[&str; N]> {
    let rows: Vec<[&str; N]> = table
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect::<Vec<_>>().try_into().unwrap())
        .collect();
    assert!(rows.len() >= 80);
    rows
}
