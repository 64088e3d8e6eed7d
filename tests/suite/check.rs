//! `check` says exactly what a file proves.
#![cfg(feature = "cli")]

use crate::common::Folder;

const MODEL: &str = "const N = 2;
    expr Take = rd a.end;
    proc Step(i) = atom(Take).b[i].Step((i + 1) % N);
    proc Spec = a.b[0].a.b[1].Spec;";

#[test]
fn a_bisimulation_is_shown_with_its_definitions_and_compared_with_the_model() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    assert_eq!(folder.run("--defs model proc equiv 'Step(0)' Spec --proof saved").code, 0);
    let ran = folder.run("check saved");
    assert!(
        ran.code == 0 && ran.out.contains("\n  proc Step_1 = atom(rd a.end).b_1.Step_0;\n"),
        "{ran:?}"
    );

    folder.write("grown", format!("proc Unused = 0; {MODEL}"));
    folder.write("edited", MODEL.replace("rd a.end", "rd c.end"));
    folder.write("renamed", MODEL.replace("Spec", "Plan"));
    for (arguments, code) in [
        ("--defs model", 0),
        ("--defs grown", 0),
        ("--defs edited", 1),
        ("--defs renamed", 1),
        ("--defs model -D N=3", 1),
        ("--claim 'Step_0 ~async Spec'", 0),
        ("--defs model --claim 'Spec ~async Step(0)'", 0),
        ("--defs edited --claim 'Step(0) ~async Spec'", 1),
        ("--defs model --claim 'Step(1) ~async Spec'", 1),
        ("--defs model --claim 'Step(0) ~weak Spec'", 1),
        ("--defs model --claim 'Step(0) ~async Spec literal'", 1),
        ("--defs model --claim 'not Step(0) ~async Spec'", 1),
        ("--claim 'end = end'", 1),
        ("--claim 'Step_0 ~'", 2),
    ] {
        let ran = folder.run(&format!("check saved {arguments}"));
        assert_eq!(
            (ran.code, ran.out.starts_with("valid")),
            (code, code == 0),
            "{arguments}: {ran:?}"
        );
    }
}

#[test]
fn a_certificate_is_compared_with_a_claim() {
    let folder = Folder::new();
    folder.write("model", MODEL);
    assert_eq!(folder.run("--defs model prove 'end >= Take' --proof saved").code, 0);
    for (claim, code) in [
        ("end >= rd a.end", 0),
        ("end = end orElse Take", 0),
        ("end orElse Take === end", 1),
        ("end >= rd b.end", 1),
        ("end = end", 1),
    ] {
        assert_eq!(
            folder.run(&format!("check --defs model saved --claim '{claim}'")).code,
            code,
            "{claim}"
        );
    }
    assert!(folder.run("check --defs model saved").err.contains("not compared with --defs"));
}

#[test]
fn what_is_shown_reads_as_what_was_proved() {
    let folder = Folder::new();
    folder
        .run("prove 'rd a\u{fe0f}.end orElse rd a\u{fe0f}.end' 'rd a\u{fe0f}.end' --proof hidden");
    let ran = folder.run("check hidden");
    assert!(ran.out.ends_with("= rd a\\u{fe0f}.end\n") && ran.err.contains("invisible"), "{ran:?}");

    let long = "rd a.".repeat(300);
    folder.run(&format!("prove '{long}(wt b.end orElse retry)' '{long}wt b.end' --proof long"));
    let shown = folder.run("check long").out;
    assert!(
        shown.len() < 1_000
            && shown.contains("orElse retry) = ")
            && shown.ends_with("a.wt b.end\n"),
        "{shown}"
    );

    folder.run("proc equiv 'atom(rd a.end)' a --eq weak --literal --proof literal");
    assert_eq!(
        folder.run("check literal").out,
        "valid: literal: atom(rd a.end) ~weak a.0 literal\n"
    );
}

#[test]
fn a_goal_that_is_exponential_when_written_out_is_shown_with_its_sharing() {
    let folder = Folder::new();
    let level = |i: usize| format!("expr E{} = E{i} orElse rd x{i}.E{i};", i + 1);
    folder.write(
        "defs",
        format!("expr E0 = rd a.wt b.end;{}", (0..40).map(level).collect::<String>()),
    );
    assert_eq!(folder.run("--defs defs E40 --proof saved").code, 0);
    assert_eq!(folder.run("check --defs defs saved --claim 'E40 = E0'").code, 0);
    assert_eq!(folder.run("check --defs defs saved --claim 'E39 = E0'").code, 1);

    let shown = folder.run("check saved --json").json();
    let lines = shown["definitions"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
    folder.write("shown", lines.collect::<String>());
    assert!(shown.to_string().len() < 2 * folder.read("saved").len());
    assert_eq!(
        folder
            .exec(
                &["check", "--defs", "shown", "saved", "--claim", shown["claim"].as_str().unwrap()],
                b""
            )
            .code,
        0
    );
}

#[test]
fn a_list_is_called_shortest_only_if_its_guards_are_all_essential() {
    let folder = Folder::new();
    for (list, relation, is_shortest) in [
        ("retry", "=", true),
        ("rd a.rd b.wt x.end orElse wt y.rd a.end orElse end", "=", true),
        ("rd a.wt a.end orElse end", "=", false),
        ("rd a.wt a.end orElse end", "===", true),
        ("rd a.rd a.wt a.end orElse rd b.end orElse rd a.end", "=", false),
        ("rd a.end orElse rd a.rd b.end", "===", false),
        ("rd a.(rd b.end orElse end)", "=", false),
        ("rd a.end orElse retry", "=", false),
        ("rd a.M", "=", false),
    ] {
        folder.run(&format!("prove 'retry orElse {list} {relation} {list}' --proof saved"));
        let ran = folder.run("check --shortest saved");
        assert_eq!((ran.code, ran.out.contains("shortest")), (0, is_shortest), "{list}");
        assert_eq!(folder.run("check --shortest saved --json").json()["shortest"], is_shortest);
    }
}

const INSTANCES: &str = "const c_1 = 7;
    proc Cell(x) = x.Cell(x);
    proc Two(x) = x.x.Two(x);
    proc Pair'(x, y) = x.y.Pair'(x, y);
    proc P(i) = if i < 0 then down.P(i) else up.P(i);
    proc P_1 = side.P_1;
    proc Lock(x, y) = (*x.'y | *y.'x) \\ {x=1, y};";

/// Saves the evidence for `claim` under those definitions, as `saved`.
fn save(folder: &Folder, claim: &str) {
    let command = if claim.contains('~') { "equiv" } else { "check" };
    folder.write("model", INSTANCES);
    let ran = folder.exec(&["proc", command, claim, "--defs", "model", "--proof", "saved"], b"");
    assert_eq!(ran.code, 0, "{claim}: {ran:?}");
}

#[test]
fn evidence_is_tied_to_its_model_whatever_its_instances_are_called() {
    let folder = Folder::new();
    for (claim, old, new) in [
        ("Cell(c[1]) ~weak Two(c[1])", "x.x.Two", "x.tau.x.Two"),
        ("Cell(tau) ~weak Two(tau)", "x.Cell", "tau.Cell"),
        ("Cell(Two) ~weak Two(Two)", "x.x.Two", "x.Two"),
        ("Pair'(a_b, c') ~weak Pair'(a_b, c') | 0", "x.y.Pair", "y.x.Pair"),
        ("Pair'(a, b_c) | Pair'(a_b, c) ~weak Pair'(a_b, c) | Pair'(a, b_c)", "x.y.", "x."),
        ("P(-1) ~weak Cell(down)", "i < 0", "i < -1"),
        ("P(1) | P(-1) | P_1 ~weak P_1 | P(-1) | P(1)", "side", "up"),
        ("Lock(c[1], d_e) always c[1] + d_e <= 1", "x=1", "x=0"),
        ("not Lock(atom, a') reaches a' > 1", "*y.'x", "*y"),
    ] {
        save(&folder, claim);
        folder.write("changed", INSTANCES.replace(old, new));
        // The first releases saved the same, without the comments.
        let saved = folder.read("saved");
        let lines = saved.split_inclusive('\n').filter(|line| !line.starts_with('#'));
        folder.write("bare", lines.collect::<String>());
        for file in ["saved", "bare"] {
            for (model, code) in [("model", 0), ("changed", 1)] {
                let ran = folder.run(&format!("check {file} --defs {model}"));
                assert_eq!(ran.code, code, "{claim}, {file}, {model}: {ran:?}");
                let ran = folder.exec(&["check", file, "--defs", model, "--claim", claim], b"");
                assert_eq!(ran.code, code, "{claim}, {file}, {model}: {ran:?}");
            }
        }
        let shown = folder.run("check saved --json").json();
        let ran =
            folder.exec(&["check", "saved", "--claim", shown["claim"].as_str().unwrap()], b"");
        assert_eq!(ran.code, 0, "{claim}: {ran:?}");
    }
}

#[test]
fn another_instance_with_the_same_saved_name_does_not_pass_unseen() {
    let folder = Folder::new();
    save(&folder, "P(2) ~weak Cell(up)");
    folder.write("mirrored", INSTANCES.replace("i < 0", "i > 0"));
    assert_eq!(folder.run("check saved --defs mirrored").code, 1);
    assert!(!folder.run("check saved --defs model").out.contains('#'));

    folder.write("edited", folder.read("saved").replace("model's P(2)", "model's P(-2)"));
    let ran = folder.run("check edited --defs mirrored");
    assert!(ran.code == 0 && ran.out.ends_with("# P_2 is the model's P(-2)\n"), "{ran:?}");
    folder.write("forged", folder.read("saved").replace("model's P(2)", "model's Cell(up)"));
    folder.write("lacking", INSTANCES.replace("up.P", "down.P"));
    assert_eq!(folder.run("check forged --defs lacking").code, 1);
}

#[test]
fn an_encoding_reads_back_with_any_name() {
    let folder = Folder::new();
    for (process, flag) in [
        ("Cell(tau) | (atom & b).'c", ""),
        ("atom(rd tau.wt b.end orElse rd a\u{305}.wt c.end)", "--ccs"),
    ] {
        folder.write("model", INSTANCES);
        let encoded =
            folder.run(&format!("proc encode --defs model \"{process}\" {flag} --json")).json();
        let lines = encoded["definitions"].as_array().unwrap().iter();
        let own: String =
            lines.map(|line| line.as_str().unwrap().replace("Cell", "Copy")).collect();
        folder.write("encoded", own);
        let text = encoded["process"].as_str().unwrap().replace("Cell", "Copy");
        let claim = format!("{text} ~may {process}");
        let ran =
            folder.exec(&["proc", "equiv", &claim, "--defs", "model", "--defs", "encoded"], b"");
        assert_eq!(ran.code, 0, "{claim}: {ran:?}");
    }
    let renamed = folder.run("proc encode --defs model --ccs 'atom(rd P_1.end).P_1'");
    assert_eq!(renamed.out, "proc P_1_2 = side.P_1_2;\nP_1.P_1_2\n");
}

#[test]
fn a_model_or_a_file_of_laws_is_sent_to_its_own_command() {
    let folder = Folder::new();
    folder.write("claims", "# needs other files\nassert Spec ~weak Impl;");
    for (file, command) in [
        ("examples/bank.atccs", "`atccs-norm verify`"),
        ("claims", "`atccs-norm verify`"),
        ("rules/extra.laws", "`atccs-norm laws check`"),
    ] {
        let ran = folder.run(&format!("check {file}"));
        assert!(ran.code == 2 && ran.err.contains(command), "{ran:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn classes_are_checked_on_as_many_threads_as_were_asked_for() {
    use std::process::{Command, Stdio};

    // The check explores as far as the list goes, which is far enough to share the work.
    let classes = "0 ".repeat(30_000);
    let folder = Folder::new();
    folder.write(
        "saved",
        format!(
            "atccs-bisimulation 2\nproc T(i) = a[i].b[i].T(i);\n\
             assert par i in 0..15: T(i) ~weak 0;\nrelation weak\nleft {classes}\nright 0\nend\n"
        ),
    );
    let most_threads = |jobs: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_atccs-norm"));
        command.args(["check", "--jobs", jobs]).arg(folder.path("saved")).stdout(Stdio::null());
        let (mut child, mut most) = (command.spawn().unwrap(), 0);
        while child.try_wait().unwrap().is_none() {
            let threads = std::fs::read_dir(format!("/proc/{}/task", child.id()));
            most = most.max(threads.map_or(0, Iterator::count));
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        most
    };
    // The workers are short-lived, so one look may miss them.
    assert!((0..20).any(|_| most_threads("12") > 12));
    assert!(most_threads("1") <= 3);
}

#[test]
fn an_older_proof_is_pointed_out_however_the_command_ends() {
    let folder = Folder::new();
    folder.write("old", "older");
    for (command, code) in [
        ("prove end retry", 1),
        ("prove end 'rd a'", 2),
        ("expr 'rd a'", 2),
        ("expr 'rd a^99.end' --max-actions 5", 3),
        ("proc equiv a 'a |'", 2),
        ("proc check 'a always'", 2),
    ] {
        let ran = folder.run(&format!("{command} --proof old"));
        assert!(
            ran.code == code && ran.err.contains("old is left as it was"),
            "{command}: {ran:?}"
        );
        assert_eq!(folder.read("old"), "older");
    }
    for command in ["prove end end", "expr end --deny-warnings"] {
        let ran = folder.run(&format!("{command} --proof old"));
        assert_eq!((ran.code, &ran.err[..]), (0, ""));
    }
}

#[test]
fn verify_saves_a_proof_that_check_accepts_for_each_assertion_that_has_one() {
    let (folder, model) = (
        Folder::new(),
        r"var n in 0..=3 = 3; stm Take = { check n > 0; n -= 1 };
        proc Lock(i) = (*go[i].free.'free) \ {free=1}; proc Tick = tick.Tick;",
    );
    // Each claim with the ending of its file, or else with a word of why it has none.
    let claims = [
        ("end orElse M = end", Ok("cert")),
        ("end >= rd a.end", Ok("cert")),
        ("Take orElse Take = Take", Ok("cert")),
        ("Take orElse { } >= Take", Ok("cert")),
        ("a.'a ~async 0", Ok("bisim")),
        ("Tick ~weak tick.Tick literal", Ok("bisim")),
        ("Lock(0) always free <= 1", Ok("safe")),
        ("not Lock(1) reaches free = 2 serial", Ok("safe")),
        ("Lock(0) reaches free = 0", Err("a run")),
        ("not end = retry", Err("a counterexample")),
        ("'a <=may 'a", Err("may-testing")),
        ("deadlock-free Tick", Err("deadlock")),
        ("not end = end", Err("fails")),
        ("Lock(0) reaches free = 2", Err("fails")),
    ];
    let assertions = claims.map(|(claim, _)| format!("assert {claim};\n")).concat();
    folder.write("m.atccs", assertions + model);
    let ran = folder.run("verify m.atccs --proof out --json");
    assert_eq!((ran.code, ran.objects().len()), (1, claims.len()), "{ran:?}");
    for (((claim, saved), object), line) in claims.iter().zip(ran.objects()).zip(1..) {
        match saved {
            Ok(ending) => {
                let file = object["proof"].as_str().unwrap();
                assert!(file.ends_with(&format!("m-{line}-8.{ending}")), "{object}");
                let check = |claim| {
                    folder.exec(&["check", file, "--defs", "m.atccs", "--claim", claim], b"")
                };
                assert_eq!((check(claim).code, check("Take = { }").code), (0, 1), "{claim}");
            }
            Err(why) => {
                let note =
                    ran.err.lines().find(|note| note.contains(&format!(":{line}: {claim}, since")));
                assert!(
                    note.unwrap().contains(why) && object["proof"].is_null(),
                    "{claim}: {ran:?}"
                );
            }
        }
    }
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 8);
}

#[test]
fn verify_points_out_the_proofs_of_an_earlier_run() {
    let folder = Folder::new();
    folder.write("m", "assert end = end; assert M = M;\nassert 0 ~weak 0;");
    assert_eq!(folder.run("verify m --proof out --deny-warnings").err, "");
    folder.write("out/other-1-8.cert", "");
    for (text, code, older) in [
        ("assert end = end;\nassert a ~weak 0;", 1, &["m-1-26.cert", "m-2-8.bisim"][..]),
        ("assert", 2, &["m-1-26.cert", "m-1-8.cert", "m-2-8.bisim"]),
    ] {
        folder.write("m", text);
        let ran = folder.run("verify m --proof out");
        let notes: Vec<&str> = ran.err.lines().filter(|it| it.contains("left as it was")).collect();
        assert_eq!((ran.code, notes.len()), (code, older.len()), "{ran:?}");
        assert!(notes.iter().zip(older).all(|(note, name)| note.contains(name)), "{ran:?}");
    }
}
