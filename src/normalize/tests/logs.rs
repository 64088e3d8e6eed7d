//! `===`, and the least list with the same logs.

use super::*;
use crate::oracle::difference;
use crate::term::Terms;
use crate::testing::{Workloads, expr, rows};

fn least(input: &str, form: Form, engine: Engine) -> NormalForm {
    let options = Options { form, engine, equality: Equality::Logs, ..Options::default() };
    crate::normalize(&input.parse().unwrap(), &options).unwrap()
}

/// The size of the smallest state in which the oracle sees the logs differ.
pub(super) fn oracle_difference(left: &str, right: &str) -> Option<u64> {
    let mut terms = Terms::default();
    let sides = [left, right].map(|side| expr(&mut terms, side));
    difference(Equality::Logs, &terms, sides, 1_000_000).unwrap().map(|state| state.size())
}

/// Decides `left === right`, and checks the evidence either way.
fn refutation(left: &str, right: &str) -> Option<Counterexample> {
    let (sides, limits) = ([left, right].map(|side| side.parse().unwrap()), Limits::default());
    match crate::prove(&sides[0], Relation::SameLogs, &sides[1], &limits).unwrap() {
        Verdict::Holds(certificate) => {
            assert!(text_of(&certificate).starts_with("atccs-certificate 2\n"));
            assert_eq!(
                check(&text_of(&certificate), &limits).unwrap().relation(),
                Relation::SameLogs
            );
            assert_proves(&certificate, left, right);
            None
        }
        Verdict::Fails(counterexample) => {
            let run = |side: Expression| side.evaluate(&counterexample.bag(), &limits).unwrap();
            let outcomes = counterexample.sides().map(run);
            assert!(outcomes[0] != outcomes[1] && outcomes == counterexample.outcomes());
            counterexample.processes(&limits).unwrap();
            Some(counterexample)
        }
    }
}

#[test]
fn the_table_of_least_forms() {
    for [input, expected] in rows(include_str!("../../../tests/cases/log-forms.tsv")) {
        for engine in [Engine::Auto, Engine::Direct, Engine::Egraph] {
            let result = least(input, Form::Minimal, engine);
            assert!(result.is_minimal() && result.certificate().relation() == Relation::SameLogs);
            assert_proves(result.certificate(), input, expected);
        }
    }
}

#[test]
fn the_table_of_equalities() {
    for [left, right, verdict] in rows(include_str!("../../../tests/cases/log-equalities.tsv")) {
        assert_eq!(refutation(left, right).is_none(), verdict == "holds", "{left} === {right}");
    }
}

#[test]
fn verdicts_smallest_states_and_forms_agree_with_the_oracle() {
    let (mut source, mut equal) = (Workloads::seeded(30), 0);
    for round in 0..300 {
        let table = source.table(3 + round % 8, 3, 1..=3);
        let form = |input: &str| least(input, Form::Minimal, Engine::Direct).expression();
        assert_eq!(oracle_difference(&table, &form(&table).to_string()), None);
        let other = match round % 2 {
            0 => normal_text(&table, Form::Minimal, Engine::Direct),
            _ => super::prove::disturbed(&mut source, &table),
        };
        let size = refutation(&table, &other).map(|counterexample| counterexample.bag().len());
        assert_eq!(size, oracle_difference(&table, &other), "{table} === {other}");
        assert_eq!(size.is_none(), form(&table) == form(&other));
        equal += usize::from(size.is_none());
    }
    assert!((50..250).contains(&equal), "{equal}");
}

#[test]
fn claims_with_variables_are_about_all_their_values() {
    let (mut source, mut equal) = (Workloads::seeded(31), 0);
    for _ in 0..300 {
        let mut branch = |name| {
            format!("rd {name}.{}", source.tree_with(3, 2, &["M", "N"]).replace("orElse", "⊔"))
        };
        let left = ["a", "b", "a", "b"].map(&mut branch).join(" orElse ");
        let right = super::prove::disturbed(&mut source, &left);
        if refutation(&left, &right).is_none() {
            let (m, n) = (format!("({})", source.tree(5, 3)), format!("({})", source.tree(5, 3)));
            let close = |side: &str| side.replace('M', &m).replace('N', &n);
            assert_eq!(oracle_difference(&close(&left), &close(&right)), None);
            equal += 1;
        }
    }
    assert!((30..270).contains(&equal), "{equal}");
}

#[test]
fn a_certificate_of_effects_cannot_pass_for_one_of_logs() {
    for (input, engine) in [
        ("rd a.wt a.end orElse end", Engine::Egraph),
        ("rd a.wt a.end orElse end", Engine::Direct),
        ("rd b.wt b.end orElse rd a.wt a.end", Engine::Direct),
    ] {
        let text = text_of(normal(input, Form::Minimal, engine).certificate());
        let forged = text.replace("certificate 1", "certificate 2").replace(" = ", " === ");
        assert_eq!(check(&forged, &Limits::default()).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

#[test]
fn factored_trees_and_derivations_keep_logs_at_every_line() {
    let mut source = Workloads::seeded(32);
    for round in 0..60 {
        let input = if round % 2 == 0 { source.table(5, 3, 1..=2) } else { source.tree(20, 3) };
        let result =
            least(&input, if round < 8 { Form::Factored } else { Form::Minimal }, Engine::Auto);
        for step in result.certificate().derivation(&Limits::default()).unwrap().steps() {
            assert_eq!(oracle_difference(&input, &step.result.to_string()), None);
        }
        assert!(!result.changes_a_log(&Limits::default()));
    }
    assert!(
        normal("rd a.wt a.end orElse end", Form::Minimal, Engine::Auto)
            .changes_a_log(&Limits::default())
    );
}
