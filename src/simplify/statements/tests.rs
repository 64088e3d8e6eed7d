use crate::api::{
    Change, Definitions, Limits, Simplified, SimplifyOptions, Warning, check, simplify,
};
use crate::translate::tests::programs::{programs, runner};
use crate::translate::tests::{Tally, interpreted, states};

const VARIABLES: &str = "const K = 3; var x in 0..=3 = 0; var y in 0..=K = 0; var n in nat = 0;
var b in bool = false; var full[0..K] in bool = false; var mode in {on, off} = on;\n";

fn simplified(text: &str) -> Simplified {
    let options = SimplifyOptions { threads: Some(1), ..SimplifyOptions::default() };
    let run = |text: &str| simplify(text, &Definitions::default(), &options).unwrap();
    let once = run(text);
    assert!(run(&once.text()).changes().is_empty(), "a second run changes {text}");
    for certificate in once.changes().iter().flat_map(Change::certificates) {
        let mut saved = Vec::new();
        certificate.write_to(&mut saved).unwrap();
        check(str::from_utf8(&saved).unwrap(), &Limits::default()).unwrap();
    }
    once
}

fn messages(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().map(Warning::message).filter(|it| it.contains("no difference")).collect()
}

/// What `text` becomes after [`VARIABLES`], and the warnings.
fn after(text: &str) -> (String, Vec<String>) {
    let result = simplified(&format!("{VARIABLES}{text}"));
    let warnings = messages(result.warnings()).into_iter().map(str::to_owned).collect();
    (result.text()[VARIABLES.len()..].to_owned(), warnings)
}

#[test]
fn what_makes_no_difference_for_any_values_goes() {
    for (before, expected) in [
        (
            "A = { check b; if n = 0 then x := 1 else { mode := off; retry } }",
            "A = { check b; if n = 0 then x := 1 else { retry } }",
        ),
        ("A = { y := 1; b := true; y := K }", "A = { b := true; y := K }"),
        ("A = { check y < K; check y < K; y += 1 }", "A = { check y < K; y += 1 }"),
        ("A = { check y >= 0; check y > 0; }", "A = { check y > 0; }"),
        ("A = { let u = y; let v = b; let w = x; return v }", "A = { let v = b; return v }"),
        ("A = y += 1 orElse y := 0 orElse retry", "A = y += 1"),
        ("A = { y := 1; retry } orElse (y := 2 orElse retry)", "A = (y := 2)"),
        ("A = { check x <= 3; x := 0 }", "A = { x := 0 }"),
        ("A = if b then b := true else y := 0", "A = if b then { } else y := 0"),
        (
            "A = for i in 0..K: { full[i] := true; full[i] := b }",
            "A = for i in 0..K: { full[i] := b }",
        ),
        ("A(p, var v) = { v := p; v := p + 1 }", "A(p, var v) = { v := p + 1 }"),
        ("A(M) = { M; retry; M }", "A(M) = { M; retry }"),
        ("A(M) = M orElse M", "A(M) = M"),
        ("T(M) = { M; M }; stm A = T({y += 0; y += 1})", "T(M) = { M; M }; stm A = T({y += 1})"),
        (
            "T = { check y > 0 } orElse { }; stm A = { T; y := 0 } orElse y := 1",
            "T = { }; stm A = { y := 0 }",
        ),
    ] {
        let (text, warnings) = after(&format!("stm {before};"));
        assert_eq!(text, format!("stm {expected};"));
        assert!(!warnings.is_empty() && warnings.iter().all(|it| it.ends_with("without it")));
    }
}

#[test]
fn what_is_needed_stays_in_silence() {
    for text in [
        "A = { check x > 0; b := true }",
        "A = { let u = 1 / x; b := true }",
        "A = { let u = full[y]; retry }",
        "A = { x += 1; x -= 1 }",
        "A = { let old = x; x := 0; return old }",
        "R = return x; stm A = { b := true; R }",
        "R = { b := not b; return x }; stm A = { R; { } }",
        "A(var v, var w) = { v := 1; w := w + 2; v := 3 }",
        "A(i, j) = { full[i] := true; check full[j]; full[i] := false }",
        "A(p) = { check p > 0; x := p }",
        "A(M) = { x := 1; M; x := 2 }",
        "A(p) = { check p > 0; x += 1; A(p - 1) } orElse { }",
        "W = { b := not b; return on }; stm N = { n += 1; return 0 }; stm A = { W; N }",
    ] {
        let text = format!("stm {text};");
        assert_eq!(after(&text), (text.clone(), Vec::new()));
    }
    assert_eq!(after("stm A(p) = { retry; A(p) };").0, "stm A(p) = { retry };");
}

#[test]
fn what_rests_on_a_constant_or_on_the_ranges_is_kept_with_a_warning() {
    for (text, warning) in [
        (
            "A = { check y <= 3; b := true }",
            "`check y <= 3` makes no difference with the present value of `K`",
        ),
        (
            "A = { check x <= K; b := true }",
            "`check x <= K` makes no difference with the present value of `K`",
        ),
        (
            "A = { let u = full[2]; b := true }",
            "`let u = full[2]` makes no difference with the present value of `K`",
        ),
        (
            "A = { check x <= 3; b := true }; stm B = { x += 1; A; x -= 1 }",
            "`check x <= 3` makes no difference when the transaction runs on its own",
        ),
        // Either may go, but not both.
        (
            "A = { check y < 2; check y <= K - 2 }",
            "`check y <= K - 2` makes no difference with the present value of `K`",
        ),
    ] {
        let text = format!("stm {text};");
        assert_eq!(after(&text), (text.clone(), vec![warning.to_owned()]));
    }
}

#[test]
fn lines_and_comments_stay_with_the_statements_that_survive() {
    for (before, expected) in [
        (
            "stm A = {\n  # first\n  x := 1;  # lost\n\n  b := true;  # kept\n  x := 2\n};",
            "stm A = {\n  b := true;  # kept\n  x := 2\n};",
        ),
        (
            "stm A = {\n  b := true;  # kept\n  # why\n  x := x\n};  # end",
            "stm A = {\n  b := true  # kept\n};  # end",
        ),
        ("stm A = { b := true;  # kept\n          x := x };", "stm A = { b := true };  # kept"),
        ("stm A = { x := x };  # about A", "stm A = { };  # about A"),
        (
            "stm A =\n  { check b; x := 1 }  # one\n  orElse { check b; x := 2 }  # two\n  orElse x := 3;",
            "stm A =\n  { check b; x := 1 }  # one\n  orElse x := 3;",
        ),
        (
            "stm A = {\n  x := 1\n} orElse {\n  x := 2  # two\n};\nexpr E = end orElse end;",
            "stm A = {\n  x := 1\n};\nexpr E = end;",
        ),
    ] {
        assert_eq!(after(before).0, expected);
    }
}

#[test]
fn the_blocks_of_processes_are_searched_with_their_parameters_unknown() {
    for (before, expected) in [
        ("P = atom { x := 1; x := 2 }.P", "P = atom { x := 2 }.P"),
        (
            "P(N) = atom { x := N; x := N }.atom { check N > 0; b := true }",
            "P(N) = atom { x := N }.atom { check N > 0; b := true }",
        ),
        (
            "P = par i in 0..2: atom(let v = x).atom { let u = i; let w = v; y := u; y := w }",
            "P = par i in 0..2: atom(let v = x).atom { let w = v; y := w }",
        ),
        ("P = atom { retry } orElse T.P; stm T = x := 1", "P = atom (T).P; stm T = x := 1"),
        ("P = atom({ retry } orElse T).P; stm T = x := 1", "P = atom(T).P; stm T = x := 1"),
        ("P = atom(retry orElse { retry }).P", "P = atom({ retry }).P"),
        (
            "P = atom(T).atom(let v = T); stm T = { check x <= 3; return b }",
            "P = atom(T).atom(let v = T); stm T = { return b }",
        ),
    ] {
        assert_eq!(after(&format!("proc {before};")).0, format!("proc {expected};"));
    }
    let inside = "proc P = atom { x += 1; T; x -= 1 }; stm T = { check x <= 3; b := true };";
    assert_eq!(after(inside).0, inside);
}

#[test]
fn what_cannot_be_searched_gets_a_note() {
    let noted = |text: &str, max_expansion| {
        let limits = Limits { max_expansion, ..Limits::default() };
        let options = SimplifyOptions { limits, ..SimplifyOptions::default() };
        let result =
            simplify(&format!("{VARIABLES}{text}"), &Definitions::default(), &options).unwrap();
        let notes = result.notes().iter().map(Warning::message).collect::<Vec<_>>().join("\n");
        (result.changes().len(), notes)
    };
    let large =
        "var big[0..40] in bool = false; stm A = { for i in 0..40: big[i] := false; x := x };";
    let (changes, notes) = noted(large, 20_000);
    assert!(changes == 1 && notes.contains("too large to translate"), "{notes}");
    assert!(noted("stm A = { n := 0; b := true };", 20_000).1.contains("exact value of `n`"));
    assert!(
        noted("stm A = { x := 9; b := true };", 20_000).1.contains("always makes a range error")
    );
    assert!(noted("stm A(p) = { x := p; b := true };", 30).1.contains("not every statement"));
    let words = "stm W = return on orElse return off; stm A = { check W = off; x := 1 };";
    assert!(noted(words, 20_000).1.contains("left alone"));
}

#[test]
fn a_plain_expression_keeps_its_ranges_and_conditions() {
    let file = "expr A(n) = orElse i in 0..=n: (wt c[i].end orElse end) orElse \
        (if (all i in 0..=n: i < 2 => n > 0) then end orElse end else retry) orElse \
        (if (any i in 0..n: i < 2 => n > 0) then rd a.end else retry) orElse rd c[0..=n].rd c[0..n].end;";
    let expected = file.replace("wt c[i].end orElse end", "wt c[i].end");
    assert_eq!(simplified(file).text(), expected.replace("end orElse end", "end"));
}

#[test]
fn a_simplified_file_does_the_same_for_all_values_of_its_constants() {
    let seen = Tally::default();
    let outcome = runner(120, 4).run(&programs(), |program| {
        let result = simplified(&program.file);
        for change in result.changes() {
            seen.add(if change.position().0 + 2 > program.file.lines().count() {
                "closed"
            } else {
                "open"
            });
        }
        let kept =
            messages(result.warnings()).into_iter().filter(|it| it.contains("present value"));
        kept.for_each(|_| seen.add("kept"));
        for value in [0, 1, 2, 4] {
            let libraries = [&program.file[..], &result.text()].map(|text| {
                let definitions = Definitions::builder().file("file", text).constant("K", value);
                definitions.build().unwrap().module().library.clone()
            });
            for counts in states(&libraries[0]) {
                for name in ["Left", "Right"] {
                    let [old, new] = libraries.each_ref().map(|it| interpreted(it, name, &counts));
                    assert_eq!(old, new, "{name}, K = {value}, at {counts:?}:\n{}", result.text());
                }
            }
        }
        Ok(())
    });
    outcome.unwrap();
    seen.require(3, 20);
}
