use rand::RngExt;

use super::*;
use crate::Relation;
use crate::oracle;
use crate::term::Terms;
use crate::testing::{Workloads, expr, oracle_equal, rows};

/// The size of the oracle's smallest counterexample.
fn smallest_difference(left: &str, right: &str) -> Option<u64> {
    let mut terms = Terms::default();
    let (left, right) = (expr(&mut terms, left), expr(&mut terms, right));
    oracle::difference(Equality::Effects, &terms, [left, right], 1_000_000)
        .unwrap()
        .map(|state| state.size())
}

/// Decides a closed claim, and compares the answer with the oracle's.
fn holds(left: &str, right: &str) -> bool {
    let size = match verdict(left, right) {
        Verdict::Holds(certificate) => {
            assert_proves(&certificate, left, right);
            None
        }
        Verdict::Fails(counterexample) => Some(counterexample.state().values().sum()),
    };
    assert_eq!(size, smallest_difference(left, right), "{left} = {right}");
    size.is_none()
}

#[test]
fn the_table_of_equalities() {
    for [left, right, expected] in rows(include_str!("../../../tests/cases/equalities.tsv")) {
        match verdict(left, right) {
            Verdict::Holds(certificate) if expected == "holds" => {
                assert_proves(&certificate, left, right)
            }
            Verdict::Fails(_) if expected == "fails" => {}
            _ => panic!("{left} = {right} {expected}"),
        }
    }
}

/// `list` with two neighbours exchanged, or a branch dropped: often equal to it, and often not.
pub(super) fn disturbed(source: &mut Workloads, list: &str) -> String {
    let mut branches: Vec<&str> = list.split(" orElse ").collect();
    if branches.len() > 1 {
        let position = source.0.random_range(1..branches.len());
        if source.0.random_bool(0.7) {
            branches.swap(position - 1, position)
        } else {
            _ = branches.remove(position - 1)
        }
    }
    branches.join(" orElse ")
}

#[test]
fn verdicts_and_smallest_states_agree_with_the_oracle() {
    let (mut source, mut equal) = (Workloads::seeded(6), 0);
    for round in 0..600 {
        let table = source.table(3 + round % 10, 4, 1..=3);
        let minimal = normal_text(&table, Form::Minimal, Engine::Direct);
        assert!(holds(&table, &minimal) && holds(&minimal, &table));
        equal += usize::from(holds(&disturbed(&mut source, &table), &minimal));
        holds(&table, &source.table(3 + round % 10, 4, 1..=3));
    }
    assert!((100..550).contains(&equal), "{equal}");
}

#[test]
fn claims_with_variables_are_about_all_their_values() {
    let (mut source, mut equal) = (Workloads::seeded(7), 0);
    for _ in 0..600 {
        let branch =
            |source: &mut Workloads| source.tree_with(3, 2, &["M", "N"]).replace(" orElse ", " ⊔ ");
        let left = (0..5)
            .map(|_| {
                format!("rd {}.{}", ["a", "b"][source.0.random_range(0..2)], branch(&mut source))
            })
            .collect::<Vec<_>>()
            .join(" orElse ");
        let right = disturbed(&mut source, &left);
        let close = |side: &str, m: &str, n: &str| {
            side.replace('M', &format!("({m})")).replace('N', &format!("({n})"))
        };
        match verdict(&left, &right) {
            Verdict::Holds(certificate) => {
                equal += 1;
                assert_proves(&certificate, &left, &right);
                for _ in 0..5 {
                    let (m, n) = (source.tree(5, 3), source.tree(5, 3));
                    assert!(
                        oracle_equal(&close(&left, &m, &n), &close(&right, &m, &n)),
                        "{left} = {right}"
                    );
                }
            }
            Verdict::Fails(counterexample) => {
                let value = |variable: &str| {
                    counterexample
                        .substitution()
                        .get(variable)
                        .map_or(String::new(), Expression::to_string)
                };
                let [left, right] =
                    [&left, &right].map(|side| close(side, &value("M"), &value("N")));
                assert_eq!(
                    smallest_difference(&left, &right),
                    Some(counterexample.state().values().sum())
                );
            }
        }
    }
    assert!((100..550).contains(&equal), "{equal}");
}

#[test]
fn tempting_laws_are_refuted_and_swap_is_proved() {
    for (left, right, expected) in [
        ("M orElse N", "N orElse M", false),
        ("rd a.wt a.M", "M", false),
        ("rd a.wt a.M orElse M", "M", false),
        ("rd a.wt a.M orElse rd b.wt b.M", "rd b.wt b.M orElse rd a.wt a.M", false),
        (
            "rd a.rd a.end orElse rd a.M orElse rd a.N",
            "rd a.rd a.end orElse rd a.N orElse rd a.M",
            false,
        ),
        (
            "rd a.rd b.end orElse rd a.M orElse rd b.N",
            "rd a.rd b.end orElse rd b.N orElse rd a.M",
            true,
        ),
        ("rd M.M orElse M", "M", false),
    ] {
        assert_eq!(matches!(verdict(left, right), Verdict::Holds(_)), expected, "{left} = {right}");
    }
}

#[test]
fn the_preorder_ignores_effects() {
    let above = |left: &str, right: &str| {
        crate::prove(
            &left.parse().unwrap(),
            Relation::Above,
            &right.parse().unwrap(),
            &Limits::default(),
        )
        .unwrap()
    };
    let Verdict::Holds(certificate) = above("wt x.M", "rd a.M") else { panic!() };
    assert_proves(&certificate, "wt x.M orElse rd a.M", "wt x.M");
    let Verdict::Fails(counterexample) = above("rd a.rd b.end", "rd b.wt c.end") else { panic!() };
    assert_eq!(counterexample.state(), [("b".to_owned(), 1)].into());
    assert!(matches!(counterexample.outcomes(), [None, Some(_)]));
}
