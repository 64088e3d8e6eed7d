//! The commands for expressions and laws, as a user runs them.
#![cfg(feature = "cli")]

use crate::common::Folder;
use serde_json::json;

const TOUCH: &str = "rd a.wt a.end orElse end";

/// Definitions `E0` to `E26`, each of which uses the one before it twice.
fn with_shared_terms() -> Folder {
    let folder = Folder::new();
    for (file, guard) in [("double", ""), ("shared", "rd x#.")] {
        let define = |n: u32| {
            format!("expr E{n} = E{0} orElse {guard}E{0};\n", n - 1).replace('#', &n.to_string())
        };
        let rest: String = (1..=26).map(define).collect();
        folder.write(file, format!("expr E0 = rd a.wt b.end orElse rd c.end;\n{rest}"));
    }
    folder
}

#[test]
fn a_shared_term_is_explained_or_warned_of_and_its_certificate_checks() {
    let folder = with_shared_terms();
    for arguments in [
        "--defs double E20 --explain",
        "--defs shared E17 --explain --max-actions 1000",
        "prove --defs shared E26 E0 --explain --max-actions 1000000000000000",
    ] {
        let ran = folder.run(arguments);
        assert!(ran.code == 0 && ran.err.contains("no derivation is shown"), "{ran:?}");
    }
    assert!(folder.run("--defs shared E6 --explain").out.ends_with(")\n"));
    assert_eq!(folder.run("--defs shared E26 --proof c").code, 0);
    assert!(folder.run("check c").out.starts_with("valid"));
    assert!(folder.run("check c --to coq").out.len() < 100_000);
}

#[test]
fn a_certificate_that_is_over_the_input_limit_says_what_reads_it() {
    let folder = Folder::new();
    let note = folder.run(&format!("'{TOUCH}' --proof c --max-input 40")).err;
    let (_, flag) = note.split_once("needs ").unwrap();
    assert_ne!(folder.run("check c --max-input 40").code, 0);
    assert_eq!(folder.run(&format!("check c {flag}")).code, 0);
}

#[test]
fn logs_are_kept_proved_and_refuted() {
    let folder = Folder::new();
    for engine in ["auto", "egraph", "direct"] {
        let found = folder
            .run(&format!("--logs '{TOUCH} orElse retry' --engine {engine} --json --proof c"))
            .json();
        assert_eq!((&found["normal_form"], &found["minimal"]), (&json!(TOUCH), &json!(true)));
        assert_eq!(folder.run("check c --json").json()["relation"], "===");
    }
    assert_eq!(folder.run("prove 'wt a.M orElse M ≡ wt a.M'").code, 0);
    assert_eq!(folder.run("prove --logs 'M >= M'").code, 2);
    let claims = [
        format!("'{TOUCH} === end'"),
        format!("--logs '{TOUCH}' end"),
        "--logs 'wt w.M = M'".into(),
    ];
    for claim in claims {
        let ran = folder.run(&format!("prove --json {claim}"));
        let refuted = ran.json();
        let counts = refuted["state"].as_object().unwrap().iter();
        let state: Vec<String> = counts.map(|(name, count)| format!("{name}^{count}")).collect();
        let [left, right] = ["left_process", "right_process"].map(|key| {
            let process = refuted[key].as_str().unwrap();
            folder.exec(&["proc", "outcomes", process, "--state", &state.join(",")], b"")
        });
        assert_eq!((ran.code, left.code, right.code), (1, 0, 0));
        assert_ne!(left.out, right.out);
    }
}

#[test]
fn only_abs_rw_changes_logs_and_it_cannot_be_used_for_them() {
    let folder = Folder::new();
    for command in ["check", "fuzz --cases 200"] {
        let ran = folder.run(&format!("laws {command} --logs --json"));
        let unsound = ran.objects().into_iter().filter(|law| law["verdict"] == "unsound");
        assert_eq!(
            (ran.code, unsound.map(|law| law["law"].clone()).collect()),
            (1, vec![json!("absRw")])
        );
    }
    for (arguments, code) in
        [("expr --logs end", 1), ("prove --logs end end", 1), ("prove 'end === end'", 2)]
    {
        let ran = folder.run(&format!("{arguments} --rules rules/extra.laws"));
        assert!(ran.code == code && ran.err.contains("`absRw` changes logs"), "{ran:?}");
    }
    let derived = folder.run("prove --rules rules/paper.laws --explain 'M orElse retry === M'");
    assert!(derived.out.ends_with("=== M  (absRt2r)\n"), "{derived:?}");
}

#[test]
fn every_command_reads_laws_as_s_expressions() {
    let folder = Folder::new();
    folder.write("all", folder.run("laws list --to sexp").out);
    assert!(folder.run("laws list").out.starts_with(&folder.run("laws list all").out));
    assert_eq!(folder.run("laws check all").out.matches("sound").count(), 12);
    assert_eq!(folder.run(&format!("--rules all '{TOUCH}'")).out, "end\n");
    let twice = folder.run("laws check all rules/extra.laws");
    assert!(twice.code == 2 && twice.err.contains("extra.laws:4:1: duplicate"), "{twice:?}");
}

#[test]
fn a_batch_gets_the_egraph_only_if_it_shows_its_work() {
    let folder = Folder::new();
    for (flags, engine) in [
        ("", "egraph"),
        ("--lines", "direct"),
        ("--lines --engine egraph", "egraph"),
        ("--lines --explain", "egraph"),
        ("--lines --stats", "egraph"),
        ("--lines --form factored", "egraph"),
    ] {
        assert_eq!(folder.feed(&format!("expr --json {flags}"), TOUCH).json()["engine"], engine);
    }
}

#[test]
fn a_long_label_is_shortened() {
    let folder = Folder::new();
    let input = format!("rd {}z.end orElse retry", "é".repeat(20_000));
    assert_eq!(folder.feed("expr --dot picture", input).code, 0);
    let picture = folder.read("picture");
    assert!(picture.len() < 2_000 && picture.contains("é…é") && picture.contains("éz"));
}

/// A checker that is written from the manual alone must agree with ours on these.
#[test]
fn the_fine_points_of_the_format_are_as_the_manual_says() {
    let folder = Folder::new();
    let terms = "atccs-certificate 1\nt0 end\ns0 t0 = t0 by refl\nt001 retry\nt2 rd a t1
        t3 orElse t0 t2\nt4 orElse t0 t1\nt5 var M\nt6 orElse t5 t0\nt7 orElse t0 t5
        t8 orElse t0 t6\nt9 orElse t0 t7\nt10 orElse t0 t0\nt11 orElse t0 t10";
    for (equation, rule, code) in [
        ("t3 = t4", "shadow", 0),
        ("t3 = t4", "shadow 0", 1),
        ("t8 = t9", "swap 00", 0),
        ("t11 = t0", "refine 0 1", 0),
        ("t11 = t0", "refine 1 0", 1),
        ("t10 = t10", "exchange 0:4294967295", 0),
        ("t8 = t8", "exchange 1:0 1:0", 0),
    ] {
        let text = format!("{terms}\ns1 {equation} by {rule} // why\nproves {equation}");
        assert_eq!(folder.feed("check -", text).code, code, "{equation} by {rule}");
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_is_told_when_a_form_changes_a_log() {
    let on_a_terminal = |arguments: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_atccs-norm"));
        command.args(arguments);
        rexpect::session::spawn_command(command, Some(60_000)).unwrap().exp_eof().unwrap()
    };
    let notes = |arguments: &[&str]| on_a_terminal(arguments).matches("use --logs").count();
    assert_eq!(notes(&[TOUCH]), 1);
    assert_eq!(notes(&["--lines", &format!("{TOUCH}\n{TOUCH}")]), 1);
    assert_eq!(notes(&[TOUCH, "--logs"]) + notes(&[TOUCH, "--form", "paper"]), 0);
    assert_eq!(notes(&["wt b.rd a.end orElse retry"]), 0);
    assert_eq!(Folder::new().exec(&[TOUCH], b"").err, "");
}

#[test]
fn a_picture_has_one_box_for_each_class() {
    // `rd b.end` is found equal to a term that holds it. Only that and the input have an `orElse`.
    let input = "rd a.end orElse rd b.end orElse rd a.rd b.wt t.end";
    let picture = Folder::new().exec(&[input, "--dot", "-"], b"").out;
    let boxes = picture.split("subgraph").filter(|class| class.contains("orElse"));
    assert_eq!(boxes.count(), 2, "{picture}");
}
