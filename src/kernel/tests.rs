use super::*;
use crate::laws::builtin;
use crate::term::{Expr, Terms};
use crate::testing::{expr, laws};

/// Checks the last of `steps`, taking the others as given.
fn check_last(equality: Equality, terms: Terms, steps: Vec<Step>) -> Result<(), Fault> {
    let last = steps.len() - 1;
    let script =
        Script { equality, terms, left: steps[last].left, right: steps[last].right, steps };
    check_step(&script, last, builtin(), &mut Budget::new(Limit::fixed("", 10_000)))
}

/// Checks `left = right` by `rule`, after steps that are taken as given.
fn accepts(equality: Equality, premises: &[&str], equation: &str, rule: Inference) -> bool {
    let mut terms = Terms::default();
    let mut step = |equation: &str, rule| {
        let (left, right) = equation.split_once('=').unwrap();
        Step { left: expr(&mut terms, left), right: expr(&mut terms, right), rule }
    };
    let mut steps: Vec<Step> =
        premises.iter().map(|premise| step(premise, Inference::Refl)).collect();
    steps.push(step(equation, rule));
    match check_last(equality, terms, steps) {
        Ok(()) => true,
        Err(Fault::Wrong(_)) => false,
        Err(Fault::Limit(limit)) => panic!("{limit}"),
    }
}

/// Checks each row under `=`. Under `===`, what is accepted must be true, and nothing more.
fn table(premises: &[&str], rows: &[(bool, &str, Inference)]) {
    for (expected, equation, rule) in rows {
        let accepted = |equality| accepts(equality, premises, equation, rule.clone());
        assert_eq!(accepted(Equality::Effects), *expected, "{equation} by {rule:?}");
        // In these tables, the true rows that change a log are those that put back a name.
        let puts_back = ["rd a.wt a.", "rd b.wt b."].iter().any(|both| equation.contains(both));
        assert_eq!(accepted(Equality::Logs), *expected && !puts_back, "{equation} by {rule:?}");
    }
}

fn law(name: &str) -> Inference {
    Inference::Law(builtin().iter().position(|law| law.name == name).unwrap())
}

#[test]
fn equivalence_and_congruence() {
    table(
        &["A = B", "B = C"],
        &[
            (true, "rd a.M = rd a.M", Inference::Refl),
            (false, "rd a.M = wt a.M", Inference::Refl),
            (true, "B = A", Inference::Sym(0)),
            (false, "A = B", Inference::Sym(0)),
            (false, "B = A", Inference::Sym(2)),
            (true, "A = C", Inference::Trans(0, 1)),
            (false, "B = B", Inference::Trans(1, 0)),
            (false, "A = D", Inference::Trans(0, 1)),
            (false, "D = C", Inference::Trans(0, 1)),
            (true, "rd a.A = rd a.B", Inference::Prefix(0)),
            (false, "rd a.A = rd b.B", Inference::Prefix(0)),
            (false, "rd a.A = wt a.B", Inference::Prefix(0)),
            (false, "rd a.A = rd a.C", Inference::Prefix(0)),
            (true, "A orElse B = B orElse C", Inference::OrElse(0, 1)),
            (false, "A orElse B = B orElse C", Inference::OrElse(1, 0)),
            (false, "A orElse B = B orElse D", Inference::OrElse(0, 1)),
            (false, "D orElse B = B orElse C", Inference::OrElse(0, 1)),
            (false, "A = B", Inference::OrElse(0, 1)),
        ],
    );
}

#[test]
fn law_instances() {
    table(
        &[],
        &[
            (true, "rd a.wt b.M = wt b.rd a.M", law("comm")),
            (false, "rd a.wt b.M = wt a.rd b.M", law("comm")),
            (true, "rd a.end orElse rd a.end = rd a.end", law("idem")),
            (false, "rd a.end orElse rd b.end = rd a.end", law("idem")),
            (false, "rd a.end = rd a.end orElse rd a.end", law("idem")),
            (true, "wt c.N orElse N = wt c.N", law("absWt")),
            (false, "rd c.N orElse N = rd c.N", law("absWt")),
            (false, "wt c.N orElse N = wt d.N", law("absWt")),
            (true, "rd b.wt b.end orElse end = end", law("absRw")),
            (false, "rd a.wt b.end orElse end = end", law("absRw")),
            (false, "rd a.wt a.M orElse M = M", law("absRw")),
            (false, "end = end", Inference::Law(99)),
        ],
    );
}

#[test]
fn a_law_s_condition_is_tested() {
    let law = &laws("apart: rd a.rd b.end = rd b.rd a.end if a != b")[0];
    let mut terms = Terms::default();
    let [cd, dc, cc] =
        ["rd c.rd d.end", "rd d.rd c.end", "rd c.rd c.end"].map(|text| expr(&mut terms, text));
    assert!(is_instance(law, &terms, cd, dc));
    assert!(!is_instance(law, &terms, cc, cc));
}

#[test]
fn swap() {
    let swapped = |first: &str, a: &str, b: &str| {
        format!("{first} orElse {a} orElse {b} = {first} orElse {b} orElse {a}")
    };
    table(
        &[],
        &[
            (true, &swapped("rd a.rd b.end", "rd a.M", "rd b.N"), Inference::Swap(1)),
            (
                true,
                &swapped("rd a.rd a.rd b.end", "rd a.rd a.rd b.M", "rd b.N"),
                Inference::Swap(2),
            ),
            (true, &swapped("end", "M", "N"), Inference::Swap(0)),
            (false, &swapped("rd a.rd a.end", "rd a.M", "rd a.N"), Inference::Swap(1)),
            (false, &swapped("rd a.rd b.L", "rd a.M", "rd b.N"), Inference::Swap(1)),
            (false, &swapped("rd a.rd b.end", "rd c.M", "rd b.N"), Inference::Swap(1)),
            (false, &swapped("rd a.rd b.end", "rd a.M", "wt b.N"), Inference::Swap(1)),
            (false, &swapped("rd a.rd b.end", "rd a.M", "rd b.N"), Inference::Swap(3)),
            (
                false,
                "rd a.rd b.end orElse rd a.M orElse rd b.N \
                 = rd a.rd b.end orElse rd b.M orElse rd a.N",
                Inference::Swap(1),
            ),
        ],
    );
}

#[test]
fn flatten() {
    table(
        &[],
        &[
            (true, "wt c.rd b.rd a.M = rd a.rd b.wt c.M", Inference::Flatten),
            (
                true,
                "rd a.((M orElse retry) orElse end) = rd a.M orElse rd a.end",
                Inference::Flatten,
            ),
            (true, "rd a.retry = retry", Inference::Flatten),
            (false, "rd a.rd a.end = rd a.end", Inference::Flatten),
            (false, "rd a.end = wt a.end", Inference::Flatten),
            (false, "M orElse N = N orElse M", Inference::Flatten),
            (false, "M orElse N = M", Inference::Flatten),
            (false, "M = M orElse N", Inference::Flatten),
            (false, "rd a.M = rd a.end", Inference::Flatten),
        ],
    );
}

#[test]
fn shadow() {
    let by = |hints: &[u32]| Inference::Shadow(hints.to_vec());
    table(
        &[],
        &[
            (true, "rd a.end orElse wt c.rd a.(M orElse N) = rd a.end orElse retry", by(&[0])),
            (
                true,
                "rd a.end orElse rd a.(rd b.end orElse retry) \
                 = rd a.end orElse rd a.(retry orElse retry)",
                by(&[0]),
            ),
            (true, "wt a.M orElse rd b.M = wt a.M orElse retry", by(&[0])),
            (false, "rd a.M orElse rd a.N = rd a.M orElse retry", by(&[0])),
            (false, "rd a.M orElse rd a.end = rd a.M orElse retry", by(&[0])),
            (false, "rd a.rd a.end orElse rd a.end = rd a.rd a.end orElse retry", by(&[0])),
            (false, "rd a.end orElse wt a.end = rd a.end orElse retry", by(&[0])),
            (
                false,
                "rd a.end orElse rd a.retry orElse end = rd a.end orElse rd a.retry orElse retry",
                by(&[0]),
            ),
            (false, "rd a.retry orElse rd a.end = rd a.retry orElse retry", by(&[0])),
            (false, "rd a.end orElse end = retry orElse end", by(&[0])),
            (false, "end orElse M = end orElse retry", by(&[])),
            (false, "end orElse M = end orElse retry", by(&[0, 0])),
            (false, "end orElse M = wt a.end orElse retry", by(&[0])),
            (false, "retry = end", by(&[])),
            (false, "M = N", by(&[])),
        ],
    );
}

#[test]
fn refine() {
    let by = |dropped: &[u32]| Inference::Refine(dropped.to_vec());
    table(
        &[],
        &[
            (true, "rd a.rd b.wt b.end orElse rd a.end = rd a.end", by(&[0])),
            (
                true,
                "M orElse rd a.wt a.end orElse rd b.wt b.end orElse end = M orElse end",
                by(&[1, 2]),
            ),
            (false, "rd a.wt a.end orElse rd b.wt b.end = rd b.wt b.end", by(&[0])),
            (false, "rd a.end orElse end = end", by(&[0])),
            (false, "rd a.wt a.M orElse M = M", by(&[0])),
            (false, "rd a.wt a.end orElse rd b.end orElse end = rd b.end orElse end", by(&[0])),
            (false, "rd a.wt a.end orElse end = rd a.wt a.end", by(&[1])),
            (false, "rd a.wt a.end orElse end = end", by(&[0, 0])),
            (false, "rd a.wt a.end orElse end = retry", by(&[0])),
        ],
    );
}

#[test]
fn exchange() {
    let swapped = |first: &str, a: &str, b: &str| {
        format!("{first} orElse {a} orElse {b} = {first} orElse {b} orElse {a}")
    };
    let by = |position, cover| Inference::Exchange(vec![(position, cover)]);
    table(
        &[],
        &[
            (true, &swapped("retry", "rd a.wt a.end", "rd b.wt b.end"), by(0, 0)),
            (true, &swapped("rd a.rd b.wt c.end", "rd a.M", "rd b.N"), by(1, 0)),
            (true, &swapped("M", "rd a.M", "rd b.N"), by(1, 0)),
            (false, &swapped("retry", "rd a.end", "rd b.end"), by(0, 0)),
            (false, &swapped("retry", "rd a.wt a.M", "rd b.wt b.M"), by(0, 0)),
            (false, &swapped("rd a.rd a.end", "rd a.rd b.end", "rd a.rd c.end"), by(1, 0)),
            (false, &swapped("rd a.rd b.M", "rd a.M", "rd b.M"), by(1, 0)),
            (false, &swapped("L", "rd a.M", "rd b.N"), by(1, 0)),
            (false, &swapped("rd c.end", "rd a.end", "rd b.end"), by(1, 1)),
            (
                false,
                "rd a.end orElse rd b.end orElse end = rd b.end orElse rd a.end orElse end",
                by(0, 2),
            ),
            (false, &swapped("end", "M", "N"), by(2, 0)),
            (false, "end orElse M orElse N = end orElse M orElse N", by(1, 0)),
        ],
    );
}

const ABSORB: &str = "atccs-certificate 1
t0 end
t1 var M
t2 orElse t0 t1
s0 t2 = t0 by law absEnd
proves t2 = t0
";

#[test]
fn rejections_name_the_step_and_the_rule() {
    let verdict = |text: &str| {
        check(&read(text, builtin()).unwrap(), builtin(), 100).map_err(|error| error.to_string())
    };
    assert_eq!(verdict(ABSORB), Ok(()));
    assert_eq!(
        verdict(&ABSORB.replace("absEnd", "idem")).unwrap_err(),
        "step s0 (law idem): the equation is not an instance of the law"
    );
    assert_eq!(
        verdict(&ABSORB.replace("law absEnd", "sym s0")).unwrap_err(),
        "step s0 (sym): it cites a step that does not come before it"
    );
    assert_eq!(
        verdict(&ABSORB.replace("proves t2", "proves t1")).unwrap_err(),
        "the last step does not prove the goal"
    );
    assert_eq!(
        verdict("atccs-certificate 1\nt0 end\nproves t0 = t0").unwrap_err(),
        "the last step does not prove the goal"
    );
}

#[test]
fn the_reader_refuses_what_is_not_the_format() {
    for (from, to) in [
        ("certificate 1", "certificate 2"),
        ("certificate 1", "certificate 3"),
        ("s0 t2 = t0", "s0 t2 === t0"),
        ("proves t2 = t0", "proves t2 === t0"),
        ("var M", "var End"),
        ("var M", "var m"),
        ("var M", "rd a.end t0"),
        ("t1 var", "t7 var"),
        ("t0 t1", "t0 t2"),
        ("t0 t1", "t0 t1 t1"),
        ("absEnd", "mine"),
        ("law absEnd", "shadow -1"),
        ("law absEnd", "exchange 1"),
        ("proves t2 = t0\n", ""),
        ("proves t2 = t0\n", "proves t2 = t0\nproves t2 = t1"),
    ] {
        assert!(read(&ABSORB.replace(from, to), builtin()).is_err(), "{to}");
    }
}

#[test]
fn an_exponential_term_ends_in_the_limit() {
    let mut terms = Terms::default();
    let huge = (0..200).fold(Expr::END, |half, _| terms.or_else(half, half));
    let step = Step { left: huge, right: Expr::END, rule: Inference::Flatten };
    assert!(matches!(check_last(Equality::Effects, terms, vec![step]), Err(Fault::Limit(_))));
}
