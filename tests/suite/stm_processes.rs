//! Processes whose transactions are over variables.
#![cfg(feature = "cli")]

use atccs_norm::{Definitions, ErrorKind, Limits, verify};
use serde_json::json;

use crate::common::Folder;

const MODEL: &str = "var permits in -1..=2 = 1;
var inside in nat = 0;
var mode in {idle, busy} = idle;
var seen[0..2] in bool = false;
stm Wait = { check permits > 0; permits -= 1 };
stm Signal = permits += 1;
stm TryWait = { Wait; return true } orElse return false;
proc Client = atom { Wait; inside += 1; mode := busy }.work.atom { inside -= 1; Signal }.Client;
proc Impatient = atom(let ok = TryWait).if ok then work.atom(Signal) else 'left;
proc Mark(i) = atom { seen[i] := true };
proc Leaky = give.atom(Signal).Leaky;
";

fn with_model() -> Folder {
    let folder = Folder::new();
    folder.write("m", MODEL);
    folder
}

/// `holds`, `fails` or `error`.
fn verdict(file: &str) -> &'static str {
    let assertion = Definitions::parse(file).unwrap().assertions().next().unwrap().unwrap();
    match verify(&assertion, &Limits::default()) {
        Ok(judgement) if judgement.holds => "holds",
        Ok(_) => "fails",
        Err(error) if error.kind() == ErrorKind::Input && error.run().is_some() => "error",
        Err(error) => panic!("{file}: {error}"),
    }
}

#[test]
fn every_property_in_the_table_matches() {
    for row in include_str!("../cases/stm-properties.tsv").lines().skip(1) {
        let (expected, file) = row.split_once('\t').unwrap();
        assert_eq!(verdict(file), expected, "{file}");
    }
}

/// A hiding that can run twice keeps a process from being a net.
#[test]
fn the_general_explorer_agrees_with_the_table_too() {
    for row in include_str!("../cases/stm-properties.tsv").lines().skip(1).step_by(4) {
        let (expected, file) = row.split_once('\t').unwrap();
        let file = file.replace("proc S = ", "proc S = (*z.(k.0) \\ {k}) \\ {z} | ");
        assert_eq!(verdict(&file), expected, "{file}");
    }
}

#[test]
fn conditions_read_variables_and_count_hidden_names() {
    for (claim, expected) in [
        ("Client^2 | Impatient always permits + inside <= 1", "holds"),
        ("Client^2 | Impatient always permits + inside = 1", "fails"),
        ("Client^2 always inside > 0 => mode = busy", "holds"),
        ("(Client | Impatient) \\ {left} reaches left = 1 and inside = left", "holds"),
        ("Mark(0) | Mark(1) always reaches all i in 0..2: seen[i]", "holds"),
        ("Mark(0) always not any i in 1..=1: seen[i]", "holds"),
        ("0 always permits = 1 and mode = idle", "holds"),
        (
            "atom(let m = mode).atom(let n = permits).atom { check m = idle; permits := -n } reaches permits = -1",
            "holds",
        ),
        ("deadlock-free Client^2", "holds"),
        ("*go.atom { inside += 1 } reaches inside = 30", "holds"),
    ] {
        assert_eq!(verdict(&format!("{MODEL}assert {claim};")), expected, "{claim}");
    }
}

#[test]
fn a_range_error_is_never_hidden_and_a_run_stands() {
    for (claim, expected) in [
        ("Leaky always true", "error"),
        ("not Leaky always inside = 0", "error"),
        ("not Leaky reaches inside = 1", "error"),
        ("Leaky always reaches permits = 2", "error"),
        ("deadlock-free Leaky", "error"),
        ("not deadlock-free atom { permits := 9 }", "error"),
        ("Mark(2) always true", "error"),
        ("Client always seen[permits - 1] = false", "error"),
        ("Client always permits = 0 or seen[permits - 1] = false", "holds"),
        ("Mark(2) | a.b.c.Mark(0) always not seen[0]", "fails"),
        ("Mark(2) | a.b.c.Mark(0) reaches seen[0]", "holds"),
        ("a.Mark(2) + b.c.Mark(0) always reaches not seen[0]", "fails"),
        ("deadlock-free a.Mark(2) + b.c.d", "fails"),
    ] {
        assert_eq!(verdict(&format!("{MODEL}assert {claim};")), expected, "{claim}");
    }
    let folder = with_model();
    for command in [
        "deadlock Leaky",
        "lts Leaky",
        "check 'Leaky always true'",
        "outcomes Leaky --state give^2",
        "run Leaky --state give^2",
    ] {
        let ran = folder.run(&format!("--defs m proc {command}"));
        let says = ["m:6:14: range error: `permits` would be 3", "Leaky  tau: permits = 2"];
        assert!(ran.code == 2 && says.iter().all(|part| ran.err.contains(part)), "{ran:?}");
    }
}

#[test]
fn runs_show_values_and_none_of_the_translations_names() {
    let folder = with_model();
    let ran = folder.run("--defs m proc check 'Client always mode = idle'");
    let lines = "fails: the condition is false after 1 step, with mode = busy\n  \
                 A shortest run from permits = 1, inside = 0, mode = idle:\n    \
                 Client  tau: permits = 0, inside = 1, mode = busy\n";
    assert_eq!(ran.out, lines);
    let json = folder.run("--defs m proc check 'Mark(1) reaches seen[1]' --json").json();
    assert_eq!((&json["values"]["seen[1]"], &json["state"]), (&json!(true), &json!({})));
    assert_eq!(json["run"][0]["values"], json["values"]);
    assert!(!json.to_string().contains("seen_1"), "{json}");
    let ran = folder.run("--defs m proc deadlock 'atom(Wait)^2'");
    assert!(
        ran.out.contains("is blocked at `check permits > 0` (m:5), with permits = 0"),
        "{ran:?}"
    );
    let ran = folder.run("--defs m proc run 'Mark(0) | a'");
    assert!(ran.out.contains("permits = 1, inside = 0, mode = idle, seen[0] = true"), "{ran:?}");
}

#[test]
fn what_is_defined_on_the_papers_steps_refuses_variables() {
    let folder = with_model();
    for command in [
        "equiv Client Client",
        "refines 0 Client",
        "deadlock Client --literal",
        "check '0 always permits = 1 literal'",
        "encode Client",
    ] {
        let ran = folder.run(&format!("--defs m proc {command}"));
        assert!(ran.code == 2 && ran.err.contains("variables"), "{ran:?}");
    }
    assert_eq!(folder.run("--defs m proc equiv a.0 a.0 --literal").code, 0);
}

#[test]
fn faults_are_located_when_the_file_is_read() {
    for (entry, says) in [
        ("assert Client always TryWait;", "may assign nothing"),
        (
            "stm Ready = { check permits > 0; return true }; assert Client always Ready;",
            "may not retry",
        ),
        ("assert Client always mode = bsuy;", "did you mean `busy`?"),
        ("assert Client always permits + insdie = 1;", "did you mean `inside`?"),
        ("assert Client always inside * inside = 1;", "give it a range"),
        ("proc P = atom(let n = inside).'c[n];", "give it a range"),
        ("proc P = atom(let n = Wait).a;", "without a result"),
        ("proc P = atom(permits += 1);", "stands in braces"),
        ("proc P = a.Wait;", "atom(Wait)"),
        ("proc P(w) = atom { mode := w }; proc Q = P(bsuy);", "did you mean `busy`?"),
        ("proc P(n) = atom { mode := 1 + n }; proc Q = P(1);", "expected a word"),
        ("proc P(x) = 'x; proc Q = P(permits);", "only inside a transaction"),
    ] {
        let error = Definitions::parse(&format!("{MODEL}{entry}")).unwrap_err();
        assert!(error.position().is_some() && error.to_string().contains(says), "{error}");
    }
}

#[test]
fn a_serial_proof_is_tied_to_its_claim_and_its_declarations() {
    let (folder, claim) = (with_model(), "*arrive.Client always permits + inside = 1");
    let ran = folder.run(&format!("--defs m proc check '{claim}' --proof p"));
    assert!(ran.code == 0 && ran.out.contains("\n  permits + inside = 1\n"), "{ran:?}");
    folder.write("other", MODEL.replace("permits > 0", "permits >= 0"));
    for (arguments, code) in [
        (String::new(), 0),
        ("--defs m".to_owned(), 0),
        (format!("--claim '{claim}'"), 0),
        (format!("--defs m --claim '{claim}'"), 0),
        ("--defs other".to_owned(), 1),
        (format!("--defs other --claim '{claim}'"), 1),
        (format!("--defs m --claim '{claim}0'"), 1),
    ] {
        assert_eq!(folder.run(&format!("check p {arguments}")).code, code, "{arguments}");
    }
    let plain = r"(*go.atom(rd a.wt b.end)) \ {a=1, b} always a + b = 1";
    assert_eq!(folder.run(&format!("proc check '{plain} serial' --proof p")).code, 0);
    assert_eq!(folder.run(&format!("check p --claim '{plain} serial'")).code, 0);
    assert_eq!(folder.run(&format!("check p --claim '{plain}'")).code, 1);
}
