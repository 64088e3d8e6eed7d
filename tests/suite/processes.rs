//! What the commands on processes tell a person.
#![cfg(feature = "cli")]

use crate::common::{Folder, ROOT, workloads};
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
    assert_eq!(column(&found["run"], "reads"), json!([{ "y": 1 }, { "x": 1 }]));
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

#[test]
fn servers_that_reply_get_verdicts() {
    let servers = "proc P = a.('b | P); proc Twice = a.('b | a.('b | Twice));
                   proc Slip = a.('b | a.('b | a.Slip)); proc Tires = a.('b | Tires) + c.k;";
    let claims = "
        assert deadlock-free P; assert deadlock-free Chain; assert not deadlock-free Tires;
        assert P ~weak Twice; assert P ~async Twice; assert not P ~async Slip;
        assert Chain ~weak Count0; assert Chain ~async Count0; assert not Chain ~weak Count1;
        assert *a.'a ~async 0; assert not *a.'a ~weak 0; assert not *a.('a | 'a) ~async 0;";
    let ran =
        Folder::new().feed("verify -", [servers, &workloads::buffer(6, "'item"), claims].concat());
    assert!(ran.out.ends_with("12 hold, 0 fail, 0 unknown\n"), "{ran:?}");
}

#[test]
fn a_finite_system_gets_its_verdict_however_long_its_steps_are() {
    let claims = "assert deadlock-free Chain; assert Chain ~weak Count0;";
    let ran = Folder::new().feed("verify - --max-states 400", workloads::buffer(300, "0") + claims);
    assert!(ran.out.ends_with("2 hold, 0 fail, 0 unknown\n"), "{ran:?}");
}

#[test]
fn evidence_by_classes_follows_the_states() {
    let folder = Folder::new();
    let slow = workloads::table_with_guest("Slow", "e[0].tau.t[0]");
    folder.write("tables", workloads::philosophers(11) + &slow);
    let found = folder.run("proc equiv --defs tables Table Slow --proof saved --json").json();
    assert_eq!(found["witness"]["classes"], 2_047);
    assert!(folder.read("saved").len() < 2 * 2_047 * 8);
    assert_eq!(folder.run("check saved").code, 0);
}

#[test]
fn damaged_evidence_of_the_second_version_is_invalid() {
    let folder = Folder::new();
    for (sample, from, to) in [
        ("classes", "bisimulation 2", "bisimulation 1"),
        ("classes", "left 0 1", "left 0 0"),
        ("classes", "left 0 1", "left 0 4000000000"),
        ("classes", "left 0 1", "left 0 4294967295"),
        ("classes", "left 0 1", "left 0 x"),
        ("classes", "left 0 1", "left 0"),
        ("classes", "\nend", " 0\nend"),
        ("classes", "\nright", "\nleft"),
        ("classes", "relation weak", "relation weak\nup-to outputs"),
        ("classes", "~weak", "~strong"),
        ("classes", "deliver.tau.", "deliver.deliver."),
        ("outputs", "bisimulation 2", "bisimulation 1"),
        ("outputs", "up-to outputs\n", ""),
        ("outputs", "pair 0 1\n", ""),
        ("outputs", "Twice;", "Twice literal;"),
        ("outputs", "proc P = a.('b", "proc P = a.('b | 'b"),
    ] {
        let text =
            std::fs::read_to_string(format!("{ROOT}/tests/formats/v2-{sample}.bisim")).unwrap();
        assert!(text.contains(from), "{from}");
        let ran = folder.feed("check -", text.replace(from, to));
        assert_eq!(ran.code, 1, "{to}: {ran:?}");
    }
}
