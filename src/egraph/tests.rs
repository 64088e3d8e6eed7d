//! What egg asks of an analysis and of a searcher.

use egg::{Analysis, Id};
use rustc_hash::FxHashMap;

use super::RewriteSet;
use super::convert::add;
use super::language::{Facts, Graph};
use super::search::MAX_CANDIDATES;
use crate::term::{Equality, Terms};
use crate::testing::expr;

fn graph_of(texts: &[String]) -> (Graph, Vec<Id>) {
    let mut graph = Graph::new(Facts { tracks_branches: true, ..Facts::default() });
    let (mut terms, mut added) = (Terms::default(), FxHashMap::default());
    let roots: Vec<_> = texts.iter().map(|text| expr(&mut terms, text)).collect();
    let ids = roots.iter().map(|&root| add(&mut graph, &terms, root, &mut added)).collect();
    (graph, ids)
}

#[test]
fn merging_says_which_side_changed() {
    let texts = ["rd a.end", "rd b.end", "rd a.end orElse rd b.end"].map(String::from);
    let (mut graph, ids) = graph_of(&texts);
    let mut merged = |kept: usize, other: usize| {
        let [mut kept, other] = [kept, other].map(|index| graph[ids[index]].data.clone());
        let changed = graph.analysis.merge(&mut kept, other);
        (changed.0, changed.1)
    };
    assert_eq!(merged(0, 0), (false, false));
    assert_eq!(merged(0, 1), (false, true));
    assert_eq!(merged(0, 2), (false, true));
    assert_eq!(merged(2, 0), (true, false));
}

/// One e-class of `misses` terms that `shadow` does not apply to, and then one that it does.
/// Returns how many matches a search for one finds, and whether it owns up to leaving some out.
fn search_behind(misses: usize) -> (usize, bool) {
    let mut texts: Vec<String> =
        (0..misses).map(|n| format!("rd a.end orElse rd b{n}.end")).collect();
    texts.push("rd c.end orElse rd c.rd c.end".to_owned());
    let (mut graph, ids) = graph_of(&texts);
    ids.iter().for_each(|&id| _ = graph.union(ids[0], id));
    graph.rebuild();
    let shadow = RewriteSet::builtin(Equality::Effects).named(&["shadow"])[0];
    let found = shadow.egg.search_with_limit(&graph, 1);
    (found.iter().map(|class| class.substs.len()).sum(), graph.analysis.has_skipped.get())
}

#[test]
fn matches_that_fail_a_condition_do_not_hide_one_that_passes() {
    assert_eq!(search_behind(10), (1, false));
    assert_eq!(search_behind(MAX_CANDIDATES), (0, true));
}
