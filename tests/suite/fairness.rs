//! Claims about fair runs, as a user meets them.
#![cfg(feature = "cli")]

use serde_json::json;

use crate::common::{Folder, Ran};

const MODEL: &str = "var open in bool = false;
var inside in bool = false;
var n in 0..2 = 0;
var seen[0..1] in bool = false;
proc Door = atom { open := not open }.Door;
proc Guest = atom { check open; inside := true };
proc House = Door | Guest;
proc Count = atom { n += 1 }.Count;
";

fn check(claim: &str, flags: &[&str]) -> Ran {
    let folder = Folder::new();
    folder.write("m", MODEL);
    folder.exec(&[&["proc", "check", "--defs", "m", claim], flags].concat(), b"")
}

#[test]
fn a_lasso_names_who_starves_and_where() {
    let claim = "House whenever open eventually inside";
    let json = check(claim, &["--json"]).json();
    assert_eq!((&json["cycle"], json["run"].as_array().unwrap().len()), (&json!(1), 3));
    assert_eq!(json["run"][0]["values"], json["values"]);
    let guest = &json["threads"][0];
    assert_eq!((&guest["thread"], &guest["blocked_after"]), (&json!("Guest"), &json!(2)));
    assert_eq!(guest["blocked_at"], "`check open` (m:6), with open = false");
    let picture = check(claim, &["--to", "dot"]).out;
    assert!(picture.contains("2 -> 1 ") && picture.contains("Guest is blocked at"), "{picture}");

    let ended = check("Guest always eventually inside", &["--json"]).json();
    assert_eq!((&ended["cycle"], &ended["run"]), (&json!(0), &json!([])));
    assert!(check("House always not inside", &["--json"]).json().get("cycle").is_none());
}

#[test]
fn each_thread_on_a_point_moves_in_the_cycle_that_is_shown() {
    let json = check("Door^3 always eventually inside", &["--json"]).json();
    let cycle = &json["run"].as_array().unwrap()[json["cycle"].as_u64().unwrap() as usize..];
    for thread in ["Door", "Door #2", "Door #3"] {
        assert!(cycle.iter().any(|step| step["thread"] == thread), "{json}");
    }
}

#[test]
fn every_answer_says_why() {
    for (claim, code, says) in [
        ("House always eventually open", 0, "true again and again"),
        ("not House always eventually inside", 0, "what it denies is false"),
        ("House whenever open eventually not open", 0, "the second condition follows the first"),
        ("Door whenever inside eventually n = 1", 0, "after `whenever` is never true"),
        ("go.0 always eventually open", 1, "Then no thread is left"),
        // A range error is never hidden, and a lasso that has none stands.
        ("Count | Door always eventually open", 2, "`n` would be 2"),
        ("not Count whenever n = 1 eventually open", 2, "`n` would be 2"),
        ("Door | atom { n := 1 } whenever seen[n] eventually open", 2, "in the condition"),
        ("Door | atom { n := 1 } whenever open eventually not seen[n]", 2, "in the condition"),
        ("go.Count + stop.Door always eventually inside", 1, "Then this cycle"),
        (r"(*go.'a | a.0) \ {a} always eventually a >= 0", 2, "end the claim with `serial`"),
        (r"(a.'a) \ {a=1} always eventually a = 1 serial literal", 2, "has no fair runs"),
        ("*go.Guest | Door always eventually open", 3, "the states have no end"),
        // Slips.
        ("House eventually inside", 2, "write `P always eventually C`"),
        ("House always eventualy inside", 2, "did you mean `eventually`?"),
        ("House whenever open eventualy inside", 2, "did you mean `eventually`?"),
        ("House whenver open eventually inside", 2, "did you mean `whenever`?"),
        ("House always open => eventually inside", 2, "`P whenever C eventually D`"),
        ("House always eventually", 2, "write `P always eventually C`"),
        ("House whenever open", 2, "expected `eventually`"),
        ("House whenever eventually inside", 2, "expected a condition"),
        ("House whenever opne eventually inside", 2, "did you mean `open`?"),
        ("House WHENEVER open Eventually not open SERIAL", 0, "holds"),
        ("House ALWAYS EVENTUALLY open", 0, "holds"),
        // The new words are still names.
        (r"(0) \ {eventually=1, whenever} always eventually - whenever = 1", 0, "holds"),
        (
            r"(0) \ {eventually=1} whenever eventually = 1 eventually eventually > 0 serial",
            0,
            "holds",
        ),
    ] {
        let ran = check(claim, &["--max-states", "300"]);
        assert!(
            ran.code == code && (ran.out.clone() + &ran.err).contains(says),
            "{claim}: {ran:?}"
        );
    }
    let ran = check("House always eventually open", &["--proof", "p"]);
    assert!(ran.err.contains("invariants cannot prove `eventually`"), "{ran:?}");
}
