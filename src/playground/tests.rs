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

#[test]
fn a_run_has_its_counts_under_the_names_that_were_written() {
    let program = r"proc P = (c[0].go[1].c[0]) \ {c[0]=1};";
    for text in ["deadlock-free P", "P always c[0] = 1"] {
        let run = &ask(program, text)["parts"][0];
        assert_eq!(run["names"], json!(["c[0]"]), "{text}");
        assert_eq!(run["moments"][0]["counts"], json!([1]), "{text}");
        assert_eq!(run["moments"][1]["what"], "tau: takes c[0]", "{text}");
    }
}

/// What each moment of `run` has under `key`.
fn each(run: &Value, key: &str) -> Value {
    run["moments"].as_array().unwrap().iter().map(|moment| moment[key].clone()).collect()
}

#[test]
fn every_kind_of_run_has_the_values_that_change() {
    let program = "var idle in bool = true; var n[0..2] in 1..=3 = 2; stm Up = n[1] += 1;";
    for text in ["atom(Up) always n[1] = 2", "deadlock-free atom(Up)", "atom(Up)^2 always true"] {
        let run = &ask(program, text)["parts"][0];
        assert_eq!((&run["variables"], &run["names"]), (&json!(["n[1]"]), &json!([])), "{text}");
        assert_eq!(each(run, "values"), json!([["2"], ["3"]]), "{text}");
    }
    let error = ask(program, "atom(Up)^2 always true");
    assert!(error["verdict"] == "error" && line(&error).contains("range error"), "{error}");
}

#[test]
fn a_lasso_shows_where_its_cycle_starts_and_who_starves() {
    let text = r"(go.*spin.0 | b.0) \ {a=1, b} whenever a = 1 eventually b = 1 serial";
    let parts = &ask("", text)["parts"];
    assert_eq!((&parts[0]["cycle"], &parts[0]["moments"][2]["what"]), (&json!(1), &json!("spin")));
    assert_eq!(each(&parts[0], "starved"), json!([[], [], ["b.0"]]));
    assert_eq!(parts[1]["rows"], json!([["b.0", "after step 2, waits for b"]]));

    let finished = ask("var x in bool = true;", "atom { x := false } always eventually x");
    assert!(finished["parts"][0]["cycle"].is_null());
    assert_eq!(finished["detail"], "Then no thread is left.");
}

#[test]
fn a_transaction_has_a_row_for_each_value() {
    let program = "var idle in bool = true; var n in 0..2 = 0; stm Down = { check n > 0; n -= 1 };";
    for text in ["Down", "eval Down"] {
        let table = &ask(program, text)["parts"][0];
        assert_eq!(table["columns"], json!(["n", "Outcome"]), "{text}");
        assert_eq!(table["rows"], json!([["0", "retry"], ["1", "commit: leaves n = 0"]]), "{text}");
    }
}

#[test]
fn simplify_drops_a_log_only_if_serial() {
    let program = "expr Peek = rd a.wt a.end orElse end;";
    let simplified = |serial| reply(program, json!({ "kind": "simplify", "serial": serial }), &[]);
    assert!(simplified(false)["program"].is_null());
    assert_eq!(simplified(true)["program"], "expr Peek = end;");
}

/// Only the WebAssembly leaves flags out, so the browser's tests look for those.
#[test]
fn help_names_no_command() {
    for (program, help) in [
        ("expr E = α.end;", "such as the query `α.retry = retry`"),
        ("mine: M = M", "ask it as a query, or open its file"),
        ("atccs-certificate 2", "open its file to check it"),
    ] {
        let marked = reply(program, json!({ "kind": "read" }), &[])["marks"][0]["help"].take();
        for shown in [marked, ask(program, "end")["detail"].take()] {
            assert!(shown.as_str().unwrap().ends_with(help), "{shown}");
        }
    }
}
