//! What scripts depend on: commands, exit codes, JSON keys, streams and files.
#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Stdio};

use crate::common::workloads::Workloads;
use crate::common::{Folder, ROOT, files_in};
use serde_json::json;

#[test]
fn an_expression_may_come_from_anywhere() {
    let (folder, text) = (Folder::new(), "rd a.wt a.end orElse end");
    folder.write("input", text);
    for arguments in [
        &format!("'{text}'"),
        &format!("expr '{text}'"),
        "-f input",
        "expr -f -",
        "-",
        "",
        "--max-steps 9999999 expr",
    ] {
        let ran = folder.feed(arguments, text);
        assert_eq!((ran.code, &ran.out[..], &ran.err[..]), (0, "end\n", ""), "{arguments}");
    }
    assert_eq!(
        folder.run("--json -f input").json(),
        json!({ "normal_form": "end", "minimal": true, "engine": "egraph" })
    );
    assert_eq!(folder.run("--from sexp --to sexp '(wt b (rd a end))'").out, "(rd a (wt b end))\n");
}

#[test]
fn exit_codes() {
    let folder = Folder::new();
    folder.write("unsound.laws", "flip: M orElse N = N orElse M");
    folder.write("unguarded", "proc P = P | a;");
    for (code, arguments, says) in [
        (0, "prove 'end >= M'", "holds"),
        (1, "prove end retry", "fails"),
        (1, "laws check unsound.laws", "unsound: flip"),
        (1, "laws fuzz unsound.laws --seed 7", "--seed 7"),
        (1, "prove --rules unsound.laws end end", "fails in state {}"),
        (1, "proc deadlock a.b", "after a b"),
        (2, "'rd a'", "<argument>:1:5"),
        (2, "M", "no definition"),
        (2, "-f missing", "cannot read missing"),
        (2, "end --form factored --engine direct", "needs the e-graph"),
        (2, "end --lines --proof out", "cannot be used with --lines"),
        (2, "end --proof missing/out", "cannot write missing/out"),
        (2, "laws check rules/paper.laws rules/paper.laws", "duplicate law name"),
        (2, "proc run P --defs unguarded", "unguarded recursion"),
        (2, "proc outcomes Missing", "undefined name"),
        (2, "proc equiv 0 0 --eq may --proof out", "may-testing has none"),
        (2, "check rules/paper.laws", "expected `atccs-certificate`"),
        (
            3,
            "prove --rules rules/paper.laws 'wt a.end orElse end' 'wt a.end'",
            "true, but it was not derived from these laws",
        ),
        (3, "'rd a.rd b.end' --max-actions 1", "--max-actions"),
        (3, "-f rules/paper.laws --max-input 10", "--max-input"),
        (3, "proc lts \"*a.'b\" --max-states 5", "truncated"),
        (3, "proc outcomes \"'a | *a.('a | 'b)\" --max-states 50", "truncated"),
        (3, "proc equiv '*a.b' '*a.tau.tau.b' --max-states 500", "unknown"),
        (3, "proc run \"'a | *a.'a\" --steps 9", "--steps"),
        (3, "laws synth --size 9 --max-steps 100000", "stopped short"),
    ] {
        let ran = folder.run(arguments);
        assert!(
            ran.code == code && format!("{}{}", ran.out, ran.err).contains(says),
            "{arguments}: {ran:?}"
        );
        assert!(code != 2 || ran.out.is_empty(), "{arguments}");
    }
}

#[test]
fn json_keys() {
    let folder = Folder::new();
    folder.write("unsound.laws", "absRd: rd a.M orElse M = rd a.M");
    for (arguments, expected) in [
        (
            "eval 'rd a.wt c.end' --state '{a^2, b}'",
            json!({
                "outcome": "commit", "reads": { "a": 1 }, "writes": { "c": 1 },
                "state": { "a": 1, "b": 1, "c": 1 },
            }),
        ),
        ("eval 'rd a.rd a.end' --state a", json!({ "outcome": "retry", "state": { "a": 1 } })),
        (
            "prove 'rd a.M' M",
            json!({ "verdict": "fails", "state": {}, "substitution": { "M": "end" } }),
        ),
        ("expr end --form paper --engine direct", json!({ "minimal": false, "engine": "direct" })),
        (
            "laws list unsound.laws",
            json!({ "law": "absRd", "left": "rd a.M orElse M", "right": "rd a.M" }),
        ),
        (
            "laws check unsound.laws",
            json!({
                "law": "absRd", "verdict": "unsound",
                "left": "rd a.end orElse end", "right": "rd a.end", "state": {},
            }),
        ),
        ("laws fuzz unsound.laws", json!({ "law": "absRd", "verdict": "unsound", "state": {} })),
        ("laws redundant unsound.laws", json!({ "law": "absRd", "verdict": "not-derived" })),
        ("laws synth --size 2", json!({ "left": "α.retry", "right": "retry" })),
        (
            "proc outcomes \"a.'x + a.'y\" --state '{a^2}'",
            json!({ "outcomes": [{ "a": 1, "x": 1 }, { "a": 1, "y": 1 }] }),
        ),
        ("proc deadlock \"(a & b).'c\"", json!({ "verdict": "fails", "trace": ["{a, b}", "'c"] })),
        ("proc lts 'a | b'", json!({ "states": 4, "transitions": 4, "complete": true })),
        (
            "proc encode \"(a & 'k1).'k2\"",
            json!({ "process": "(atom(rd a.wt k1.wt k11.end) | k11.'k2) \\ {k11}" }),
        ),
        (
            "proc encode --ccs 'atom(rd b.wt c.rd a.end orElse end)'",
            json!({ "process": "a.b.'c + tau.0" }),
        ),
        (
            "proc refines \"'w\" 0",
            json!({ "verdict": "fails", "observer": "w.'w1", "success": "w1" }),
        ),
        (
            "proc run \"'a\"",
            json!({ "steps": [
                { "rule": "out", "derivation": ["out"], "process": "0", "state": { "a": 1 } },
            ] }),
        ),
    ] {
        let found = folder.run(&format!("{arguments} --json")).json();
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&found[key], value, "{arguments}: {found}");
        }
    }
}

#[test]
fn a_batch_gives_one_line_for_each_item_and_goes_on_after_a_bad_one() {
    let folder = Folder::new();
    let ran = folder.feed(
        "--lines --json",
        b"end orElse retry\n\n# a comment\nrd a\nrd \xc3\xa9\xff.end\r\nwt b.rd a.end",
    );
    let objects = ran.objects();
    assert_eq!((ran.code, objects.len()), (2, 4));
    assert_eq!(
        (&objects[1]["line"], &objects[2]["line"], &objects[3]["normal_form"]),
        (&json!(4), &json!(5), &json!("rd a.wt b.end"))
    );

    let (unknown, false_claim) = ("rd a.rd b.rd c.end = rd c.rd b.rd a.end\n", "end = retry\n");
    let code = |input: String| folder.feed("prove --lines --max-actions 2", input).code;
    assert_eq!(
        [
            code(unknown.to_owned()),
            code(format!("{false_claim}{unknown}")),
            code(format!("?\n{false_claim}"))
        ],
        [3, 1, 2]
    );
}

#[test]
fn output_depends_on_neither_threads_nor_order() {
    let (folder, mut source) = (Folder::new(), Workloads::seeded(22));
    let mut items: Vec<String> = (0..300).map(|_| source.tree(20, 6)).collect();
    let forward = folder.feed("--lines --json --explain --jobs 1", items.join("\n")).out;
    items.reverse();
    let backward = folder.feed("--lines --json --explain --jobs 5", items.join("\n")).out;
    assert_eq!(forward.lines().collect::<Vec<_>>(), backward.lines().rev().collect::<Vec<_>>());

    folder.write("mixed.laws", "idem: M orElse M = M\nflip: M orElse N = N orElse M");
    assert_eq!(
        folder.run("laws fuzz mixed.laws --jobs 1"),
        folder.run("laws fuzz mixed.laws --jobs 4")
    );
}

#[test]
fn exponential_definitions_are_normalised_or_refused() {
    let folder = Folder::new();
    let level = |i: usize| {
        format!(
            "expr D{j} = D{i} orElse D{i}; expr E{j} = rd a{i}.E{i} orElse rd b{i}.E{i};\n",
            j = i + 1
        )
    };
    folder.write(
        "defs",
        format!("expr D0 = rd a.end; expr E0 = end;\n{}", (0..80).map(level).collect::<String>()),
    );
    assert_eq!(folder.run("--defs defs D80").out, "rd a.end\n");
    assert_eq!(
        ["E80", "E22", "proc run 'atom(D80)'"]
            .map(|arguments| folder.run(&format!("--defs defs {arguments}")).code),
        [3; 3]
    );

    let claim = format!("{}assert atom(D80) ~weak 0;", folder.read("defs"));
    let ran =
        folder.feed("check -", format!("atccs-bisimulation 1\n{claim}\nrelation weak\nend\n"));
    assert!(ran.code == 3 && ran.out.contains("--max-actions"), "{ran:?}");
}

#[test]
fn saved_proofs_are_checked_and_forgeries_are_not() {
    let folder = Folder::new();
    assert_eq!(folder.run("prove 'wt a.M orElse M' 'wt a.M' --explain --proof good").code, 0);
    assert_eq!(
        folder.run("proc equiv --defs examples/philosophers.atccs Table Idle --proof table").code,
        0
    );
    let checked = folder.run("check good table --json");
    assert_eq!(
        (checked.code, &checked.objects()[0]["left"], &checked.objects()[1]["right"]),
        (0, &json!("wt a.M orElse M"), &json!("Idle"))
    );

    for (file, from, to) in [
        ("good", " wt a ", " rd a "),
        ("good", "proves", "# proves"),
        ("table", "pair 0 1\n", ""),
        ("table", "end\n", ""),
        ("table", "end\n", "pair 0 3\nend\n"),
        ("table", "Table ~async Idle", "Table ~async W_0"),
        ("table", "Table ~async Idle", "Table ~strong Idle"),
        ("table", "assert Table", "assert not Table"),
        ("table", "proc W_0 = e_0", "proc W_0 = e_1"),
    ] {
        assert!(folder.read(file).contains(from));
        folder.write("forged", folder.read(file).replace(from, to));
        let ran = folder.run("check forged good --json");
        assert_eq!(
            (ran.code, &ran.objects()[0]["valid"], &ran.objects()[1]["valid"]),
            (1, &json!(false), &json!(true)),
            "{to}"
        );
    }
    let before = folder.read("good");
    assert_eq!(folder.run("prove end retry --proof good").code, 1);
    assert_eq!(folder.read("good"), before);
}

#[test]
fn what_earlier_releases_stored_still_opens() {
    let folder = Folder::new();
    for file in files_in("tests/formats") {
        let path = file.to_str().unwrap();
        let (command, items) = match file.extension().unwrap().to_str().unwrap() {
            "laws" => (&["laws", "check"][..], 4),
            "atccs" => (&["verify"][..], 10),
            _ => (&["check"][..], 1),
        };
        let ran = folder.exec(&[command, &[path, "--json"]].concat(), b"");
        assert_eq!((ran.code, ran.objects().len()), (0, items), "{ran:?}");
    }
}

#[test]
fn every_kind_of_file_may_be_saved_in_any_encoding() {
    let folder = Folder::new();
    for (command, file) in [
        ("verify", "v1.atccs"),
        ("laws list", "v1.laws"),
        ("check", "v1.cert"),
        ("check", "v1-reduced.bisim"),
    ] {
        let text = std::fs::read_to_string(format!("{ROOT}/tests/formats/{file}")).unwrap();
        let typed = text
            .replace('\n', " \r\n")
            .replace(' ', "\t\u{a0}")
            .replace('\'', "’")
            .replace('é', "e\u{301}");
        let utf16: Vec<u8> =
            format!("\u{feff}{typed}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(
            folder.feed(&format!("{command} -"), utf16),
            folder.feed(&format!("{command} -"), text),
            "{file}"
        );
    }
}

#[test]
fn every_example_holds_and_a_false_claim_does_not() {
    let folder = Folder::new();
    for file in files_in("examples").iter().filter(|file| file.extension().unwrap() == "atccs") {
        let ran =
            folder.exec(&["verify", file.to_str().unwrap(), "--json", "--deny-warnings"], b"");
        let text = std::fs::read_to_string(file).unwrap();
        assert_eq!(
            (ran.code, ran.objects().len()),
            (0, text.matches("\nassert ").count()),
            "{ran:?}"
        );
        // The playground's editor is no wider.
        assert!(text.lines().all(|line| line.chars().count() <= 72), "{file:?}");
    }
    let ran = folder.feed(
        "verify - --json --max-states 99",
        "assert not end = end;\nassert not *a.b ~async *a.tau.tau.b;\n\
         assert a ~weak b;\nassert end = end;",
    );
    let verdicts: Vec<_> = ran.objects().iter().map(|object| object["verdict"].clone()).collect();
    assert_eq!((ran.code, json!(verdicts)), (1, json!(["fails", "unknown", "fails", "holds"])));
}

#[test]
fn a_run_can_be_stepped_by_hand() {
    let ran =
        Folder::new().feed("proc run --interactive --json \"a.'x + a.'y\" --state a", "7\n2\n\n");
    assert_eq!((ran.code, &ran.json()["state"]), (0, &json!({ "y": 1 })));
    assert!(ran.err.contains("not one of the steps"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for (arguments, input, code) in [
        (&["--lines"][..], "end\n", 0),
        (&["prove", "--lines"], "end = end\n", 141),
        (&["completions", "zsh"], "", 0),
        (&["end", "--proof", "-"], "", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_atccs-norm"));
        let mut child = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(writer)
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input.repeat(100).as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(code), ""),
            "{arguments:?}"
        );
    }
}

#[test]
fn every_command_has_examples_and_a_man_page() {
    let folder = Folder::new();
    assert_eq!(folder.run("man pages").code, 0);
    let pages: Vec<String> = std::fs::read_dir(folder.path("pages"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    assert!(pages.contains(&"atccs-norm-proc-equiv.1".to_owned()));
    for page in pages {
        let command =
            page.trim_start_matches("atccs-norm").trim_end_matches(".1").replace('-', " ");
        assert!(
            folder.run(&format!("{command} --help")).out.contains("Examples:\n  "),
            "{command}"
        );
    }
    assert!(folder.run("completions bash").out.contains("--max-states"));
}

#[test]
fn verify_takes_the_programs_in_a_folder_in_order() {
    let folder = Folder::new();
    std::fs::create_dir_all(folder.path("claims/empty")).unwrap();
    folder.write("claims/b.atccs", "assert end = retry;");
    folder.write("claims/a.atccs", "assert end = end;");
    folder.write("claims/notes.txt", "no program");
    let ran = folder.run("verify claims --json");
    let verdicts: Vec<_> = ran.objects().iter().map(|it| it["verdict"].clone()).collect();
    assert_eq!((ran.code, verdicts), (1, vec!["holds".into(), "fails".into()]));
    let empty = folder.run("verify claims/empty");
    assert!(empty.code == 2 && empty.err.contains("has no `.atccs` file"), "{}", empty.err);
}

#[test]
fn an_endless_expansion_names_its_limit_and_does_not_advise_raising_it() {
    let (folder, endless) = (Folder::new(), "proc C(k) = up.C(k + 1); proc Q = C(0);");
    let ran = folder.feed("verify - --max-expansion 2000", endless);
    assert!(ran.code == 3 && !ran.err.contains("raise"), "{ran:?}");
    assert!(ran.err.contains("at the limit of 2000 steps (--max-expansion)"), "{ran:?}");
    let ran = folder.feed("verify - --max-expansion 2000", "expr A = rd a^9999.end;");
    assert!(ran.code == 3 && ran.err.contains("raise it with --max-expansion"), "{ran:?}");

    let mut limits = atccs_norm::Limits::default();
    limits.max_expansion = 2000;
    let builder = atccs_norm::Definitions::builder().limits(limits);
    let error = builder.file("endless", endless).build().unwrap_err();
    assert_eq!(error.limit(), Some(atccs_norm::LimitField::MaxExpansion));
    assert!(!error.to_string().contains("raise"), "{error}");
}

#[test]
fn a_judgement_displays_as_the_command_line_prints_it() -> Result<(), atccs_norm::Error> {
    let folder = Folder::new();
    for (command, claim) in [
        ("prove", "rd a.end = end"),
        ("prove", "not end = end"),
        ("proc equiv", "a.'a ~async 0"),
        ("proc equiv", "not c[0].'a ~weak 0"),
        ("proc equiv", "not a ~weak a"),
        ("proc refines", "'c[1] <=may 0"),
        ("proc check", r"atom(rd a.wt b.end) \ {a=2, b} always a + b = 2"),
        ("proc check", r"not (*go.a.'a) \ {a=1} reaches a = 2"),
        ("proc check", r"not (go.a) \ {a=1} always reaches a = 1"),
        ("proc deadlock", r"deadlock-free (x.y.l | y.x.m) \ {x=1, y=1}"),
    ] {
        let assertion = atccs_norm::Definitions::default().assertion(claim)?.value;
        let judgement = atccs_norm::verify(&assertion, &Default::default())?;
        let printed = folder.feed(command, claim.trim_start_matches("deadlock-free")).out;
        assert_eq!(format!("{judgement}\n"), printed, "{claim}");
    }
    Ok(())
}

#[test]
fn a_name_that_only_the_state_has_is_shown_as_it_was_written() {
    let folder = Folder::new();
    for command in ["proc run", "proc outcomes"] {
        let ran = folder.run(&format!("{command} a --state '{{a, c[0], d_1, e[1][2]}}'"));
        assert!(ran.out.contains("{c[0], d_1, e[1][2]}") && !ran.out.contains("c_0"), "{ran:?}");
    }
}
