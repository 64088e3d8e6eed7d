//! What the browser's tests would be slow to cover. They compare the answers with the command's.

use serde_json::{Value, json};

use super::Playground;
use super::marks::Places;
use crate::api::on_deep_stack;

fn reply(program: &str, request: Value, bytes: &[u8]) -> Value {
    let reply = on_deep_stack(|| Playground::default().reply(program, &request.to_string(), bytes));
    serde_json::from_str(&reply.unwrap().unwrap()).unwrap()
}

fn ask(program: &str, text: &str) -> Value {
    let request =
        json!({ "kind": "query", "text": text, "previous": "", "form": "minimal", "logs": false });
    reply(program, request, &[])["answer"].take()
}

fn line(answer: &Value) -> &str {
    answer["line"].as_str().unwrap()
}

#[test]
fn a_mark_covers_what_was_typed() {
    for before in ["a", "a₁₂", "e\u{301}", "𝒶", "a.rd\u{2028}b", "a.\n  rd b₁"] {
        let program = format!("# 𝒶₁\nexpr E = rd {before}.ned;");
        let mark = &reply(&program, json!({ "kind": "read" }), &[])["marks"][0];
        let [from, to] = ["from", "to"].map(|key| mark[key].as_u64().unwrap() as usize);
        let units: Vec<u16> = program.encode_utf16().collect();
        assert_eq!(String::from_utf16(&units[from..to]).unwrap(), "ned", "{before}");
    }
    assert_eq!(Places::new("a\n").offset(2, 1), 2);
}

#[test]
fn nothing_is_judged_without_the_definitions() {
    for claim in ["Take = Take", "α.Take = α.Take", "Take"] {
        let answer = ask("expr Take = rd a.;", claim);
        assert!(line(&answer).starts_with("program:1:18: "), "{answer}");
    }
    assert_eq!(ask("proc P = a;", "P orElse retry = P")["verdict"], "error");
}

#[test]
fn a_law_needs_no_name() {
    assert_eq!(ask("", "α.β.M = β.α.M")["verdict"], "sound");
    assert_eq!(ask("", "α.M = M")["verdict"], "unsound");
    assert!(line(&ask("", "mine: α.M = ned")).starts_with("query:1:13: "));
    assert!(line(&ask("", "rd a.M = ned")).starts_with("query:1:10: "));
}

#[test]
fn an_error_is_about_what_was_meant() {
    let program = "expr Sell = end; proc Shop = a;";
    for (query, help) in [
        ("Sel", "`Sell`?"),
        ("Shp", "`Shop`?"),
        ("a.(b | c", "is not closed"),
        ("rd a.wt b", "as in `wt b.end`"),
    ] {
        let answer = ask(program, query);
        assert!(answer["detail"].as_str().unwrap().ends_with(help), "{answer}");
    }
    assert!(line(&ask("", "proc R = a.")).starts_with("query:1:12: expected a process"));
}

#[test]
fn a_definition_takes_the_place_of_the_old_one() {
    let program = "# P₁\nproc P = a; # old\nassert P ~weak a;";
    let answer = ask(program, "proc Q = P; proc P = b; assert P ~weak a; assert Q ~weak b");
    let edited = "# P₁\nproc P = b; # old\nassert P ~weak a;\nproc Q = P;\nassert Q ~weak b;\n";
    assert_eq!(answer["program"], edited);
    let refused = ask(program, "proc Q = Missing");
    assert!(refused["program"].is_null() && line(&refused).starts_with("query:1:10: "));
}

#[test]
fn a_deadlock_has_its_counts() {
    let answer = ask("", r"deadlock-free (x.'z.0 | y.x.m | z.y.l) \ {x=1, y=1, z}");
    let run = &answer["parts"][0];
    assert_eq!(run["moments"][0]["counts"].as_array().unwrap()[..2], [1, 1]);
    let last = run["moments"].as_array().unwrap().last().unwrap()["counts"].as_array().unwrap();
    assert_eq!((&run["names"][0], &last[0], &last[1]), (&json!("x"), &json!(0), &json!(0)));
}

#[test]
fn a_file_is_taken_for_what_it_is() {
    let open = |name: &str, bytes: &[u8]| reply("", json!({ "kind": "open", "name": name }), bytes);
    let wide: Vec<u8> = "\u{feff}proc P = a;".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(open("wide.txt", &wide)["program"], "proc P = a;");
    assert_eq!(open("typed.atccs", "proc P = a₁;".as_bytes())["program"], "proc P = a₁;");
    let laws = open("mine", b"good: M = M\nbad: M = end\n");
    assert_eq!((line(&laws), &laws["verdict"]), ("1 of 2 laws proved sound", &json!("unsound")));
    for (name, bytes) in [
        ("empty.cert", &b""[..]),
        ("empty.atccs", b"\n"),
        ("picture.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
    ] {
        let answer = open(name, bytes);
        assert!(answer["verdict"] == "error" && answer["program"].is_null(), "{answer}");
    }
}
