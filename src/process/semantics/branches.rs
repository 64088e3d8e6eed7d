//! The branches of a transaction, at a cost that does not depend on the rest of its program.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::branches::{Branch, paper_list};
use crate::term::{Bag, Expr, Limit, Limits, Name, Terms};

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
