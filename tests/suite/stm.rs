//! Transactions over variables: reading them, running them, and claims about them.
#![cfg(feature = "cli")]

use atccs_norm::{Definitions, ErrorKind, Limits, Relation, Verdict, prove, verify};
use serde_json::json;

use crate::common::Folder;

const MODEL: &str = "const K = 3;
var permits in -2..=K = 2;
var readers in nat = 0;
var mode in {reading, waiting, writing} = reading;
var full[0..K] in bool = false;
var grid[1..=2][0..2] in 0..2 = 0;
stm Wait = { check permits > 0; permits -= 1 };
stm Signal = permits += 1;
stm TryWait = { Wait; return true } orElse return false;
stm Flip(var b) = b := not b;
stm Twice(M) = { M; M };
stm Filled(i) = if i = K then return 0 else if full[i] then return 1 + Filled(i + 1) else return Filled(i + 1);
stm First = orElse i in 0..K: { check full[i]; return i };
";

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.write("m", MODEL);
    folder
}

#[test]
fn every_equality_in_the_table_matches() {
    for row in include_str!("../cases/stm-equalities.tsv").lines().skip(1) {
        let (verdict, file) = row.split_once('\t').unwrap();
        let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
        assert_eq!(
            verify(&assertion, &Limits::default()).unwrap().holds,
            verdict == "holds",
            "{file}"
        );
    }
}

#[test]
fn a_translation_reads_a_corner_and_writes_it_back_with_the_effect() {
    let folder = with_model();
    for (transaction, form) in [
        ("Wait", "rd permits^3.wt permits^2.end orElse wt blocked.end"),
        ("Signal", "rd permits^5.wt error.wt permits^5.end orElse wt permits.end"),
        ("{ check readers = 0 }", "rd readers.wt blocked.wt readers.end orElse end"),
        ("{ return -1 }", "wt result_minus_1.end"),
        ("{ }", "end"),
    ] {
        assert_eq!(folder.run(&format!("--defs m --compact '{transaction}'")).out.trim(), form);
    }
    folder.write("clash", "var error in bool = false; var blocked in bool = false;");
    let ran = folder.run("--defs clash prove '{ retry } = { check not blocked; blocked := true }'");
    assert_eq!(ran.code, 1, "{ran:?}");
}

#[test]
fn each_statement_runs_as_the_manual_says() {
    let (model, limits) = (Definitions::parse(MODEL).unwrap(), Limits::default());
    for (transaction, values, outcome) in [
        ("TryWait", "", "leaves permits = 1, and returns true"),
        ("TryWait", "permits = 0", "changes nothing, and returns false"),
        ("Twice(Wait)", "permits = 1", "retries"),
        ("{ { mode := waiting; retry } orElse readers += 1 }", "", "leaves readers = 1"),
        ("{ { Wait } orElse { }; check permits = 2 }", "", "retries"),
        ("{ permits += 9; permits -= 9 }", "", "changes nothing"),
        (
            "{ for i in 1..=2: Flip(full[i]); return Filled(0) }",
            "",
            "leaves full[1] = true, full[2] = true, and returns 2",
        ),
        ("First", "full[1] = true, full[2] = true", "changes nothing, and returns 1"),
        (
            "{ grid[2][1] := 1; return grid[1..3][0..2] }",
            "grid[1][0] = 1",
            "leaves grid[2][1] = 1, and returns 2",
        ),
        (
            "{ return TryWait and TryWait and TryWait and TryWait }",
            "",
            "leaves permits = 0, and returns false",
        ),
        ("{ return false => 1 / 0 = 1 }", "", "changes nothing, and returns true"),
        ("{ return all i in 0..9: full[i] }", "", "changes nothing, and returns false"),
        (
            "{ if true then if false then retry else return -7 % 3; }",
            "",
            "changes nothing, and returns 2",
        ),
        (
            "Signal",
            "permits = 3",
            "makes a range error: `permits` would be 4, which is outside `-2..=3` (<definitions>:8)",
        ),
        (
            "{ check full[permits] } orElse { }",
            "permits = -1",
            "makes a range error: the index -1 is outside `full[0..3]` (<input>:1)",
        ),
    ] {
        let (read, values) =
            (model.expression(transaction).unwrap().value, model.values(values).unwrap());
        assert_eq!(read.run(&values, &limits).unwrap().to_string(), outcome, "{transaction}");
    }
}

#[test]
fn answers_are_in_values() {
    let folder = with_model();
    let ran = folder.run("--defs m prove '{ Wait; Signal } = { }'");
    let lines =
        "fails: with permits = -2\n  the left side retries\n  the right side changes nothing\n";
    assert_eq!((ran.code, &ran.out[..]), (1, lines));
    let json =
        folder.run("--defs m prove --json TryWait '{ Wait orElse { }; return true }'").json();
    assert_eq!(
        (&json["values"]["mode"], &json["values"]["full[2]"]),
        (&json!("reading"), &json!(false))
    );
    assert_eq!(json["left_outcome"]["result"], false);
    assert!(!json.to_string().contains("result_"), "{json}");
    assert_eq!(
        folder.run("--defs m eval Wait --state '{permits = 3}'").out,
        "commit: leaves permits = 2\n"
    );
    let table = "values       outcome\nreaders = 0  range error: `readers` would be -1, which is outside `nat`\n\
                 readers = 1  commit: leaves readers = 0\n";
    assert_eq!(folder.run("--defs m eval '{ readers -= 1 }' --all").out, table);
}

#[test]
fn a_range_error_does_not_hide_behind_holds() {
    let folder = with_model();
    folder.write(
        "claims",
        "assert Signal = { permits := permits + 1 }; assert Signal >= { }; assert Wait = Wait;",
    );
    let ran = folder.run("verify claims --defs m");
    let warned =
        ran.out.lines().map(|line| line.contains("with permits = 3, a side makes a range error"));
    assert_eq!(
        (ran.code, warned.collect::<Vec<_>>()),
        (0, vec![true, true, false, false]),
        "{ran:?}"
    );
    let ran = folder.run("--defs m eval Signal --state permits=3");
    assert!(ran.code == 2 && ran.err.contains("m:8:14: range error"), "{ran:?}");
}

#[test]
fn a_certificate_is_tied_to_its_source() {
    let folder = with_model();
    for (claim, other) in [
        (
            "Twice(Wait) = { check permits >= 2; permits -= 2 }",
            "Twice(Wait) = { check permits >= 1; permits -= 2 }",
        ),
        ("TryWait >= Wait", "Wait >= TryWait"),
    ] {
        assert_eq!(folder.run(&format!("--defs m prove '{claim}' --proof p")).code, 0);
        assert_eq!(folder.run("check p").code, 0);
        let ran = folder.run(&format!("check p --defs m --claim '{claim}'"));
        assert!(ran.code == 0 && ran.out.contains(&format!("translation of {claim}")), "{ran:?}");
        assert_eq!(folder.run(&format!("check p --defs m --claim '{claim}' -D K=1")).code, 2);
        assert_eq!(folder.run(&format!("check p --defs m --claim '{other}'")).code, 1);
    }
}

/// A translation never retries, so `>=` on two of them as plain expressions would always hold.
#[test]
fn the_library_compares_transactions_as_transactions() {
    let (model, limits) = (Definitions::parse(MODEL).unwrap(), Limits::default());
    let [wait, skip, plain] =
        ["Wait", "{ }", "end"].map(|text| model.expression(text).unwrap().value);
    assert!(matches!(prove(&wait, Relation::Above, &skip, &limits), Ok(Verdict::Fails(_))));
    assert!(matches!(prove(&skip, Relation::Above, &wait, &limits), Ok(Verdict::Holds(_))));
    let elsewhere =
        Definitions::parse("var permits in bool = true;").unwrap().expression("{ }").unwrap();
    for (relation, other) in [
        (Relation::Above, &plain),
        (Relation::SameLogs, &wait),
        (Relation::Equal, &elsewhere.value),
    ] {
        assert_eq!(prove(&wait, relation, other, &limits).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn faults_are_located_when_the_file_is_read() {
    for (entry, place, says) in [
        ("stm T = permits := true;", "true", "expected a number, found a Boolean"),
        ("stm T = check permits;", "permits", "expected a Boolean"),
        ("stm T = check mode = wating;", "wating", "did you mean `waiting`?"),
        ("var side in {left} = left; stm T = check mode = left;", "left;", "a word of `{reading, "),
        ("stm T = permits := TryWait;", "TryWait", "found a Boolean"),
        ("stm T = { return 1 } orElse return true;", "return true", "as the result"),
        ("stm T = { if full[0] then return 1; Wait };", "return", "does not leave early"),
        ("stm T = for i in 0..2: return i;", "return", "does not leave early"),
        ("stm T = check full;", "full", "takes 1 index, found 0"),
        ("stm T = permits = 1;", "= 1", "`x := E` assigns"),
        ("stm T(n) = n := 1;", "n :=", "`var x`"),
        ("stm T = { Wait Signal };", "Signal", "`;` between them"),
        ("stm T = { Wait; Signal; stm U = Wait;", "stm U", "is not closed"),
        ("stm T = { chek permits > 0 };", "chek", "did you mean `check`?"),
        ("stm T = { let permits = 1 };", "permits", "is a variable already"),
        ("stm T = Flip(true);", "true", "expected a variable"),
        ("var x in 0..3 = 3;", "3;", "`A..=B` has it"),
        ("var x in 3..3 = 3;", "3..3", "a range with some value"),
        ("var x in int = 0;", "int", "only `nat`"),
        ("var x in {a, b, a} = a;", "a}", "is taken"),
        ("expr E = rd permits.end;", "permits", "cannot also be a channel"),
        ("proc P = 'full_1;", "full_1", "cannot also be a channel"),
        ("proc P = if permits > 0 then a else b;", "permits", "atom(let v = permits)"),
        ("expr E = rd a.Wait;", "Wait", "cannot stand in a plain expression"),
        ("assert Wait = Wiat;", "Wiat", "did you mean `Wait`?"),
        ("assert Wait = end;", "end", "`{ }`"),
        ("assert { readers := 0 } = { };", "readers := 0", "give it a range"),
        ("assert { return readers % 2 } = { };", "readers %", "exact value of `readers`"),
        ("assert { let r = Wait } = { };", "Wait }", "without a result"),
        ("assert Flip(permits) = { };", "", "expected a Boolean, found a number"),
        ("assert { return permits * 9223372036854775807 } = { };", "permits *", "overflow"),
        (
            "stm T = { check readers > 0; readers -= 1; T } orElse { }; assert T = T;",
            "",
            "never to end",
        ),
    ] {
        let error = Definitions::parse(&format!("{MODEL}{entry}")).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(says), "{error}");
        let (_, column) = error.position().unwrap();
        assert!(place.is_empty() || entry[column - 1..].starts_with(place), "{error}");
    }
}

#[test]
fn a_translation_that_is_too_large_names_its_variables() {
    let folder = Folder::new();
    folder.write("big", "var n in 0..1000000000 = 0; var c[0..40] in bool = false; stm Clear = for i in 0..40: c[i] := false;");
    for (transaction, variable) in [("Clear", "c"), ("{ n += 1 }", "n")] {
        let ran = folder.run(&format!("--defs big '{transaction}' --max-expansion 100000"));
        let says = [format!("`{transaction}` is too large"), format!("values of `{variable}`")];
        assert!(ran.code == 3 && says.iter().all(|part| ran.err.contains(part)), "{ran:?}");
    }
}

#[test]
fn the_new_words_stay_usable_as_names() {
    let file = "proc stm = var.let.return.for.all.any.true.'nat; const bool = 2; \
                proc P(var, all) = if all = any then 'var else 'bool[bool]; \
                var check in bool = false; stm Check = check := not check; \
                assert P(false, any) ~weak 'false; assert { Check; Check } = { };";
    for assertion in Definitions::parse(file).unwrap().assertions() {
        assert!(verify(&assertion.unwrap(), &Limits::default()).unwrap().holds);
    }
}

/// Each has 4,096 boxes, and the two test their variables in different orders.
#[test]
fn large_equal_transactions_have_one_translation() {
    let file = "var up[0..12] in bool = false;
        stm Forward = for i in 0..12: up[i] := false;
        stm Backward = for i in 0..12: up[11 - i] := false;";
    let definitions = atccs_norm::Definitions::parse(file).unwrap();
    let [forward, backward] =
        ["Forward", "Backward"].map(|name| definitions.expression(name).unwrap().value.to_string());
    assert!(forward == backward && forward.matches("orElse").count() == 4_095);
}
