//! A transaction as a list of branches, for the reduced explorer and the coverability net, and as a
//! choice in CCS.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::branches::{Branch, paper_list};
use crate::process::common::rewrite;
use crate::term::{Bag, Expr, Limit, Limits, Name, Operator, Proc, Program, Terms};

/// The branches of the `paper` form of `root`.
pub fn paper_branches(terms: &Terms, root: Expr, limits: &Limits) -> Result<Vec<Branch>, Limit> {
    let (mut subterms, mut pending) = (BTreeSet::new(), vec![root]);
    while let Some(expr) = pending.pop() {
        if subterms.insert(expr) {
            pending.extend(terms[expr].children());
        }
    }
    let (mut alone, mut copies, mut originals) =
        (Terms::default(), FxHashMap::default(), Vec::new());
    for expr in subterms {
        let rename = |name: Name| {
            let new = alone.names.intern(&terms.names[name]);
            originals.extend((new.index() == originals.len()).then_some(name));
            new
        };
        let node = terms[expr].map(rename, |child| copies[&child]);
        copies.insert(expr, alone.add(node));
    }
    let original = |bag: &Bag| bag.iter().map(|name| originals[name.index()]).collect();
    let mut branches = paper_list(&alone, copies[&root], limits)?;
    for branch in &mut branches {
        (branch.reads, branch.writes) = (original(&branch.reads), original(&branch.writes));
    }
    Ok(branches)
}

/// Replaces every transaction by a choice with one summand for each branch of its `paper` form.
pub fn translate_atoms(
    program: &mut Program,
    roots: &mut [Proc],
    limits: &Limits,
) -> Result<(), Limit> {
    rewrite(program, roots, |program, form| {
        let Operator::Atom(expr, then) = form else { return Ok(program.add(form)) };
        let summands: Vec<Proc> = paper_branches(&program.terms, expr, limits)?
            .iter()
            .map(|branch| translate_branch(program, branch, then))
            .collect();
        Ok(if summands.len() > 1 {
            program.add(Operator::Sum(summands))
        } else {
            program.parallel(summands)
        })
    })
    .map(drop)
}

fn translate_branch(program: &mut Program, branch: &Branch, then: Proc) -> Proc {
    let sorted = |bag: &Bag| {
        bag.iter().copied().sorted_by_key(|&name| &program.terms.names[name]).collect_vec()
    };
    let (reads, writes) = (sorted(&branch.reads), sorted(&branch.writes));
    let parts = writes
        .into_iter()
        .map(|name| program.add(Operator::Output(name)))
        .chain((then != Proc::NIL).then_some(then))
        .collect();
    let body = program.parallel(parts);
    if reads.is_empty() {
        program.add(Operator::Tau(body))
    } else {
        reads.into_iter().rfold(body, |body, name| program.add(Operator::Input(name, body)))
    }
}
