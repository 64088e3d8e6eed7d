//! What the commands on processes tell a person.
#![cfg(feature = "cli")]

mod common;

use common::Folder;
use itertools::Itertools;
use serde_json::{Value, json};

/// One key of each object in a list.
fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

fn deadlock(definitions: &str, arguments: &[&str]) -> Value {
    let folder = Folder::new();
    folder.write("defs", definitions);
    folder
        .exec(&[&["proc", "deadlock", "--json", "--defs", "defs"], arguments].concat(), b"")
        .json()
}

#[test]
fn a_deadlock_shows_its_silent_steps_and_who_waits_for_what() {
    let found = deadlock("", &[r"(x.y.l | y.x.m) \ {x=1, y=1}"]);
    assert_eq!((&found["trace"], &found["end"]), (&json!([]), &json!("stuck")));
    assert_eq!(column(&found["run"], "reads"), json!([{ "x": 1 }, { "y": 1 }]));
    assert_eq!(column(&found["threads"], "thread"), json!(["x.y.l.0", "y.x.m.0"]));
    assert_eq!(column(&found["threads"], "waits_for"), json!([[{ "y": 1 }], [{ "x": 1 }]]));

    let literal = deadlock("", &[r"(x.y.l | y.x.m) \ {x=1, y=1}", "--literal"]);
    assert_eq!(column(&literal["run"], "rule"), json!(["in", "in"]));
    assert_eq!(column(&literal["threads"], "waits_for"), column(&found["threads"], "waits_for"));
}

#[test]
fn threads_keep_the_names_and_the_text_of_the_source() {
    let file = r"proc Diner = (left & right & right).eat.Diner; proc Fussy = go.Later;
                 proc Later = tea.0 +> milk.0; proc Own = (k.'k | go.'k | k.k.0) \ {k};";
    let found = deadlock(file, &[r"(Diner | Diner | Fussy) \ {left=1, right=1, tea, milk}"]);
    let threads = &found["threads"];
    assert_eq!(column(threads, "thread"), json!(["Diner", "Diner #2", "Fussy"]));
    assert_eq!(column(threads, "process"), json!(["Diner", "Diner", "Later"]));
    assert_eq!(threads[0]["waits_for"], json!([{ "right": 1 }]));
    assert_eq!(threads[2]["waits_for"], json!([{ "tea": 1 }, { "milk": 1 }]));
    assert_eq!(deadlock(file, &["Own | Own"])["end"], "stuck");
}

#[test]
fn a_process_that_finishes_or_loops_is_not_called_stuck() {
    for (process, end) in [
        ("a.b", "finished"),
        ("a.'x +> (b & c).'y", "finished"),
        ("a.Spin", "looping"),
        ("a.atom(retry)", "stuck"),
        (r"atom(rd k.end) \ {k}", "stuck"),
    ] {
        for explorer in [&[process][..], &[process, "--literal"]] {
            assert_eq!(deadlock("proc Spin = tau.Spin;", explorer)["end"], end, "{explorer:?}");
        }
    }
    assert!(Folder::new().run("proc deadlock a.b").out.contains("finished"));
}

#[test]
fn may_testing_warns_when_it_holds_for_want_of_outputs() {
    let folder = Folder::new();
    for (claim, warns) in [
        ("a.b <=may 0", true),
        ("a.b ~may c", true),
        (r"(a.'k | k.b) \ {k} <=may 0", true),
        (r"(k.'x) \ {k} <=may 'y", true),
        (r"(k.'x) \ {k} <=may 0", false),
        (r"0 ~may (k.'x) \ {k}", false),
        ("a.'a <=may 0", false),
        ("a.'x <=may 'x", false),
        ("a.b ~weak a.tau.b", false),
    ] {
        let assertion = format!("assert {claim};");
        let by_traces = folder.exec(&["proc", "refines", claim, "--traces"], b"");
        for ran in [folder.exec(&["proc", "refines", claim], b""), by_traces] {
            assert_eq!((ran.code, ran.err.contains("holds only because")), (0, warns), "{claim}");
        }
        assert_eq!(folder.feed("verify -", assertion).code, 0);
    }
}

#[test]
fn a_picture_has_no_string_that_graphviz_refuses() {
    let (long, join) = ("é".repeat(20_000), (0..4_000).map(|i| format!("rd n{i}.")).join(""));
    for process in [format!("{long}.b"), format!("atom({join}end)")] {
        let picture = Folder::new().feed("proc lts", process).out;
        assert!(picture.contains("->") && picture.lines().all(|line| line.len() < 16_000));
    }
}

#[test]
fn a_small_picture_shows_the_text_of_its_states() {
    let process =
        r"(atom(rd alpha.wt k.end orElse rd beta.wt k.end) | k.done.again.and.again) \ {k}";
    let picture = Folder::new().feed("proc lts", process).out;
    let shown = picture.lines().filter(|line| !line.contains("tooltip")).join("\n");
    assert!(shown.contains("orElse rd beta") && shown.contains(">again.0<"), "{picture}");
}
