use super::*;
use crate::syntax::{Lexer, Source, parse_state};
use crate::term::{Equality, Limit, Limits, Terms};
use crate::testing::{expr, oracle_equal};

/// The axioms that a run uses, with `*` on those that (AOL) lifts.
fn axioms(text: &str, state: &str) -> String {
    let mut terms = Terms::default();
    let root = expr(&mut terms, text);
    let state =
        Lexer::whole(&Source::new("test", state), |lexer| parse_state(lexer, &mut terms.names))
            .unwrap();
    let mut machine = Machine::new(&terms, root, &state);
    let steps = std::iter::from_fn(|| machine.step().unwrap());
    steps
        .map(|(axiom, lifted)| format!("{axiom:?}{}", if lifted.is_some() { "*" } else { "" }))
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn each_rule_fires_where_the_paper_says() {
    assert_eq!(axioms("rd a.wt b.end", "{a}"), "ARdOk AWr");
    assert_eq!(axioms("rd a.rd a.end", "{a}"), "ARdOk ARdF");
    assert_eq!(axioms("wt a.rd a.end", "{}"), "AWr ARdF");
    assert_eq!(axioms("end orElse wt a.end", "{}"), "AOI AOE");
    assert_eq!(axioms("rd a.retry orElse rd a.end", "{a}"), "AOI ARdOk* AOF ARdOk");
    assert_eq!(axioms("rd a.(rd a.end orElse rd a.end)", "{a}"), "ARdOk AOI ARdF* AOF ARdF");
    assert_eq!(axioms("(retry orElse end) orElse end", "{}"), "AOI AOI* AOF* AOE");
}

#[test]
fn effects_are_compared_and_not_logs() {
    assert!(oracle_equal("rd a.wt a.end orElse end", "end"));
    assert!(!oracle_equal("rd a.wt a.end", "end"));
    assert!(!oracle_equal("rd a.end orElse rd b.end", "rd b.end orElse rd a.end"));
    assert!(!oracle_equal("rd a.rd a.rd a.end orElse end", "end"));
}

#[test]
fn states_go_up_to_the_most_that_one_path_reads() {
    let mut terms = Terms::default();
    let root = expr(&mut terms, "rd a.(rd a.wt c.end orElse rd b.retry) orElse rd b.end");
    let most = most_reads(&terms, &[root], &mut Limits::default().work("", 1)).unwrap();
    assert_eq!(states(&most, Limit::fixed("", 6)).unwrap().len(), 3 * 2);
    assert!(states(&most, Limit::fixed("", 5)).is_err());
}

#[test]
fn a_variable_has_no_outcome() {
    let mut terms = Terms::default();
    let root = expr(&mut terms, "wt a.M");
    assert_eq!(difference(Equality::Effects, &terms, [root, root], 10), Err(Stuck::Open));
}
